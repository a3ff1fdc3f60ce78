"""Runs a fit beside the main thread, which stays free to notice Ctrl-C and to report progress.

Python handles a signal only between its own steps, and a kernel is one step however long it takes.
"""

import contextvars
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

from glide.runtime.compiling import seconds_of_compiling
from glide.runtime.threads import Threads

Result = TypeVar("Result")

PROGRESS_LOG = logging.getLogger("glide.progress")
_QUIET_SECONDS, _SECONDS_BETWEEN_REPORTS = 3.0, 0.5
_SECONDS_TO_WIND_UP = 0.5


class Stopwatch:
    """Times the stages of one fit, and holds its one deadline. Time spent on compiling does not count towards that."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.seconds: dict[str, float] = {}
        self.stage = ""  # the latest to begin
        self.detail = ""  # how far the fit has come, in words
        self.deadline = time.monotonic() - seconds_of_compiling() + (time_limit or math.inf)
        self.has_cut_short = False

    def is_up(self) -> bool:
        """Whoever asks must stop if it is, since the result will say that work was left undone."""
        self.has_cut_short = self.has_cut_short or time.monotonic() - seconds_of_compiling() > self.deadline
        return self.has_cut_short

    @contextmanager
    def __call__(self, stage: str) -> Iterator[None]:
        start, self.stage = time.perf_counter(), stage
        yield
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - start


def watched(work: Callable[[], Result], threads: Threads, stopwatch: Stopwatch) -> Result:
    """The result of `work`. On any exception here, such as KeyboardInterrupt, its kernels are told to stop."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    start, worker = time.monotonic(), threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True)
    try:
        worker.start()
        while not wait([outcome], _SECONDS_BETWEEN_REPORTS).done:
            if (seconds := time.monotonic() - start) > _QUIET_SECONDS:
                parts = (f"{seconds:.0f} s", f"{stopwatch.stage} ({threads.share_done():.0%})", stopwatch.detail)
                PROGRESS_LOG.info("Fitting: %s", ", ".join(filter(None, parts)))
    except BaseException:
        threads.stop[0] = True
        wait([outcome], _SECONDS_TO_WIND_UP)
        raise
    return outcome.result()
