"""Finds all that a process has started. A child may leave its parent and its group, but it keeps its environment."""

import os
import uuid
from contextlib import suppress

import psutil


def new_mark() -> dict[str, str]:
    """To add to the environment of a process. Each has a name of its own, so that a process can bear several."""
    return {f"GLIDE_BENCH_FAMILY_{uuid.uuid4().hex}": "1"}


def kill_marked(mark: dict[str, str]) -> None:
    """All processes that bear it, but for this one."""
    for pid in set(psutil.pids()) - {os.getpid()}:
        with suppress(psutil.Error, OSError):
            if mark.keys() <= (process := psutil.Process(pid)).environ().keys():
                process.kill()
