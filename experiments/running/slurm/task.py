"""What one task of an array does, and the notes that it leaves for the command that submitted it."""

import signal
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import submitit

from experiments.output.atomic import write_atomically
from experiments.output.console import note
from experiments.output.privacy import anonymous
from experiments.running.allocation import current_allocation
from experiments.running.gpus import count_gpus
from experiments.running.ledger import Ledger
from experiments.running.plan import Run
from experiments.running.resources import share_out, usable_memory
from experiments.running.workers.supervisor import execute


def run_task(runs: list[Run], ledger: Ledger, threads: int, device: str, fits_per_gpu: int) -> None:
    # submitit ignores SIGTERM, but a cancelled task should stop its workers and leave no record of half a run.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)
    resources, allocation = (
        share_out(runs, -1, threads, count_gpus(device, needed=True), fits_per_gpu),
        current_allocation(),
    )
    ledger.means = replace(
        ledger.means, memory_gb=usable_memory() / 1e9, job_seconds=allocation.seconds, threads=resources.threads
    )
    pending = ledger.pending(runs, write=True)
    for run in execute(
        pending, ledger, resources, lambda run, status: note(f"{run.key}: {status}"), allocation=allocation
    ):
        write_atomically(_mark(ledger.store.folder, run), f"{allocation.seconds:.0f}")
    sys.stdout.flush()
    tidy(ledger.store.folder / "slurm", submitit.JobEnvironment().job_id)


def tidy(logs: Path, task: str) -> None:
    """Once a task has ended. Its pickles and its logs show this machine's paths and name."""
    for file in logs.glob(f"{task}_*.pkl"):
        file.unlink(missing_ok=True)
    for file in logs.glob(f"{task}_*_log.*"):
        with suppress(OSError):
            lines = file.read_text(errors="replace").splitlines(keepends=True)
            file.write_text(anonymous("".join(line for line in lines if not line.startswith("submitit INFO"))))


def _mark(out: Path, run: Run) -> Path:
    return out / "slurm" / "unfinished" / run.key


def was_too_short(out: Path, run: Run, since: float = 0) -> float:
    """The seconds of the last task whose time ran out before the run was done, or 0."""
    with suppress(OSError, ValueError):
        if _mark(out, run).stat().st_mtime >= since:
            return float(_mark(out, run).read_text())
    return 0
