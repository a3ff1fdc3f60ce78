"""The supervisor's handle on a worker process and everything that it starts."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path

import psutil

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "LOKY_MAX_CPU_COUNT",
)
_FAMILY_REFRESH_SECONDS = 0.5  # listing children reads all of /proc


class WorkerProcess:
    def __init__(self, threads: int, log: Path) -> None:
        self.connection, theirs = Pipe()
        their_lifeline, self._lifeline = os.pipe()
        self._log = log
        descriptors = (theirs.fileno(), their_lifeline)
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        with log.open("ab") as output:
            # -P: a folder called `experiments` or `glide` in the working directory must not shadow ours.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "experiments.running.worker", *map(str, descriptors)],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=descriptors,
                env=environment,
                start_new_session=True,
            )
        theirs.close()
        os.close(their_lifeline)
        self._family: list[psutil.Process] = []
        self._family_listed = 0.0

    def _list_family(self) -> None:
        """Those seen before stay listed: an orphan is no longer anyone's child."""
        self._family = [member for member in self._family if member.is_running()]
        with suppress(psutil.Error):
            head = psutil.Process(self._process.pid)
            self._family = list({*self._family, head, *head.children(recursive=True)})
        self._family_listed = time.monotonic()

    def memory(self) -> int:
        """Resident bytes of the worker and its children."""
        if time.monotonic() > self._family_listed + _FAMILY_REFRESH_SECONDS:
            self._list_family()
        total = 0
        for member in self._family:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def clear_log(self) -> None:
        os.truncate(self._log, 0)

    def last_words(self) -> tuple[str, str]:
        """How the process ended, and the end of what it printed."""
        code = self._process.wait()
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        return f"the process ended with {how}", self._log.read_bytes()[-8000:].decode(errors="replace")

    def kill(self) -> None:
        if self.connection.closed:
            return
        if self._process.returncode is None:
            self._list_family()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        for member in self._family:
            with suppress(psutil.Error):
                member.kill()
        self._process.wait()
        self.connection.close()
        os.close(self._lifeline)
