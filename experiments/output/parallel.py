"""Draws on all cores. The processes are forks, so that they have the runs without reading or copying them."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from experiments.output.console import note, progress_bar
from glide.runtime.threads import machine_cores

T = TypeVar("T")

_MOST_PROCESSES = 16  # each may need some hundred megabytes
_QUIET_SECONDS = 2.0

_jobs: Sequence[Callable[[], Any]] = ()
_is_a_helper = False
_allowed = ContextVar("cores for drawing", default=_MOST_PROCESSES)


def usable_cores() -> int:
    """Those of the machine, or of the SLURM allocation if they are fewer."""
    allocation = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE") or ""
    cores = machine_cores()
    return max(1, min(cores, int(allocation))) if allocation.isdecimal() else cores


@contextmanager
def drawing_on(n_jobs: int) -> Iterator[None]:
    """On at most that many cores, unless it is -1."""
    before = _allowed.set(_MOST_PROCESSES if n_jobs == -1 else min(n_jobs, _MOST_PROCESSES))
    try:
        yield
    finally:
        _allowed.reset(before)


def in_parallel(jobs: Sequence[Callable[[], T]], description: str) -> list[T]:
    with under_way(jobs, description) as results:
        return list(results)


@contextmanager
def under_way(jobs: Sequence[Callable[[], T]], description: str) -> Iterator[Iterator[T]]:
    """The jobs start at once, and this process is free until it asks for their results."""
    global _jobs
    allowed = _allowed.get()
    # Apple's libraries do not survive a fork.
    if len(jobs) < 2 or _is_a_helper or sys.platform != "linux" or (cores := min(usable_cores(), allowed)) < 2:
        yield _with_progress((job() for job in jobs), len(jobs), description)
        return
    _jobs = jobs
    sys.stdout.flush()
    pool = ProcessPoolExecutor(min(cores, len(jobs)), multiprocessing.get_context("fork"), _become_helper)
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads that sit idle
            results = pool.map(_do, range(len(jobs)))
        yield _with_progress(results, len(jobs), description)
    finally:
        _jobs = ()
        pool.shutdown(cancel_futures=True)


def _become_helper() -> None:
    global _is_a_helper
    _is_a_helper = True
    for number in (signal.SIGINT, signal.SIGTERM):  # which then end it without a traceback
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _do(place: int) -> Any:
    return _jobs[place]()


def _with_progress(results: Iterator[T], count: int, description: str) -> Iterator[T]:
    """The bar appears only once the wait has become long."""
    start, advance = time.monotonic(), None
    with ExitStack() as stack:
        for done, result in enumerate(results, start=1):
            if advance is None and done < count and not _is_a_helper and time.monotonic() > start + _QUIET_SECONDS:
                bar = stack.enter_context(progress_bar())
                advance = partial(bar.update, bar.add_task(description, total=count))
                if not bar.console.is_terminal:
                    note(f"{description}: {done} of {count} are done.")
            if advance:
                advance(completed=done)
            yield result
