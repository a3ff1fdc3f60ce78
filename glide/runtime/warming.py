"""Compiles kernels ahead of their use, in several processes at once.

Numba compiles under one lock, so threads cannot help. Each process rehearses one part of a fit on a tiny table, and
leaves the machine code in the shared cache.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from glide.runtime.cache_folder import mark_of
from glide.runtime.threads import Threads

if TYPE_CHECKING:  # a plan imports this module, and does without numba
    from glide.runtime.watching import Stopwatch

# The parts that `glide.estimators.rehearsals` knows, each with its rough seconds of compiling on one core.
SECONDS_OF_PART = {
    "categories": 50,
    "flexible": 30,
    "search": 25,
    "stages_on_numbers": 30,
    "stages_on_counts": 25,
    "linear_search": 15,
    "sites": 15,
    "counts": 10,
    "hidden_causes": 5,
}


def parts_for(has_numbers: bool, has_categories: bool, has_sites: bool, is_plus: bool) -> list[str]:
    """What a fit on such a table may need, the slowest first."""
    needed = {
        "flexible": is_plus and has_numbers,
        "search": is_plus,
        "linear_search": is_plus,
        "hidden_causes": is_plus,
        "stages_on_numbers": has_numbers,
        "categories": is_plus and has_numbers and has_categories,
        "stages_on_counts": has_categories and not has_numbers,
        "counts": is_plus and has_categories and not has_numbers,
        "sites": is_plus and has_numbers and has_sites,
    }
    return [part for part in SECONDS_OF_PART if needed[part]]


def still_to_compile(parts: Iterable[str]) -> list[str]:
    return [part for part in SECONDS_OF_PART if part in set(parts) and not mark_of(part).exists()]


def compile_parts(parts: list[str], processes: int, on_end: Callable[[str], None] = lambda part: None) -> None:
    """If a process fails, its kernels are compiled later, by the fit that needs them."""
    waiting = list(parts)
    running: dict[str, subprocess.Popen[bytes] | None] = {}
    with _helpers() as start:
        while waiting or running:
            while waiting and len(running) < processes:
                part = waiting.pop(0)
                running[part] = start(part)
            time.sleep(0.05)
            for part in [part for part, helper in running.items() if helper is None or helper.poll() is not None]:
                del running[part]
                on_end(part)


@contextmanager
def compiling_ahead(parts: list[str], threads: Threads, stopwatch: "Stopwatch") -> Iterator[None]:
    """Other processes compile these parts while this one compiles what it runs meanwhile. It then waits for them."""
    with _helpers() as start:
        helpers = [start(part) for part in still_to_compile(parts if threads.are_several else [])]
        yield
        since = time.monotonic()
        while any(helper and helper.poll() is None for helper in helpers) and not threads.stop[0]:
            time.sleep(0.05)
        stopwatch.deadline += time.monotonic() - since


@contextmanager
def _helpers() -> Iterator[Callable[[str], subprocess.Popen[bytes] | None]]:
    """Gives a function that starts the rehearsal of a part. Whatever still runs at the end is killed."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *sys.path])}
    started: list[subprocess.Popen[bytes]] = []

    def start(part: str) -> subprocess.Popen[bytes] | None:
        command, quiet = [sys.executable, "-P", "-m", "glide.estimators.rehearsals", part], subprocess.DEVNULL
        with suppress(OSError, TypeError):  # an embedded Python may have no executable
            # Its input is a pipe, which closes however this process ends.
            started.append(
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment)
            )
            return started[-1]
        return None

    try:
        yield start
    finally:
        for helper in started:
            helper.kill()
            helper.communicate()
