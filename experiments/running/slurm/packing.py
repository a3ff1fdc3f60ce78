"""Which runs share a task, and what each task asks of SLURM."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from experiments.config.schema import Config, Launcher
from experiments.running.forecast import duration
from experiments.running.plan import Run, by_dataset

# An estimate can be several times off, and a task must first import, compile and make its data.
SAFETY, _SETUP_MINUTES, _SECONDS_FOR_DATASET = 4, 15, 5
_USUAL_MINUTES = (30, 120, 480, 1440)  # few, since the tasks of one array all ask for the same


@dataclass(frozen=True)
class Task:
    runs: list[Run]
    on_gpu: bool
    minutes: int


def uses_gpus(config: Config) -> bool:
    return config.device == "cuda" or (config.device == "auto" and config.launcher.gpus > 0)


def pack(runs: Sequence[Run], config: Config, seconds: Callable[[Run], float], is_time_fixed: bool) -> list[Task]:
    """The quick runs of a data set stay together, and a slow run gets a task to itself."""
    launcher, tasks = config.launcher, []
    room = 60 * min(launcher.pack, launcher.time / SAFETY)

    def minutes_for(expected: float) -> int:
        wanted = math.inf if is_time_fixed else SAFETY * expected / 60 + _SETUP_MINUTES
        return min(launcher.time, next((usual for usual in _USUAL_MINUTES if usual >= wanted), launcher.time))

    for on_gpu in (False, True):
        on_device = [run for run in runs if (run.method.uses_gpu and uses_gpus(config)) == on_gpu]
        is_slow = {run.key: seconds(run) > max(room, 60 * _SETUP_MINUTES) for run in on_device}
        groups = [
            *by_dataset(run for run in on_device if not is_slow[run.key]),
            *([run] for run in on_device if is_slow[run.key]),
        ]
        packed: list[tuple[list[Run], float]] = []
        for group in groups:
            expected = _SECONDS_FOR_DATASET + sum(map(seconds, group))
            if packed and packed[-1][1] + expected <= room:
                packed[-1] = (packed[-1][0] + group, packed[-1][1] + expected)
            else:
                packed.append((group, expected))
        tasks += [Task(group, on_gpu, minutes_for(expected)) for group, expected in packed]
    return sorted(tasks, key=lambda task: (task.minutes, task.on_gpu))


def sbatch_options(launcher: Launcher, on_gpu: bool, minutes: int) -> dict[str, Any]:
    given = {key: value for key, value in launcher.options.items() if value is not None and value is not False}
    others = {key.replace("_", "-"): value for key, value in given.items()}
    options = {
        "job_name": "glide-bench-gpu" if on_gpu else "glide-bench",
        "time": minutes,
        "mem": None
        if others.keys() & {"mem", "mem-per-cpu", "mem-per-gpu"}
        else f"{math.ceil(launcher.memory * 1000)}M",
        "cpus_per_task": launcher.cpus,
        # Since SLURM 22.05, srun does not take this over from the job.
        "srun_args": [f"--cpus-per-task={others.get('cpus-per-task', launcher.cpus)}"],
        "array_parallelism": launcher.parallelism,
        "partition": (launcher.gpu_partition if on_gpu else None) or launcher.partition,
        "account": launcher.account,
        "qos": launcher.qos,
        "constraint": launcher.constraint,
        "gres": f"gpu:{max(launcher.gpus, 1)}" if on_gpu else None,
        "additional_parameters": {key.replace("-", "_"): value for key, value in others.items()} or None,
        "signal_delay_s": 1,  # submitit's warning of the end is not needed, since a task watches the clock itself
    }
    return {key: value for key, value in options.items() if value is not None}


def conflicts(runs: Sequence[Run], config: Config) -> list[str]:
    launcher, found = config.launcher, []
    longest = max((run.limits.seconds or 0 for run in runs), default=0)
    if longest >= 60 * launcher.time:
        found.append(
            f"time_limit ({duration(longest)}) is not below launcher.time ({launcher.time} min), so a fit gets "
            "only what "
            "its task has. One that needs more is stored as a timeout at that length."
        )
    if (most := max((run.limits.memory_gb or 0 for run in runs), default=0)) > launcher.memory:
        found.append(
            f"memory_limit ({most:g} GB) is above launcher.memory ({launcher.memory:g} GB), which is all that a "
            "fit gets."
        )
    if (config.threads or 1) > launcher.cpus:
        found.append(
            f"threads ({config.threads}) is above launcher.cpus ({launcher.cpus}), which is all that a fit gets."
        )
    return found


def describe(tasks: Sequence[Task]) -> str:
    counts = Counter(f"{duration(60 * task.minutes)}" + (" on a GPU" if task.on_gpu else "") for task in tasks)
    return f"  {len(tasks)} tasks: {', '.join(f'{count} of {asked}' for asked, count in counts.items())}"
