"""What the user sees while a sweep runs on this machine: a bar with the time left."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from rich.progress import Progress

from experiments.output.console import note, progress_bar
from experiments.running.forecast import Forecast, duration
from experiments.running.plan import Run

_ESTIMATE_SECONDS = 2


class Watcher(Protocol):
    """Follows a sweep from outside. It must return at once, since the supervisor has limits to watch."""

    def on_record(self) -> None: ...

    def poll(self) -> None: ...

    def stop(self) -> None: ...


class SweepProgress:
    def __init__(
        self, runs: Sequence[Run], forecast: Forecast, workers: int, bar: Progress, watcher: Watcher | None
    ) -> None:
        self._left, self._total = {run.key: run for run in runs}, len(runs)
        self._forecast, self._workers, self._bar, self._watcher = forecast, workers, bar, watcher
        self._task = bar.add_task("Runs", total=len(runs))
        self._elapsed: dict[str, float] = {}
        self._estimated_at = float("-inf")

    def on_end(self, run: Run, status: str) -> None:
        del self._left[run.key]
        self._bar.advance(self._task)
        if self._watcher:
            self._watcher.on_record()
        done = self._total - len(self._left)
        # A log file shows no bar, so it gets a line for every tenth of the runs and for each slow one.
        if status != "ok" or (not sys.stderr.isatty() and (run.phase or done % -(-self._total // 10) == 0)):
            note(f"[{done}/{self._total}] {run}: {status}" + (f"; {self._time_left()}" if self._left else ""))

    def on_poll(self, elapsed: dict[str, float]) -> None:
        """`elapsed` has the seconds for which each fit that is under way has run, by key."""
        self._elapsed = elapsed
        if time.monotonic() > self._estimated_at + _ESTIMATE_SECONDS or not self._left:
            self._estimated_at = time.monotonic()
            self._bar.update(self._task, description=f"Runs, {self._time_left()}" if self._left else "Runs")
        if self._watcher:
            self._watcher.poll()

    def _time_left(self) -> str:
        return f"about {duration(self._forecast.wait(self._left.values(), self._workers, self._elapsed))} left"


@contextmanager
def sweep_progress(
    runs: Sequence[Run], forecast: Forecast, workers: int, watcher: Watcher | None = None
) -> Iterator[SweepProgress]:
    try:
        with progress_bar() as bar:
            yield SweepProgress(runs, forecast, workers, bar, watcher)
    finally:
        if watcher:
            watcher.stop()
