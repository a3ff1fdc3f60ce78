"""What release 0.1.0 offered still works. Its fixtures were written by that release."""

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
from tests.support import ROOT, TINY, glide_bench, mixed_table

FIXTURES = ROOT / "tests/fixtures"
RELEASED = json.loads((FIXTURES / "interface-0.1.0.json").read_text())
NAMES = """glide.GLIDE glide.GLIDEPlus glide.InputError glide.InputWarning glide.Knowledge glide.stages.run_stages
glide.invariance.variances glide.basis.find_basis glide.priors.downsampling_rate glide.environments.rows_to_keep
glide.priors.hull_points glide.spouses.remove_spouses glide.candidates.plausible_sets glide.compiled.kernel
glide.compiled.inner_kernel glide.compiled.lean_kernel datagen.datasets.VERSION baselines.protocol.Method
baselines.pc.METHOD experiments.config.schema.Config experiments.metrics.score"""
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
    "config_dir": str(FIXTURES / "conf"),
    "grid.dataset": "[scale_free]",
    "grid.mechanism": "[sine]",
    "grid.noise": "[gumbel]",
    "grid.nodes": "[9]",
    "grid.rows": "[99]",
}


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_commands_and_flags(command):
    parameters = typer.main.get_command(cli.app).commands[command].params
    assert {flag for own in parameters for flag in own.opts + own.secondary_opts} >= set(RELEASED["commands"][command])


@pytest.mark.parametrize("key", RELEASED["keys"])
def test_config_keys(key):
    assert plan(load([*TINY, "methods=[pc]", "launcher=slurm", f"{key}={VALUES.get(key, 1)}"])[1])


def test_experiments_methods_and_their_parameters():
    for group, names in RELEASED["groups"].items():
        assert group_files(group).keys() >= set(names)
    for name, parameters in RELEASED["methods"].items():
        assert resolve([name], {}, {name: parameters}, None)[0].parameters.items() >= parameters.items()


@pytest.mark.parametrize("name", NAMES.split())
def test_names_in_the_docs(name):
    module, _, attribute = name.rpartition(".")
    assert hasattr(import_module(module), attribute)


def test_arguments_of_the_classes():
    for name, parameters in RELEASED["estimators"].items():
        now = list(inspect.signature(getattr(glide, name)).parameters)
        assert [parameter for parameter in now if parameter in parameters] == parameters


def test_stored_runs_keep_their_keys_and_the_files_their_columns(tmp_path):
    settings = ["grid.rows=[5000]", f"methods=[{','.join(RELEASED['run_keys'])}]"]
    assert {run.method.name: run.key for run in plan(load([*TINY, *settings])[1])} == RELEASED["run_keys"]
    shutil.copytree(FIXTURES / "store-v1", tmp_path, dirs_exist_ok=True)
    assert glide_bench("report", tmp_path).returncode == 0
    for name in ("runs", "summary"):
        columns = RELEASED[f"{name}_csv"]
        assert list(pd.read_csv(tmp_path / f"{name}.csv"))[: len(columns)] == columns


@pytest.mark.parametrize(("case", "weighted_sum", "truth"), RELEASED["data"])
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
