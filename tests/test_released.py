"""What users stored with each release still opens. The fixtures were written by those releases."""

import json
import pickle
import shutil
import zlib

import numpy as np
import pandas as pd
import pytest

import glide
from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments.config.loading import load
from experiments.running.plan import plan
from experiments.store.folder import Store, read_record
from tests.support import ROOT, TINY, glide_bench, mixed_table, records, without

FIXTURES = ROOT / "tests/fixtures"
SECOND, THIRD, FOURTH = (FIXTURES / f"release-{commit}" for commit in ("f9b7931", "8da01d8", "b3875a6"))
RELEASED = json.loads((FOURTH / "keys_and_data.json").read_text())
# Their results have changed since, so they have a new version, and their stored runs stand beside the new ones.
NEW_VERSIONS = {f"glide_plus{form}" for form in ("", "_sites", "_hidden", "_summaries", "_lags", "_targets")}
ATTRIBUTES = "adjacency_ cpdag_ edges_ basis_ blankets_ candidates_ bounded_ column_types_ notes_ stage_seconds_"


def test_stored_runs_keep_their_keys():
    settings = ["grid.rows=[5000]", f"methods=[{','.join(RELEASED['run_keys'])}]"]
    keys = {run.method.name: run.key for run in plan(load([*TINY, *settings])[1])}
    assert {name for name, key in RELEASED["run_keys"].items() if keys[name] != key} == NEW_VERSIONS


@pytest.mark.parametrize("store", [FIXTURES / "store-v1", *(release / "store" for release in (SECOND, THIRD, FOURTH))])
def test_the_records_of_a_release_are_read_whole(store):
    for path in Store(store).paths():
        written, read = json.loads(path.read_text()), json.loads(json.dumps(read_record(path).as_json()))
        for field, value in without(written, ["checksum"]).items():
            assert read[field].items() >= value.items() if isinstance(value, dict) else read.get(field) == value


@pytest.mark.parametrize("store", [FIXTURES / "store-v1", SECOND / "store"])
def test_the_store_of_an_early_release_gets_a_report(tmp_path, store):
    shutil.copytree(store, tmp_path, dirs_exist_ok=True)
    assert glide_bench("report", tmp_path, "--metrics", "shd").returncode == 0
    assert len(pd.read_csv(tmp_path / "runs.csv")) == len(Store(store).paths())
    for name in ("runs.csv", "summary.csv"):
        assert pd.read_csv(tmp_path / name, header=None).iloc[0].is_unique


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


def test_a_pickle_from_before_the_evidence_says_that_it_must_be_fitted_again():
    model = pickle.loads((FIXTURES / "estimators-0.1.0/GLIDEPlus.pickle").read_bytes())
    with pytest.raises(AttributeError, match="must be fitted again"):
        model.evidence_  # noqa: B018


@pytest.mark.parametrize(("name", "attribute"), [("GLIDE", "edges_"), ("GLIDEPlus", "evidence_")])
@pytest.mark.parametrize("release", [SECOND, THIRD, FOURTH], ids=lambda release: release.name)
def test_a_pickle_of_a_later_release_gives_all_that_it_gave(release, name, attribute):
    model, expected = pickle.loads((release / f"{name}.pickle").read_bytes()), (release / f"{name}.csv").read_text()
    columns = expected.partition("\n")[0].split(",")
    assert getattr(model, attribute).iloc[:, : len(columns)].to_csv(index=False) == expected
    assert list(getattr(model.fit(mixed_table()), attribute))[: len(columns)] == columns


def test_a_summary_file_is_read_and_joins_one_of_today():
    north, again = glide.Summary.read(SECOND / "north.json"), glide.summarize(mixed_table(rng=np.random.default_rng(0)))
    assert north.columns == again.columns
    np.testing.assert_allclose(north.covariance, again.covariance)
    assert glide.GLIDEPlus().fit([north, glide.summarize(mixed_table(seed=1))]).adjacency_.loc["age", "dose"]


@pytest.mark.parametrize("release", [THIRD, FOURTH], ids=lambda release: release.name)
def test_the_store_of_a_release_verifies_and_a_users_runs_in_it_stand(tmp_path, release):
    out, source = shutil.copytree(release / "store", tmp_path / "out"), tmp_path / "mine.py"
    before = {record["method"]["name"]: record["found"] for record in records(out)}
    assert glide_bench("verify", out).stdout.endswith("2 of 2 graphs are identical.\n")
    command = ["run", *TINY, "methods=[glide,pc,mine]", f"method.mine.function={source}:learn", "shard=0/1"]
    shutil.copy(release / "mine.py", source)
    assert "0 to do" in glide_bench(*command, f"reuse={out}", f"out={tmp_path / 'new'}", "dry_run=true").stdout
    for comment in ("", "# A new comment.\n"):
        source.write_text(comment + source.read_text())
        assert "0 to do" in glide_bench(*command, f"out={out}").stderr
    assert [record["found"] for record in records(out) if record["method"]["name"] == "mine"] == [before["mine"]]
    assert glide_bench("verify", out, "--run-code").stdout == "3 of 3 graphs are identical.\n"
