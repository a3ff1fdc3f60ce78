"""How many workers and threads, on which devices."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from experiments.output.parallel import usable_cores
from glide.runtime.memory import machine_memory

if TYPE_CHECKING:
    from experiments.running.plan import Run

SHARE_FOR_WORKERS = 0.9
_IDLE_WORKER_BYTES = 400e6
_COPIES_OF_DATA = 5  # what a typical method holds at its peak


@dataclass(frozen=True)
class Resources:
    workers: int
    threads: int
    gpus: int
    fits_per_gpu: int = 1
    spills: bool = False  # whether a fit in torch may take an idle core while every GPU is full


def cores_for(n_jobs: int) -> int:
    return usable_cores() if n_jobs == -1 else min(n_jobs, usable_cores())


def usable_memory() -> float:
    """Bytes for all workers together, with a tenth left for everything else."""

    def number(name: str) -> int:
        return int(text) if (text := os.environ.get(name, "")).isdecimal() else 0

    cpus = number("SLURM_CPUS_ON_NODE") or number("SLURM_CPUS_PER_TASK") or 1
    megabytes = number("SLURM_MEM_PER_NODE") or number("SLURM_MEM_PER_CPU") * cpus
    megabytes = megabytes or number("SLURM_MEM_PER_GPU") * number("SLURM_GPUS_ON_NODE")
    return SHARE_FOR_WORKERS * min(machine_memory(), megabytes * 2**20 or float("inf"))


def share_out(runs: Sequence["Run"], n_jobs: int, threads: int | None, gpus: int, fits_per_gpu: int = 1) -> Resources:
    """From the whole plan, not from what is left of it, so that a resumed run has the same threads as the others."""
    cores = cores_for(n_jobs)
    threads = min(cores, threads or max(1, cores // max(len(runs), 1)))
    largest = max((8 * run.size[0] * (run.size[0] + run.data.rows) for run in runs), default=0)
    fitting = int(usable_memory() // (_IDLE_WORKER_BYTES + _COPIES_OF_DATA * largest))
    return Resources(max(1, min(cores // threads, fitting, len(runs))), threads, gpus, fits_per_gpu)


def planned_for(runs: Sequence["Run"], cores: int, threads: int | None, resources: Resources) -> Resources:
    """For the plan of a larger machine than this one, whose memory is taken to suffice."""
    threads = min(cores, threads or max(1, cores // max(len(runs), 1)))
    return replace(resources, workers=max(1, min(cores // threads, len(runs))), threads=threads)


def pick_device(resources: Resources, in_use: Sequence[str]) -> str | None:
    """The GPU with the fewest fits on it, or the CPU if there is no GPU. None if every GPU is full."""
    device = min((f"cuda:{i}" for i in range(resources.gpus)), key=list(in_use).count, default="cpu")
    return device if device == "cpu" or in_use.count(device) < resources.fits_per_gpu else None
