"""How long the SLURM job in which this process runs may last."""

import os
import re
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from math import inf

_LEAST_MARGIN, _MOST_MARGIN, _SHARE_FOR_MARGIN = 10.0, 120.0, 0.02  # seconds, to store the records and end in order


@dataclass(frozen=True)
class Allocation:
    seconds: float = inf  # the whole job's
    deadline: float = inf  # by time.monotonic(), for the last fit to end

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()


def current_allocation() -> Allocation:
    """By squeue, since SLURM_JOB_END_TIME is recent and does not follow a change of the limit."""
    job, times = os.environ.get("SLURM_JOB_ID", ""), []
    if job.isdecimal():
        with suppress(OSError, subprocess.SubprocessError):
            listed = subprocess.run(
                ["squeue", "-h", "-j", job, "-o", "%A %l %L"], capture_output=True, text=True, timeout=30
            )
            # The number of an array is also that of one of its tasks, and lists them all.
            times = next((line.split()[1:] for line in listed.stdout.split("\n") if line.startswith(f"{job} ")), [])
    if len(times) == 2:
        seconds, left = map(_seconds_of, times)
    elif (end := os.environ.get("SLURM_JOB_END_TIME", "")).isdecimal():
        left, start = int(end) - time.time(), os.environ.get("SLURM_JOB_START_TIME", "")
        seconds = int(end) - int(start) if start.isdecimal() else left
    else:
        return Allocation()
    margin = min(max(_SHARE_FOR_MARGIN * seconds, _LEAST_MARGIN), _MOST_MARGIN)
    return Allocation(seconds, time.monotonic() + left - margin)


def _seconds_of(text: str) -> float:
    """From [days-][hours:]minutes:seconds. Anything else, such as UNLIMITED, is no limit."""
    match = re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)", text)
    return (
        sum(int(part or 0) * unit for part, unit in zip(match.groups(), (86_400, 3600, 60, 1), strict=True))
        if match
        else inf
    )
