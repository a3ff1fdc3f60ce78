"""The supervisor's handle on a worker process and everything that it starts."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path

import psutil

from baselines.adapters.descendants import kill_marked, new_mark

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "LOKY_MAX_CPU_COUNT",
)
_SECONDS_BETWEEN_SCANS, _SECONDS_BEFORE_KILLING = 1.0, 0.05
_SECONDS_BETWEEN_SHARES = 0.25
_MOST_BYTES_OF_LOG, _BYTES_OF_LAST_WORDS = 1_000_000, 8000
_PROCESSES_OF_A_PLAIN_WORKER = 2  # itself, and the small one that waits for the supervisor's end


class ProcessTree:
    """Who started whom. Finding that out reads all of /proc, so one scan serves all workers for a while."""

    def __init__(self) -> None:
        self._children: dict[int, list[psutil.Process]] = {}
        self.scanned = float("-inf")

    def scan_if_older(self, seconds: float) -> None:
        if time.monotonic() > self.scanned + seconds:
            self._children = {}
            for process in psutil.process_iter():
                with suppress(psutil.Error):
                    self._children.setdefault(process.ppid(), []).append(process)
            self.scanned = time.monotonic()

    def descendants(self, pid: int) -> list[psutil.Process]:
        found = list(self._children.get(pid, ()))
        for process in found:
            found += self._children.get(process.pid, ())
        return found


def _share_of_memory(process: psutil.Process) -> int:
    """Its proportional set size. Where the system has none, it is the memory that is the process's alone."""
    try:
        memory = process.memory_full_info()
    except psutil.AccessDenied:
        return process.memory_info().rss
    return getattr(memory, "pss", memory.uss)


class WorkerProcess:
    def __init__(self, threads: int, log: Path, tree: ProcessTree) -> None:
        self.connection, theirs = Pipe()
        their_lifeline, self._lifeline = os.pipe()
        self._log, self._mark = log, new_mark()
        descriptors = (theirs.fileno(), their_lifeline)
        environment = os.environ | self._mark | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        with log.open("ab") as output:
            # -P: a folder called `experiments` or `glide` in the working directory must not shadow ours.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "experiments.running.workers.worker", *map(str, descriptors), *self._mark],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=descriptors,
                env=environment,
                start_new_session=True,
            )
        theirs.close()
        os.close(their_lifeline)
        self._tree, self._family_listed = tree, float("-inf")
        self._shares, self._shares_read = 0, float("-inf")
        self._family = {psutil.Process(self._process.pid)}
        self._fit: psutil.Process | None = None  # the process of a fit that does not run in the worker itself
        self.owner: tuple[str, str] | None = None  # whose fits it does, once it has done one

    def measure_from(self, pid: int | None) -> None:
        """The memory of this process and its children stands for the worker's, or with None all count again."""
        self._fit, self._shares, self._shares_read = None, 0, float("-inf")
        with suppress(psutil.Error):
            self._fit = psutil.Process(pid) if pid else None
            self._family |= {self._fit} if self._fit else set()

    def _list_family(self, at_most_seconds_old: float) -> None:
        """Those seen before stay listed: an orphan is no longer anyone's child."""
        self._tree.scan_if_older(at_most_seconds_old)
        if self._family_listed != self._tree.scanned:
            self._family |= set(self._tree.descendants(self._process.pid))
            self._family_listed = self._tree.scanned

    def memory(self) -> int:
        """Resident bytes of the worker and its children. A page that several of them share counts once."""
        self._list_family(_SECONDS_BETWEEN_SCANS)
        resident = self._of_each(lambda member: member.memory_info().rss)
        if len(resident) <= (1 if self._fit else _PROCESSES_OF_A_PLAIN_WORKER):
            return sum(resident)
        # The kernel must walk all pages to tell who shares them, so that is asked less often.
        if time.monotonic() > self._shares_read + _SECONDS_BETWEEN_SHARES:
            self._shares, self._shares_read = sum(self._of_each(_share_of_memory)), time.monotonic()
        return max(self._shares, *resident)

    def _of_each(self, measure: Callable[[psutil.Process], int]) -> list[int]:
        found = []
        for member in [self._fit, *self._tree.descendants(self._fit.pid)] if self._fit else list(self._family):
            try:
                found.append(measure(member))
            except psutil.Error:
                self._family.discard(member)
        return found

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def ended_by_sigkill(self) -> bool:
        return self._process.returncode == -signal.SIGKILL

    def clear_log(self) -> None:
        os.truncate(self._log, 0)

    def trim_log(self) -> None:
        """Only its end is ever read."""
        if self._log.stat().st_size > _MOST_BYTES_OF_LOG:
            end = self._end_of_log()
            self._log.write_bytes(end)

    def _end_of_log(self) -> bytes:
        with self._log.open("rb") as log:
            log.seek(max(log.seek(0, os.SEEK_END) - _BYTES_OF_LAST_WORDS, 0))
            return log.read(_BYTES_OF_LAST_WORDS)

    def last_words(self) -> tuple[str, str]:
        """How the process ended, and the end of what it printed."""
        code = self._process.wait()
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        return f"the process ended with {how}", self._end_of_log().decode(errors="replace")

    def kill(self) -> None:
        """It does not wait for the end, which takes the system a while for a large process."""
        if self.connection.closed:
            return
        if self._process.returncode is None:
            self._list_family(_SECONDS_BEFORE_KILLING)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        for member in self._family:
            with suppress(psutil.Error):
                member.kill()
        kill_marked(self._mark)
        self.connection.close()
        os.close(self._lifeline)

    def wait(self) -> None:
        self._process.wait()
