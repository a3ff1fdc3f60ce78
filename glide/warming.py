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

from glide.runtime.cache_folder import mark_of
from glide.runtime.threads import Threads
from glide.table.table import Table

# The parts that `glide.rehearsals` knows, each with its rough seconds of compiling on one core.
SECONDS_OF_PART = {
    "categories": 50,
    "flexible": 30,
    "search": 25,
    "stages_on_numbers": 30,
    "stages_on_counts": 25,
    "sites": 15,
    "counts": 10,
}


def parts_for(has_numbers: bool, has_categories: bool, has_sites: bool, is_plus: bool) -> list[str]:
    """What a fit on such a table may need, the slowest first."""
    needed = {
        "flexible": is_plus and has_numbers,
        "search": is_plus,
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
def compiling_ahead(table: Table, threads: Threads) -> Iterator[None]:
    """Other processes compile the later parts of GLIDE+ while this one compiles the stages. It waits for them."""
    kinds = {column.categorical for column in table.columns}
    parts = parts_for(False in kinds, True in kinds, len(table.site_names) > 1, is_plus=True)
    later = [part for part in parts if not part.startswith("stages")] if threads.are_several else []
    with _helpers() as start:
        helpers = [start(part) for part in still_to_compile(later)]
        yield
        while any(helper and helper.poll() is None for helper in helpers) and not threads.stop[0]:
            time.sleep(0.05)


@contextmanager
def _helpers() -> Iterator[Callable[[str], subprocess.Popen[bytes] | None]]:
    """Gives a function that starts the rehearsal of a part. Whatever still runs at the end is killed."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parent.parent), *sys.path])}
    started: list[subprocess.Popen[bytes]] = []

    def start(part: str) -> subprocess.Popen[bytes] | None:
        command, quiet = [sys.executable, "-P", "-m", "glide.rehearsals", part], subprocess.DEVNULL
        with suppress(OSError, TypeError):  # an embedded Python may have no executable
            started.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment))
            return started[-1]
        return None

    try:
        yield start
    finally:
        for helper in started:
            helper.kill()
            helper.wait()
