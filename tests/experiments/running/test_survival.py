"""Limits, resume and shards, with real processes."""

import errno
import json
import os
import random
import shutil
import signal
import subprocess
import time
import uuid
from contextlib import suppress

import pandas as pd
import psutil
import pytest

from experiments.config.loading import load
from experiments.running import resources
from experiments.running.plan import plan
from experiments.store.folder import Store
from experiments.store.graphs import score_record
from experiments.store.record import Record
from tests.support import ROOT, TEST_METHODS, TINY, glide_bench, outcomes, records, start, wait_until, write_record

SWEEP = [
    "run",
    *TINY,
    TEST_METHODS,
    "methods=[dawdles,empty]",
    "grid.nodes=[6,8]",
    "seeds=16",
    "method.dawdles.seconds=0.05",
]


@pytest.fixture
def strays(monkeypatch):
    """The living processes that this test has started, known by a mark in their environment."""
    mark = uuid.uuid4().hex
    monkeypatch.setenv("STARTED_BY", mark)

    def living():
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                found += [process] * (process.environ().get("STARTED_BY") == mark)
        return found

    return living


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    out = tmp_path_factory.mktemp("clean")
    assert glide_bench(*SWEEP, f"out={out}", "shard=0/1").returncode == 0
    return out


def stored(out):
    return len(Store(out).paths())


def test_unruly_methods_get_their_status_and_spoil_nothing(tmp_path, strays, monkeypatch):
    command = ["run", *TINY, TEST_METHODS, f"out={tmp_path}", "memory_limit=0.5", "method.dawdles.cost=9"]
    command += ["methods=[sleeps,allocates,raises,segfaults,dawdles]"]
    assert glide_bench(*command, "time_limit=3").returncode == 1
    first = {own["method"]["name"]: own for own in records(tmp_path)}
    statuses = {
        "sleeps": "timeout",
        "allocates": "out_of_memory",
        "raises": "error",
        "segfaults": "error",
        "dawdles": "ok",
    }
    assert {name: own["status"] for name, own in first.items()} == statuses
    assert "ValueError: no good" in first["raises"]["traceback"] and "in segfaults" in first["segfaults"]["traceback"]
    assert first["dawdles"]["metrics"].items() >= score_record(Record.from_json(first["dawdles"])).items()
    assert first["dawdles"]["peak_memory_mb"] > 10 and first["dawdles"]["device"] == "cpu"
    wait_until(lambda: not strays(), 5)

    assert "2 to do" in glide_bench(*command, "time_limit=3", "dry_run=true").stdout
    assert "4 to do" in glide_bench(*command, "time_limit=4", "memory_limit=1", "dry_run=true").stdout
    monkeypatch.setenv("MENDED", "1")
    assert glide_bench(*command, "methods=[raises,sleeps]", "time_limit=3", "shard=0/1").returncode == 0


def test_memory_left_by_one_fit_does_not_count_against_the_next(tmp_path):
    settings = ["methods=[leaks]", "seeds=2", "n_jobs=1", "shard=0/1", f"out={tmp_path}"]
    assert glide_bench("run", *TINY, TEST_METHODS, *settings).returncode == 0
    first, second = (own["peak_memory_mb"] for own in records(tmp_path))
    assert abs(first - second) < 100


@pytest.mark.slow
def test_the_laptop_budget_skips_larger_cases_after_a_timeout(tmp_path):
    command = ["run", *TINY, TEST_METHODS, f"out={tmp_path}", "methods=[sleeps]", "method.sleeps.above=6"]
    command += ["grid.nodes=[6,8,10]", "time_limit=1", "n_jobs=1"]
    assert glide_bench(*command, "budget=laptop").returncode == 0
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert list(runs["status"]) == ["ok", "timeout", "skipped"] and "smaller case (8 nodes" in runs["reason"][2]
    assert "| timeout | skipped |" in (tmp_path / "tables/demo-1-shd.md").read_text()
    assert "0 to do" in glide_bench(*command, "budget=laptop", "dry_run=true").stdout
    assert "1 to do" in glide_bench(*command, "budget=paper", "dry_run=true").stdout


def test_a_run_finished_for_one_experiment_is_found_behind_a_skipped_copy(tmp_path):
    def run(experiment, *settings):
        fixed = ["methods=[empty]", "grid.edges_per_node=1", f"out={tmp_path}", "shard=0/1"]
        return glide_bench("run", f"experiment={experiment}", *TINY[1:], *fixed, *settings)

    run("demo")
    skipped = records(tmp_path)[0] | {"status": "skipped", "reason": "timed out on a smaller case"}
    for experiment in ("a", "z", "normal_er"):
        write_record(tmp_path, skipped | {"experiment": experiment})
        assert "0 to do" in run("normal_er", "dry_run=true").stdout


@pytest.mark.slow
def test_many_kills_and_resumes_equal_one_clean_run(tmp_path, clean, strays):
    rng = random.Random(0)
    for _ in range(7):
        before, wait_for_a_record = stored(tmp_path), rng.random() < 0.6
        process = start(*SWEEP, f"out={tmp_path}", "n_jobs=1", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        if wait_for_a_record:
            wait_until(lambda before=before: stored(tmp_path) > before or before == stored(clean))
        time.sleep(rng.uniform(0, 0.05 if wait_for_a_record else 2))
        process.kill()
        process.wait()
    times = {path: path.stat().st_mtime_ns for path in Store(tmp_path).paths()}
    assert glide_bench(*SWEEP, f"out={tmp_path}", "shard=0/1").returncode == 0
    assert outcomes(tmp_path) == outcomes(clean)
    assert times and times == {path: path.stat().st_mtime_ns for path in times}
    wait_until(lambda: not strays(), 5)


@pytest.mark.slow
def test_shards_and_twin_commands_at_once_equal_one_run(tmp_path, clean):
    commands = [(tmp_path / "shards", f"shard={i}/2") for i in range(2)] + [(tmp_path / "twins", "shard=0/1")] * 2
    processes = [start(*SWEEP, f"out={out}", shard, "n_jobs=1") for out, shard in commands]
    assert [process.communicate() and process.returncode for process in processes] == [0] * 4
    for out in ("shards", "twins"):
        assert outcomes(tmp_path / out) == outcomes(clean)
        assert len(pd.read_csv(tmp_path / out / "runs.csv")) == stored(clean)


def test_ctrl_c_stops_at_once_and_writes_the_summary(tmp_path, strays):
    methods = ["methods=[empty,raises,sleeps]", "method.sleeps.cost=99"]
    process = start("run", *TINY, TEST_METHODS, *methods, f"out={tmp_path}", "n_jobs=1")
    wait_until(lambda: any(own.name() == "sleep" for own in strays()))
    process.send_signal(signal.SIGINT)
    printed, notes = process.communicate(timeout=60)
    assert process.returncode == 130 and "Empty graph" in printed and "Traceback" not in notes
    assert sorted(pd.read_csv(tmp_path / "summary.csv")["status"]) == ["1 error", "ok"]
    wait_until(lambda: not strays(), 5)


def test_a_full_disk_is_a_clear_error_and_loses_nothing(tmp_path, clean, monkeypatch):
    shutil.copytree(clean, tmp_path, dirs_exist_ok=True)

    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    result = glide_bench(*SWEEP, f"out={tmp_path}", "seeds=17")
    assert result.returncode == 2 and "No space left on device" in result.stderr
    assert outcomes(tmp_path) == outcomes(clean) and not list(tmp_path.rglob("*.draft"))


@pytest.mark.slow
def test_damaged_records_are_named_and_redone_and_variants_stay_apart(tmp_path, clean):
    shutil.copytree(clean, tmp_path, dirs_exist_ok=True)
    cut, altered = Store(tmp_path).paths()[:2]
    cut.write_bytes(cut.read_bytes()[:100])
    altered.write_text(altered.read_text().replace('"shd":', '"shd":1'))
    notes = glide_bench(*SWEEP, f"out={tmp_path}", "shard=0/1").stderr
    assert cut.name in notes and altered.name in notes and "2 to do" in notes
    assert outcomes(tmp_path) == outcomes(clean)

    glide_bench(*SWEEP, f"out={tmp_path}", "method.dawdles.seconds=0", "seeds=1", "shard=0/1")
    summary = pd.read_csv(tmp_path / "summary.csv").query("method == 'dawdles' and nodes == 6")
    assert dict(zip(summary["label"], summary["seeds"], strict=True)) == {
        "dawdles (seconds=0)": 1,
        "dawdles (seconds=0.05)": 16,
    }


def test_a_version_1_store_opens_whole_and_a_later_one_is_left_alone(tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/store-v1", tmp_path, dirs_exist_ok=True)
    assert glide_bench("report", tmp_path, "--rescore").returncode == 0
    runs = pd.read_csv(tmp_path / "runs.csv").set_index("key")
    assert set(runs["status"]) == {"ok", "timeout", "error", "skipped"} and len(runs) == stored(tmp_path)
    for path in Store(tmp_path).paths():
        record = json.loads(path.read_text())
        assert "found" not in record or runs["shd"][record["key"]] == record["metrics"]["shd"]
    assert "0 to do" in glide_bench("run", *TINY, "methods=[empty]", f"out={tmp_path}", "dry_run=true").stdout
    path.write_text(json.dumps(record | {"format_version": 2}))
    assert "later glide-bench" in glide_bench("report", tmp_path).stderr


@pytest.mark.parametrize(
    ("settings", "allocation", "n_jobs", "threads", "expected"),
    [
        (["experiment=normal_er", "seeds=1"], None, -1, None, (64, 1)),
        (["experiment=normal_er", "seeds=1"], "8", 100, 3, (2, 3)),
        ([*TINY, "methods=[glide,pc,empty]"], None, -1, None, (3, 21)),
        (["experiment=scaling"], None, -1, 1, (11, 1)),
    ],
)
def test_workers_fit_the_cores_and_the_memory(monkeypatch, settings, allocation, n_jobs, threads, expected):
    monkeypatch.setattr("experiments.output.parallel.machine_cores", lambda: 64)
    monkeypatch.setattr(resources, "usable_memory", lambda: 100e9)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", allocation or "")
    shared = resources.share_out(plan(load(settings)[1]), n_jobs, threads, 0)
    assert (shared.workers, shared.threads) == expected
