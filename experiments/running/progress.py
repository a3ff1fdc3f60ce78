"""What the user sees while a sweep runs on this machine: a bar with the time left, and a report that keeps up."""

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich.progress import Progress

from experiments.console import note, progress_bar
from experiments.plan import Run
from experiments.running.forecast import Forecast, duration

REFRESH_SECONDS = 120.0
_MOST_SHARE_OF_A_CORE = 0.05  # for refreshing, which competes with fits that are being timed
_ESTIMATE_SECONDS = 2


class ReportRefresher:
    """Writes the report in a process of its own, since the supervisor must not stop watching the limits."""

    def __init__(self, out: Path) -> None:
        self.is_outdated = False
        self._command = [sys.executable, "-P", "-c", "from experiments.cli import main; main()", "report", str(out)]
        self._process: subprocess.Popen[bytes] | None = None
        self._started, self._pause = time.monotonic(), REFRESH_SECONDS

    def poll(self) -> None:
        elapsed = time.monotonic() - self._started
        if self._process is not None:
            if self._process.poll() is not None:
                self._process, self._pause = None, max(REFRESH_SECONDS, elapsed / _MOST_SHARE_OF_A_CORE)
        elif self.is_outdated and elapsed > self._pause:
            self.is_outdated, self._started = False, time.monotonic()
            quiet = subprocess.DEVNULL
            self._process = subprocess.Popen(self._command, stdin=quiet, stdout=quiet, stderr=quiet)

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()


class SweepProgress:
    def __init__(
        self, runs: Sequence[Run], forecast: Forecast, workers: int, bar: Progress, refresher: ReportRefresher | None
    ) -> None:
        self._left, self._total = {run.key: run for run in runs}, len(runs)
        self._forecast, self._workers, self._bar, self._refresher = forecast, workers, bar, refresher
        self._task = bar.add_task("Runs", total=len(runs))
        self._elapsed: dict[str, float] = {}
        self._estimated_at = float("-inf")

    def on_end(self, run: Run, status: str) -> None:
        del self._left[run.key]
        self._bar.advance(self._task)
        if self._refresher:
            self._refresher.is_outdated = True
        done = self._total - len(self._left)
        # A log file shows no bar, so it gets a line for every tenth of the runs and for each slow one.
        if status != "ok" or (not sys.stderr.isatty() and (run.phase or done % -(-self._total // 10) == 0)):
            note(f"[{done}/{self._total}] {run}: {status}" + f"; {self._time_left()}" * bool(self._left))

    def on_poll(self, elapsed: dict[str, float]) -> None:
        """`elapsed` has the seconds for which each fit that is under way has run, by key."""
        self._elapsed = elapsed
        if time.monotonic() > self._estimated_at + _ESTIMATE_SECONDS or not self._left:
            self._estimated_at = time.monotonic()
            self._bar.update(self._task, description=f"Runs, {self._time_left()}" if self._left else "Runs")
        if self._refresher:
            self._refresher.poll()

    def _time_left(self) -> str:
        return f"about {duration(self._forecast.wait(self._left.values(), self._workers, self._elapsed))} left"


@contextmanager
def sweep_progress(runs: Sequence[Run], forecast: Forecast, workers: int, out: Path | None) -> Iterator[SweepProgress]:
    """With `out`, the report there is refreshed."""
    refresher = ReportRefresher(out) if out else None
    try:
        with progress_bar() as bar:
            yield SweepProgress(runs, forecast, workers, bar, refresher)
    finally:
        if refresher:
            refresher.stop()
