"""How many workers and threads, on which devices."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec

import joblib

from experiments.plan import Run
from glide.errors import InputError
from glide.runtime.memory import machine_memory

_IDLE_WORKER_BYTES = 400e6
_COPIES_OF_DATA = 5  # what a typical method holds at its peak


@dataclass(frozen=True)
class Resources:
    workers: int
    threads: int
    gpus: int


def usable_cores() -> int:
    """The least of the CPU affinity, the control group's quota and the SLURM allocation."""
    allocation = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE") or ""
    cores = joblib.cpu_count()
    return max(1, min(cores, int(allocation))) if allocation.isdecimal() else cores


def usable_memory() -> float:
    """Bytes for all workers together, with a tenth left for everything else."""
    allocation = os.environ.get("SLURM_MEM_PER_NODE", "")
    granted = int(allocation) * 2**20 if allocation.isdecimal() and int(allocation) else float("inf")
    return 0.9 * min(machine_memory(), granted)


def count_gpus(device: str, needed: bool) -> int:
    if device == "cpu" or (device == "auto" and not needed):
        return 0
    gpus = 0
    if find_spec("torch"):
        import torch

        gpus = torch.cuda.device_count()
    if device == "cuda" and not gpus:
        raise InputError("device=cuda, but torch finds no CUDA GPU. Use device=auto or cpu, or install CUDA's torch.")
    return gpus


def share_out(runs: Sequence[Run], n_jobs: int, threads: int | None, gpus: int) -> Resources:
    """From the whole plan, not from what is left of it, so that a resumed run has the same threads as the others."""
    cores = usable_cores() if n_jobs == -1 else min(n_jobs, usable_cores())
    threads = min(cores, threads or max(1, cores // max(len(runs), 1)))
    largest = max((8 * run.size[0] * (run.size[0] + run.data.rows) for run in runs), default=0)
    fitting = int(usable_memory() // (_IDLE_WORKER_BYTES + _COPIES_OF_DATA * largest))
    return Resources(max(1, min(cores // threads, fitting, len(runs))), threads, gpus)


def pick_device(gpus: int, in_use: Sequence[str]) -> str:
    """The GPU with the fewest fits on it."""
    return min((f"cuda:{i}" for i in range(gpus)), key=list(in_use).count, default="cpu")
