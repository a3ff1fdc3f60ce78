"""Keeps the report of a folder up to date while a sweep runs."""

import os
import subprocess
import sys
import time
from pathlib import Path

REFRESH_SECONDS = 120.0
_MOST_SHARE_OF_A_CORE = 0.05  # for refreshing, which competes with fits that are being timed


class ReportRefresher:
    """Writes the report in a process of its own, since the supervisor must not stop watching the limits."""

    def __init__(self, out: Path) -> None:
        self._is_outdated = False
        self._command = [sys.executable, "-P", "-m", "experiments.cli", "report", str(out)]
        self._process: subprocess.Popen[bytes] | None = None
        self._started, self._pause = time.monotonic(), REFRESH_SECONDS

    def on_record(self) -> None:
        self._is_outdated = True

    def poll(self) -> None:
        elapsed = time.monotonic() - self._started
        if self._process is not None:
            if self._process.poll() is not None:
                self._process, self._pause = None, max(REFRESH_SECONDS, elapsed / _MOST_SHARE_OF_A_CORE)
        elif self._is_outdated and elapsed > self._pause:
            self._is_outdated, self._started = False, time.monotonic()
            quiet = subprocess.DEVNULL
            on_one_core = os.environ | {"LOKY_MAX_CPU_COUNT": "1"}
            self._process = subprocess.Popen(self._command, stdin=quiet, stdout=quiet, stderr=quiet, env=on_one_core)

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
