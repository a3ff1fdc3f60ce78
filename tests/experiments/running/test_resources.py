"""Runs are repeated when they can have more, and large machines are shared out. GPUs and cores are stand-ins."""

import subprocess
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest
import torch

from baselines.adapters.function import _with_numbered_categories
from experiments.config.loading import load
from experiments.exhibits.summaries import write_summaries
from experiments.running import resources
from experiments.running.allocation import Allocation, current_allocation
from experiments.running.ledger import Ledger
from experiments.running.limits import Means
from experiments.running.plan import plan
from experiments.running.resources import Resources
from experiments.running.workers import process, supervisor, warming
from experiments.running.workers.tasks import Fit, MakeData
from experiments.store.folder import Store
from experiments.store.record import Outcome
from experiments.store.versions import StoredVersions
from experiments.user_code.endings import is_out_of_memory
from glide.files.graphs import read_graph
from glide.files.thresholds import Reading
from tests.support import ROOT, TEST_METHODS, TINY, glide_bench, mixed_table, outcome_with, records

SMALL = Means(memory_gb=0.8, job_seconds=600)


def runs_of(*settings):
    return plan(load([*TINY, TEST_METHODS, *settings])[1])


@pytest.mark.parametrize(
    ("status", "limits", "now", "retry", "is_repeated"),
    [
        ("out_of_memory", {}, replace(SMALL, memory_gb=0.82), [], False),
        ("out_of_memory", {}, replace(SMALL, memory_gb=16), [], True),
        ("out_of_memory", {"memory_gb": 0.5}, SMALL, [], True),
        ("out_of_memory", {}, SMALL, ["out_of_memory"], True),
        ("timeout", {}, replace(SMALL, memory_gb=16, job_seconds=9000), ["out_of_memory"], False),
        ("timeout", {}, replace(SMALL, has_gpu=True), [], True),
        ("timeout", {}, replace(SMALL, threads=8), [], True),
        ("timeout", {}, SMALL, ["timeout"], True),
        ("timeout", {"seconds": 580, "job_seconds": 600}, SMALL, [], False),
        ("timeout", {"seconds": 580, "job_seconds": 600}, replace(SMALL, job_seconds=9000), [], True),
    ],
)
def test_a_run_that_hit_a_limit_is_repeated_when_it_can_have_more(tmp_path, status, limits, now, retry, is_repeated):
    [run], ending = runs_of("methods=[notears]"), outcome_with(status=status, limits=limits, device="cpu", threads=1)
    Ledger(Store(tmp_path), "", SMALL).finish(run, ending)
    time.sleep(0.01)
    again = Ledger(Store(tmp_path), "", now, retry)
    assert bool(again.pending([run], write=False)) == is_repeated
    if retry:
        time.sleep(0.01)
        again.finish(run, ending)
        assert not again.pending([run], write=False)


def test_torch_running_out_of_memory_on_the_cpu_is_known_as_such():
    with pytest.raises(RuntimeError) as raised:
        torch.empty(2**60, dtype=torch.uint8)
    assert is_out_of_memory(raised.value) and not is_out_of_memory(RuntimeError("shapes differ"))


def test_memory_for_each_cpu_and_the_end_of_the_job_are_read(monkeypatch):
    for name, value in (("MEM_PER_CPU", 1024), ("CPUS_ON_NODE", 2), ("JOB_END_TIME", int(time.time()) + 1000)):
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert resources.usable_memory() == pytest.approx(0.9 * 2**31)
    assert 900 < current_allocation().left < 1000


def test_a_job_does_first_what_fits_and_records_the_fit_that_outlasts_it(tmp_path, capsys):
    runs = sorted(
        runs_of("methods=[sleeps,empty]", "method.sleeps.cost=1e9", "seeds=2"), key=lambda run: -run.method.cost
    )
    ledger = Ledger(Store(tmp_path), "", Means(job_seconds=2))
    allocation = SimpleNamespace(seconds=2, left=1000)

    def end_job_after_two_seconds_of_sleep(elapsed):
        allocation.left = -1 if max(elapsed.values(), default=0) > 2 else 1000

    left = supervisor.execute(
        runs, ledger, Resources(1, 1, 0), lambda *_: None, end_job_after_two_seconds_of_sleep, allocation
    )
    assert "2 runs, such as sleeps" in capsys.readouterr().err and len(left) == 2
    assert sorted((record["status"], record["seed"]) for record in records(tmp_path)) == [
        ("ok", 0),
        ("ok", 1),
        ("timeout", 0),
    ]
    assert [run.seed for run in ledger.pending(runs, write=False)] == [1]


def test_an_edit_during_a_sweep_is_not_stored_under_the_old_version(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(
        "def find(table):\n    from helper import WEIGHT\n    return WEIGHT * table.corr()\n"
    )
    (tmp_path / "helper.py").write_text("WEIGHT = 0\n")
    settings = ["methods=[mine]", f"method.mine.function={tmp_path}/mine.py:find", "seeds=3"]
    runs = runs_of(*settings)

    def edit(run, status):
        (tmp_path / "helper.py").write_text("WEIGHT = 1\n")

    supervisor.execute(runs, Ledger(Store(tmp_path), ""), Resources(1, 1, 0), edit)
    assert len(records(tmp_path)) == 1 and "helper.py was edited, so 2 runs" in capsys.readouterr().err
    assert StoredVersions([Store(tmp_path)]).versioned(runs[0].method).version != runs[0].method.version


def test_a_new_label_reaches_stored_runs_and_sites_reach_the_heading(tmp_path):
    command = ["run", *TINY, "methods=[empty]", "grid.sites=[1,2]", f"out={tmp_path}", "shard=0/1"]
    glide_bench(*command)
    again = glide_bench(*command, "method.empty.label=Nothing")
    assert "0 to do" in again.stderr and again.stdout.count("Nothing") == 2 and "2 sites" in again.stdout


def test_a_library_is_rehearsed_once_before_the_clock_starts(monkeypatch):
    monkeypatch.setattr(warming, "_done", set())
    [run], shapes = runs_of("methods=[pc]"), []
    method = replace(run.method.load(), fit=lambda table, *_: shapes.append(table.shape))
    for _ in range(2):
        warming.warm_up(run.method, method, mixed_table(), SimpleNamespace(threads=1))
    assert shapes == [(100, 4)]


class IdleProcess:
    def __init__(self, *_):
        self.connection = SimpleNamespace(send=lambda task: None)

    owner = None
    clear_log = kill = measure_from = lambda self, *_: None


@pytest.mark.parametrize("fits_per_gpu", [1, 2])
def test_each_gpu_gets_its_share_and_cpu_methods_fill_the_other_cores(tmp_path, monkeypatch, fits_per_gpu):
    monkeypatch.setattr(supervisor, "WorkerProcess", IdleProcess)
    runs = sorted(runs_of("methods=[notears,pc]", "seeds=50"), key=lambda run: not run.method.uses_gpu)
    boss = supervisor._Supervisor(
        runs, Ledger(Store(tmp_path), ""), Resources(8, 1, 2, fits_per_gpu), tmp_path, Allocation()
    )
    boss.warmed.add("baselines.notears")
    for _ in range(30):
        boss.dispatch()
        boss.ready |= {job.task.file: "" for job in boss.jobs if isinstance(job.task, MakeData)}
        boss.jobs = [job for job in boss.jobs if isinstance(job.task, Fit)]
    devices = sorted(job.task.device for job in boss.jobs)
    assert devices == ["cpu"] * (8 - 2 * fits_per_gpu) + ["cuda:0"] * fits_per_gpu + ["cuda:1"] * fits_per_gpu


def test_a_users_function_gets_numbered_categories_and_may_return_any_tensor():
    class OnGpu(torch.Tensor):
        def cpu(self):
            return self.as_subclass(torch.Tensor)

        def numpy(self):
            raise TypeError("can't convert cuda:0 device type tensor to numpy")

    weights = torch.tensor([[0, 0.5], [0, 0]])
    for tensor in (
        weights.clone().requires_grad_(),
        weights.to_sparse(),
        weights.bfloat16(),
        weights.as_subclass(OnGpu),
    ):
        assert read_graph(tensor, Reading("it"), ["a", "b"]).arrows == [("a", "b")]
    numbered = _with_numbered_categories(mixed_table().astype({"group": "category"}))
    assert np.unique(numbered["group"]).tolist() == [0, 1, 2]


def test_one_scan_of_the_processes_serves_64_workers_and_limits_hold(tmp_path, monkeypatch):
    scans, scan, popen = [], psutil.process_iter, process.subprocess.Popen
    monkeypatch.setattr(psutil, "process_iter", lambda: scans.append(1) or scan())
    monkeypatch.setattr(process.subprocess, "Popen", lambda _, **options: popen(["sleep", "600"], **options))
    monkeypatch.setattr(process, "_SECONDS_BETWEEN_SCANS", 600)
    runs = runs_of("methods=[empty]", "seeds=64", "time_limit=50")
    boss = supervisor._Supervisor([], Ledger(Store(tmp_path), ""), Resources(64, 1, 0), tmp_path, Allocation())
    boss.ready[tmp_path] = outcome_with(status="ok")
    try:
        for number, run in enumerate(runs):
            worker = process.WorkerProcess(1, tmp_path / "log", boss.tree)
            boss.jobs.append(
                supervisor._Job(worker, Fit(run, tmp_path, 1, "cpu"), 0, time.monotonic() - 60 * (number == 5))
            )
        for _ in range(5):
            boss.enforce()
        assert len(scans) <= 2 and boss.ended == [(runs[5], "timeout")] and len(boss.jobs) == 63
    finally:
        boss.kill_all()


@pytest.mark.parametrize(("spills", "on_cores"), [(True, 3), (False, 0)])
def test_fits_in_torch_spill_onto_idle_cores_and_get_a_gpu_if_those_are_too_slow(
    tmp_path, monkeypatch, spills, on_cores
):
    monkeypatch.setattr(supervisor, "WorkerProcess", IdleProcess)
    runs, ledger = runs_of("methods=[notears]", "seeds=4"), Ledger(Store(tmp_path), "")
    boss = supervisor._Supervisor(runs, ledger, Resources(8, 1, 1, spills=spills), tmp_path, Allocation())
    boss.warmed.add("baselines.notears")

    def devices():
        for _ in range(10):
            boss.dispatch()
            boss.ready |= {job.task.file: "" for job in boss.jobs if isinstance(job.task, MakeData)}
            boss.jobs = [job for job in boss.jobs if isinstance(job.task, Fit)]
        return [job.task.device for job in boss.jobs]

    assert devices() == ["cuda:0"] + ["cpu"] * on_cores
    if spills:
        slow = boss.jobs[-1].task.run
        boss._end(boss.jobs[-1], Outcome(status="timeout"))
        assert devices() == ["cuda:0", "cpu", "cpu"] and not ledger.standing(slow)
        del boss.jobs[0]
        assert devices() == ["cpu", "cpu", "cuda:0"] and boss.jobs[-1].task.run == slow


def test_the_time_of_a_spilled_fit_stays_out_of_a_method_that_had_a_gpu(tmp_path):
    ledger = Ledger(Store(tmp_path), "")
    for run in runs_of("methods=[notears]", "grid.nodes=[6,7]", "seeds=3"):
        is_on_gpu = (run.data.nodes, run.seed) == (6, 0)
        timing = {"device": "cuda:0", "seconds": 1.0} if is_on_gpu else {"device": "cpu", "seconds": 50.0}
        ledger.finish(run, outcome_with(**timing, threads=1, metrics={"shd": run.seed}))
    write_summaries([tmp_path], tmp_path)
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert summary["shd"].tolist() == [1, 1] and summary["seconds"].fillna(0).tolist() == [1, 0]


def test_pages_that_a_fits_processes_share_count_once(tmp_path):
    (tmp_path / "forks.py").write_text(
        "import os, time, numpy as np\n"
        "def learn(table, children=0):\n"
        "    shared = np.ones(25_000_000)\n"
        "    pids = [pid for pid in (os.fork() or os._exit(time.sleep(2) or 0) for _ in range(children))]\n"
        "    [os.waitpid(pid, 0) for pid in pids]\n"
        "    return table.corr() * 0\n"
    )
    method = ["methods=[forks]", f"method.forks.function={tmp_path}/forks.py:learn", "method.forks.children=0,4"]
    assert glide_bench("run", "-m", *TINY, *method, "shard=0/1", f"out={tmp_path}").returncode == 0
    alone, with_children = sorted(record["peak_memory_mb"] for record in records(tmp_path))
    assert 200 < alone <= with_children < alone + 200


def test_the_server_of_a_librarys_pool_is_up_before_the_clock_starts():
    code = (
        "import multiprocessing.forkserver as server\n"
        "from tests.support import *\n"
        "from baselines.protocol import Context\n"
        "from experiments.running.workers.warming import warm_up\n"
        "(run,) = plan(load([*TINY, 'methods=[pc]'])[1])\n"
        "for threads in (1, 2):\n"
        "    warm_up(run.method, run.method.load(), dataset('linear').table, Context(threads=threads))\n"
        "    print(server._forkserver._forkserver_pid is not None)\n"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split() == ["False", "True"]
