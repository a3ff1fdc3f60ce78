import os
import re
import shlex
import subprocess

import pandas as pd
import pytest

from experiments.config.loading import load
from experiments.running.forecast import Forecast
from experiments.running.plan import plan
from experiments.running.slurm.packing import pack, sbatch_options
from tests.support import COMMAND, ROOT, TEST_METHODS, TINY, glide_bench, needs, outcomes, records

SETTINGS = [*TINY, TEST_METHODS, "methods=[dawdles,empty]", "seeds=4"]
needs_slurm = needs("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare")
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="a SLURM of our own needs root")


def beside_slurm(folder, script, arguments, seconds, **variables):
    command = [ROOT / "scripts/local-slurm", "timeout", str(seconds), "bash", "-c", script, "-", *arguments]
    environment = os.environ | {"GLIDE_BENCH": COMMAND} | variables
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


# Three tasks to an array at most. In both halves the third task is cancelled while it waits or runs.
SCRIPT = """
set -e
drain() { while [ -n "$(squeue -h)" ]; do sleep 0.3; done; }
count() { find "$1/records" -name '*.json' | wc -l; }
slurm=(out=array launcher=slurm launcher.memory=2 launcher.pack=0 shard=0/1)

"$GLIDE_BENCH" run "$@" "${slurm[@]}" launcher.wait=false launcher.options.hold=true
"$GLIDE_BENCH" run "$@" "${slurm[@]}" 2> waiting.log &
until grep -q "in the queue already" waiting.log; do sleep 0.3; done
kill $!; wait $! || echo $? > counts
squeue -h -r | wc -l >> counts
first=$(squeue -h -o %F | sort -n | head -1)
scancel "${first}_2"
scontrol release "$(squeue -h -o %F | sort -u | paste -sd,)"
drain; count array >> counts
"$GLIDE_BENCH" run "$@" "${slurm[@]}"

job=$(sbatch --parsable --array=0-2 --mem=2G "$EXAMPLE" "$@" out=shards)
scancel "${job}_2"
drain; count shards >> counts
sbatch --array=0-2 --mem=2G "$EXAMPLE" "$@" out=shards
drain
"""


@needs_slurm
@needs_root
@pytest.mark.slow
def test_an_array_and_the_sbatch_example_equal_the_local_run_after_a_cancelled_task(tmp_path):
    example = str(ROOT / "scripts/shards.sbatch")
    result = beside_slurm(tmp_path, SCRIPT, SETTINGS, seconds=240, EXAMPLE=example, MAX_ARRAY_SIZE="3")
    assert result.returncode == 0, shlex.join(SETTINGS) + result.stderr
    assert (tmp_path / "counts").read_text().split() == ["143", "4", "6", "6"]
    glide_bench("run", *SETTINGS, f"out={tmp_path / 'local'}", "shard=0/1")
    assert outcomes(tmp_path / "array") == outcomes(tmp_path / "shards") == outcomes(tmp_path / "local")


# The requeued task sits out SLURM's own delay: started sooner, it may be killed for its revoked credential.
FED = """
set -e
"$GLIDE_BENCH" run "$@" out=fed launcher=slurm launcher.memory=2 launcher.pack=0 launcher.max_jobs=1 shard=0/1 &
until job=$(squeue -h -t R -o %i) && [ -n "$job" ] && ls fed/slurm/*.out; do sleep 0.2; done
scontrol requeue "$job"
while kill -0 $! 2>/dev/null; do squeue -h -r | wc -l >> lengths; sleep 0.3; done
wait $!
"""


@needs_slurm
@needs_root
def test_the_queue_is_fed_within_its_cap_and_a_requeued_task_carries_on(tmp_path):
    result = beside_slurm(tmp_path, FED, [*SETTINGS, "seeds=2"], seconds=240)
    assert result.returncode == 0, result.stderr
    assert max((tmp_path / "lengths").read_text().split()) == "1" and result.stderr.count("Submitted job") == 2
    assert [status for status, *_ in outcomes(tmp_path / "fed").values()] == ["ok"] * 4


LOST = """
"$GLIDE_BENCH" run "$@" out=lost launcher=slurm launcher.memory=2 launcher.options.hold=true shard=0/1 &
until job=$(squeue -h -o %i) && [ -n "$job" ]; do kill -0 $! || exit 9; sleep 0.2; done
scancel "$job"
wait $!
"""


@needs_slurm
@needs_root
def test_a_shard_whose_task_is_lost_says_so_and_fails(tmp_path):
    result = beside_slurm(tmp_path, LOST, [*SETTINGS, "seeds=1"], seconds=60)
    assert result.returncode == 1 and "2 runs have no record" in result.stderr, result.stderr


OF_USER = """
echo 'import numpy as np
def simulate(rows, shift=0): return shift + np.random.normal(size=(rows, 3)), [(0, 1)]
def edges(truth, found): return truth.sum().sum()' > mine.py
"$GLIDE_BENCH" run "$@" out=out launcher=slurm launcher.memory=2 shard=0/1
"""


@needs_slurm
@needs_root
def test_a_users_simulator_and_metric_work_on_slurm(tmp_path):
    settings = [*TINY, "grid.dataset=[mine.py:simulate]", "dataset.simulate.shift=[1,2]", "methods=[empty]"]
    result = beside_slurm(tmp_path, OF_USER, [*settings, "metrics=[mine]", "metric.mine.function=mine.py:edges"], 90)
    assert result.returncode == 0, result.stderr
    assert pd.read_csv(tmp_path / "out/runs.csv")[["dataset.shift", "mine"]].to_numpy().tolist() == [[1, 1], [2, 1]]


# The variables are those of a step of another job, from which this one is submitted.
HABITS = """
set -e
scontrol update partitionname=debug maxtime=5
export SLURM_CPU_BIND=quiet,mask_cpu:0x100 SLURM_MEM_PER_CPU=100 SBATCH_ACCOUNT=mine
"$GLIDE_BENCH" run "$@" out=out launcher=slurm launcher.cpus=2 threads=2 launcher.options.mem=0 shard=0/1 2> log &
until grep -q "holds task" log; do kill -0 $!; sleep 0.2; done
unset SLURM_CPU_BIND SLURM_MEM_PER_CPU
scontrol show job > job
scontrol update partitionname=debug maxtime=infinite
until scontrol show step -o | grep "StepId=1[.]0 " > step; do kill -0 $!; sleep 0.2; done
wait $!
"""


@needs_slurm
@needs_root
@pytest.mark.skipif(os.cpu_count() < 2, reason="a task of two cores needs two")
def test_a_held_task_is_explained_and_then_gets_its_cores_and_memory_even_from_within_a_job(tmp_path):
    # OMP_NUM_THREADS is what nproc, and so the node, reports.
    result = beside_slurm(tmp_path, HABITS, [*TINY, "methods=[empty]"], seconds=60, OMP_NUM_THREADS="2")
    log, job = (tmp_path / "log").read_text(), (tmp_path / "job").read_text()
    assert result.returncode == 0, log + result.stderr
    assert re.search(r"reason Partition(Config|TimeLimit)\. .* launcher\.time", log)
    assert "MinMemoryNode=0 " in job and "Account=mine" in job
    assert " CPUs=2 " in (tmp_path / "step").read_text()
    assert [(record["status"], record["threads"]) for record in records(tmp_path / "out")] == [("ok", 2)]


def test_short_runs_share_a_task_and_each_task_asks_for_time_by_its_estimate():
    named, experiments = load(
        ["experiment=normal_er", "methods=[glide,empty,notears]", "launcher=slurm", "launcher.gpus=1"]
    )
    runs, seconds = plan(experiments), Forecast().seconds
    tasks = pack(runs, named.config, seconds, is_time_fixed=False)
    assert sorted(run.key for task in tasks for run in task.runs) == sorted(run.key for run in runs)
    assert all(run.method.uses_gpu == task.on_gpu for task in tasks for run in task.runs)
    assert [task.minutes for task in tasks if not task.on_gpu] == [120]  # for 100 data sets
    assert all(60 * task.minutes > 2 * sum(map(seconds, task.runs)) for task in tasks)
    assert {task.minutes for task in pack(runs, named.config, seconds, is_time_fixed=True)} == {2940}


def test_options_reach_sbatch():
    settings = [
        "gpus=1",
        "partition=cpu",
        "gpu_partition=a100",
        "qos=long",
        "constraint='a|b'",
        "options.mem-per-cpu=2G",
    ]
    launcher = load([*TINY, "launcher=slurm", *(f"launcher.{setting}" for setting in settings)])[0].config.launcher
    expected = {"gres": "gpu:1", "partition": "a100", "qos": "long", "constraint": "a|b", "time": 30}
    assert sbatch_options(launcher, True, 30).items() >= expected.items()
    on_cpu = sbatch_options(launcher, False, 30)
    assert on_cpu["additional_parameters"] == {"mem_per_cpu": "2G"} and not on_cpu.keys() & {"gres", "mem"}
