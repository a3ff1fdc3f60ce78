"""What the releases 7548a9f, f9b7931 and 8da01d8 offered still works. Their fixtures were written by those releases."""

import inspect
import json
import pickle
import shutil
import zlib
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import typer

import glide
from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments import cli
from experiments.config.catalogue import group_files
from experiments.config.loading import load
from experiments.config.methods import resolve
from experiments.plan import plan
from glide.scores.protocol import Traits
from tests.support import ROOT, TINY, glide_bench, mixed_table, records

FIXTURES = ROOT / "tests/fixtures"
SECOND, THIRD = FIXTURES / "release-f9b7931", FIXTURES / "release-8da01d8"
INTERFACES = FIRST_INTERFACE, SECOND_INTERFACE, THIRD_INTERFACE = [
    json.loads(path.read_text())
    for path in (FIXTURES / "interface-0.1.0.json", SECOND / "interface.json", THIRD / "interface.json")
]
STORES = [FIXTURES / "store-v1", SECOND / "store", THIRD / "store"]
each_release = pytest.mark.parametrize("released", INTERFACES, ids=["7548a9f", "f9b7931", "8da01d8"])
# Their results have changed since, so they have a new version, and their stored runs stand beside the new ones.
NEW_VERSIONS = {"notears", "notears_capped", "notears_mlp", "notears_mlp_capped"}
NEW_VERSIONS |= {f"glide_plus{ending}" for ending in ("", "_sites", "_targets", "_summaries", "_hidden", "_lags")}
NAMES = """glide.GLIDE glide.GLIDEPlus glide.InputError glide.InputWarning glide.Knowledge glide.stages.run_stages
glide.invariance.variances glide.basis.find_basis glide.priors.downsampling_rate glide.environments.rows_to_keep
glide.priors.hull_points glide.spouses.remove_spouses glide.candidates.plausible_sets glide.compiled.kernel
glide.compiled.inner_kernel glide.compiled.lean_kernel datagen.datasets.VERSION baselines.protocol.Method
baselines.pc.METHOD experiments.config.schema.Config experiments.metrics.score
glide.Summary glide.summarize glide.scores.SCORES
glide.runtime.compiling.kernel glide.runtime.late_binding.bind glide.inputs.summary.Summary
glide.inputs.files.tables.read_table glide.search.rounds.search glide.evidence.checks.check_graph
datagen.sources.SOURCES datagen.spec.added_field baselines.protocol.ADDED experiments.metrics.table.METRICS
glide.bootstrap glide.__version__ glide.scores.protocol.Traits datagen.sources.protocol.Source"""
ATTRIBUTES = "adjacency_ cpdag_ edges_ basis_ blankets_ candidates_ bounded_ column_types_ notes_ stage_seconds_"
# A valid value for each key that takes no plain 1.
VALUES = {
    "experiment": "demo",
    "budget": "laptop",
    "launcher": "slurm",
    "launcher.name": "slurm",
    "layout": "scaling",
    "methods": "[pc]",
    "include": "[demo]",
    "study": "priors",
    "cases": "[{nodes:[5]}]",
    "device": "cpu",
    "shard": "0/2",
    "grid.violation": "[control]",
    "config_dir": str(FIXTURES / "conf"),
    "grid.dataset": "[scale_free]",
    "grid.mechanism": "[sine]",
    "grid.noise": "[gumbel]",
    "grid.nodes": "[9]",
    "grid.rows": "[99]",
    "grid.recording": "[skewed]",
    "grid.intervention": "[none]",
    "metrics": "[shd]",
    "figure_metrics": "[shd]",
    "retry": "[timeout]",
    "largest_only": "[pc]",
    "substitutes": "{fci:pc}",
    "launcher.options": "{nice:1}",
}


@each_release
def test_commands_and_flags(released):
    for command, flags in released["commands"].items():
        parameters = typer.main.get_command(cli.app).commands[command].params
        assert {flag for own in parameters for flag in own.opts + own.secondary_opts} >= set(flags)


@pytest.mark.parametrize("key", sorted({key for released in INTERFACES for key in released["keys"]}))
def test_config_keys(key):
    assert plan(load([*TINY, "methods=[pc]", "launcher=slurm", f"{key}={VALUES.get(key, 1)}"])[1])


@each_release
def test_experiments_methods_and_their_parameters(released):
    for group, names in released["groups"].items():
        assert group_files(group).keys() >= set(names)
    for name, parameters in released["methods"].items():
        assert resolve([name], {}, {name: parameters}, None)[0].parameters.items() >= parameters.items()


@pytest.mark.parametrize("name", NAMES.split())
def test_names_in_the_docs(name):
    module, _, attribute = name.rpartition(".")
    assert hasattr(import_module(module), attribute)


@each_release
def test_arguments_of_the_classes(released):
    for name, parameters in released["estimators"].items():
        now = list(inspect.signature(getattr(glide, name)).parameters)
        assert [parameter for parameter in now if parameter in parameters] == parameters


@each_release
def test_stored_runs_keep_their_keys_and_the_files_their_columns(tmp_path, released):
    settings = ["grid.rows=[5000]", f"methods=[{','.join(released['run_keys'])}]"]
    keys = {run.method.name: run.key for run in plan(load([*TINY, *settings])[1])}
    assert {name for name in keys if keys[name] != released["run_keys"][name]} == NEW_VERSIONS & keys.keys()
    shutil.copytree(STORES[INTERFACES.index(released)], tmp_path, dirs_exist_ok=True)
    assert glide_bench("report", tmp_path).returncode == 0
    for name in ("runs", "summary"):
        columns = released[f"{name}_csv"]
        assert list(pd.read_csv(tmp_path / f"{name}.csv"))[: len(columns)] == columns


@pytest.mark.parametrize(("case", "weighted_sum", "truth"), FIRST_INTERFACE["data"])
def test_the_data_of_a_case_and_seed(case, weighted_sum, truth):
    data = generate(DataSpec(**case), 3)
    values = data.table.astype(float).to_numpy()
    assert np.abs(values).ravel() @ np.cos(np.arange(values.size)) == pytest.approx(weighted_sum, rel=1e-5)
    assert zlib.crc32(repr((data.truth.names, data.truth.arrows)).encode()) == truth


@pytest.mark.parametrize("name", ["GLIDE", "GLIDEPlus"])
def test_a_pickled_estimator_gives_its_results_and_fits_again(name):
    model = pickle.loads((FIXTURES / f"estimators-0.1.0/{name}.pickle").read_bytes())
    pd.testing.assert_frame_equal(model.edges_, pd.read_csv(FIXTURES / f"estimators-0.1.0/{name}.csv"))
    assert len(model.to_networkx()) == 6 and name in repr(model)
    for fitted in (model, pickle.loads(pickle.dumps(model)).fit(mixed_table())):
        assert all(hasattr(fitted, attribute) for attribute in ATTRIBUTES.split())
        assert list(fitted.edges_) == ["cause", "effect", "determined"]


def test_a_pickle_from_before_the_evidence_says_that_it_must_be_fitted_again():
    model = pickle.loads((FIXTURES / "estimators-0.1.0/GLIDEPlus.pickle").read_bytes())
    with pytest.raises(AttributeError, match="must be fitted again"):
        model.evidence_  # noqa: B018


@pytest.mark.parametrize(("name", "attribute"), [("GLIDE", "edges_"), ("GLIDEPlus", "evidence_")])
@pytest.mark.parametrize("release", [SECOND, THIRD], ids=["f9b7931", "8da01d8"])
def test_a_pickle_of_a_later_release_gives_all_that_it_gave(release, name, attribute):
    model, expected = pickle.loads((release / f"{name}.pickle").read_bytes()), (release / f"{name}.csv").read_text()
    columns = expected.partition("\n")[0].split(",")
    assert getattr(model, attribute).iloc[:, : len(columns)].to_csv(index=False) == expected
    assert list(getattr(model.fit(mixed_table()), attribute))[: len(columns)] == columns


def test_a_summary_file_is_read_and_joins_one_of_today():
    north, again = glide.Summary.read(SECOND / "north.json"), glide.summarize(mixed_table())
    assert north.columns == again.columns
    np.testing.assert_allclose(north.covariance, again.covariance)
    assert glide.GLIDEPlus().fit([north, glide.summarize(mixed_table(seed=1))]).adjacency_.loc["age", "dose"]


def test_a_score_can_still_state_every_trait():
    assert Traits(**dict.fromkeys(SECOND_INTERFACE["traits"], 1)).is_cheap


def test_the_names_that_the_package_exports():
    assert set(THIRD_INTERFACE["all"]) <= set(glide.__all__)


def test_the_store_of_the_third_release_verifies_and_a_users_runs_in_it_stand(tmp_path):
    out, source = shutil.copytree(THIRD / "store", tmp_path / "out"), tmp_path / "mine.py"
    before = {record["method"]["name"]: record["found"] for record in records(out)}
    assert glide_bench("verify", out).stdout.endswith("2 of 2 graphs are identical.\n")
    command = ["run", *TINY, "methods=[glide,pc,mine]", f"method.mine.function={source}:learn", "shard=0/1"]
    shutil.copy(THIRD / "mine.py", source)
    assert "0 to do" in glide_bench(*command, f"reuse={out}", f"out={tmp_path / 'new'}", "dry_run=true").stdout
    for comment in ("", "# A new comment.\n"):
        source.write_text(comment + source.read_text())
        assert "0 to do" in glide_bench(*command, f"out={out}").stderr
    assert [record["found"] for record in records(out) if record["method"]["name"] == "mine"] == [before["mine"]]
    assert glide_bench("verify", out, "--run-code").stdout == "3 of 3 graphs are identical.\n"
