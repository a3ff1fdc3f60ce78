"""Submits runs as SLURM job arrays. A task is one data set with its methods, under the same supervisor as locally."""

import math
import re
import shutil
import signal
import subprocess
import time
from collections.abc import Sequence
from typing import Any

import submitit

from experiments.config.schema import Config, Launcher
from experiments.console import note
from experiments.plan import Run, by_dataset
from experiments.running.ledger import Ledger
from experiments.running.resources import count_gpus, share_out
from experiments.running.supervisor import execute
from glide.errors import InputError

_DEFAULT_ARRAY_LIMIT = 1001
_POLL_SECONDS = 2, 30  # at first, and at most


def require_slurm() -> None:
    if not shutil.which("sbatch"):
        raise InputError("launcher=slurm needs sbatch, which is not on the PATH. Use a login node or launcher=local.")


def _task(runs: list[Run], ledger: Ledger, threads: int, device: str) -> None:
    # submitit ignores SIGTERM, but a cancelled task should stop its workers and leave no record of half a run.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    resources = share_out(runs, -1, threads, count_gpus(device, needed=True))
    execute(ledger.pending(runs, write=True), ledger, resources, lambda run, status: note(f"{run.key}: {status}"))


def arrays(runs: Sequence[Run], launcher: Launcher, device: str, limit: int) -> list[tuple[bool, list[list[Run]]]]:
    """For each array, whether it asks for GPUs, and the runs of each of its tasks."""
    found = []
    for on_gpu in (False, True):
        tasks = by_dataset(run for run in runs if (run.method.uses_torch and _has_gpus(launcher, device)) == on_gpu)
        found += [(on_gpu, tasks[low : low + limit]) for low in range(0, len(tasks), limit)]
    return found


def _has_gpus(launcher: Launcher, device: str) -> bool:
    return device == "cuda" or (device == "auto" and launcher.gpus > 0)


def sbatch_options(launcher: Launcher, on_gpu: bool) -> dict[str, Any]:
    options = {
        "job_name": "glide-bench-gpu" if on_gpu else "glide-bench",
        "time": launcher.time,
        "mem": f"{math.ceil(launcher.memory * 1000)}M",
        "cpus_per_task": launcher.cpus,
        "array_parallelism": launcher.parallelism,
        "partition": (launcher.gpu_partition if on_gpu else None) or launcher.partition,
        "account": launcher.account,
        "gres": f"gpu:{max(launcher.gpus, 1)}" if on_gpu else None,
    }
    return {key: value for key, value in options.items() if value is not None}


def _array_limit() -> int:
    shown = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True).stdout
    match = re.search(r"MaxArraySize\s*=\s*(\d+)", shown)
    return max(1, int(match[1])) if match else _DEFAULT_ARRAY_LIMIT


def submit(runs: Sequence[Run], ledger: Ledger, config: Config) -> None:
    launcher = config.launcher
    jobs: list[str] = []
    logs = ledger.store.folder / "slurm"
    if re.search(r"[%\n]", str(logs)):
        raise InputError(f"SLURM reads % in a path as a pattern, so it cannot write to {logs}. Choose another out.")
    try:
        for on_gpu, tasks in arrays(runs, launcher, config.device, launcher.max_array_size or _array_limit()):
            executor = submitit.SlurmExecutor(logs)
            executor.update_parameters(**sbatch_options(launcher, on_gpu))
            try:
                with executor.batch():
                    device = "cuda" if on_gpu else "cpu"
                    submitted = [executor.submit(_task, task, ledger, config.threads or 1, device) for task in tasks]
            except submitit.core.utils.FailedJobError as error:
                already = f" Submitted before this: {', '.join(jobs)}." if jobs else ""
                raise InputError(f"SLURM refused the job: {str(error).strip()} Check launcher.*.{already}") from None
            jobs.append(submitted[0].job_id.partition("_")[0])
            note(f"Submitted job {jobs[-1]} with {len(tasks)} tasks; logs are in {logs}.")
        if jobs and launcher.wait:
            _wait_for(set(jobs))
    except KeyboardInterrupt:
        if jobs:
            subprocess.run(["scancel", *jobs], check=False)
        raise


def _wait_for(jobs: set[str]) -> None:
    """By squeue, since sacct needs accounting, and a cancelled task leaves no result to wait for."""
    pause, longest = _POLL_SECONDS
    while True:
        queue = subprocess.run(["squeue", "-h", "-o", "%F", "-j", ",".join(jobs)], capture_output=True, text=True)
        forgotten = "Invalid job id" in queue.stderr
        if forgotten or (queue.returncode == 0 and not jobs & set(queue.stdout.split())):
            return
        time.sleep(pause)
        pause = min(pause * 1.1, longest)  # type: ignore[assignment]
