"""The handle on the process of a user's function. No code of the user's is imported on this side."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import psutil

from baselines.protocol import Context
from experiments.user_code.libraries import installed_version
from experiments.user_code.tracing import Loaded, read_log, with_tracer
from glide.files.named_graph import log as notes
from glide.files.thresholds import Reading
from glide.graph import Graph

_SECONDS_BETWEEN_LOOKS = 0.1
_OF_EVERY_TABLE = ("numpy", "pandas")  # the host has loaded them before the function asks


class FunctionFailedError(Exception):
    def __init__(self, failure: dict[str, Any]) -> None:
        super().__init__(failure["reason"])
        self.failure = failure


class HostEndedError(Exception):
    def __init__(self, code: int) -> None:
        super().__init__(f"its process ended with {f'signal {-code}' if code < 0 else f'exit code {code}'}")
        self.code = code


class HostedFit(NamedTuple):
    graph: Graph
    seconds: float  # without imports
    import_seconds: float
    peak_bytes: int


class Host:
    def __init__(
        self, target: str, requires: Sequence[str], log: Path, output: int | None = None, group: str = "method"
    ) -> None:
        """`log` is a new file for the trace of the import. What the function prints goes to `output`."""
        self._connection, theirs = Pipe()
        self._is_busy = False
        began = time.time()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "experiments.user_code.host", str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=[theirs.fileno()],
            env=os.environ | with_tracer() | {"PYTHONHASHSEED": "0"},
        )
        theirs.close()
        try:
            self._send((group, target, list(requires), str(log)))
            self.parameters, self.takes_any_parameter, self._can_fork = self._receive()
        except BaseException:
            self.close()
            raise
        of_tables = Loaded(libraries={name: installed_version(name) or "" for name in _OF_EVERY_TABLE})
        self.loaded = read_log(log, began, Path(target.rpartition(":")[0]).absolute().parent).followed_by(of_tables)

    @property
    def is_open(self) -> bool:
        return not self._connection.closed

    def fit(
        self,
        table: pd.DataFrame,
        parameters: Mapping[str, Any],
        context: Context,
        reading: Reading,
        log: Path,
        on_start: Callable[[int], None],
    ) -> HostedFit:
        (graph, seconds, import_seconds), peak = self.call(
            (table, dict(parameters), vars(context), reading), log, on_start
        )
        return HostedFit(graph, seconds, import_seconds, peak)

    def call(
        self, arguments: tuple[Any, ...], log: Path, on_start: Callable[[int], None], seconds: float = math.inf
    ) -> tuple[Any, int]:
        """What calls.py returns, and the peak of memory. `on_start` gets the process of the call.

        A host that cannot fork serves one call alone.
        """
        try:
            self._is_busy = True
            self._send(str(log))
            on_start(self._receive())
            self._send(arguments)
            answer = self._receive(seconds)
            self._is_busy = False
            return answer
        except FunctionFailedError:
            self._is_busy = False
            raise
        finally:
            if self._is_busy or not self._can_fork:
                self.close()

    def close(self) -> None:
        self._connection.close()
        with suppress(psutil.Error):  # a call may be under way
            for child in psutil.Process(self._process.pid).children(recursive=True) if self._is_busy else ():
                child.kill()
        self._process.kill()
        self._process.wait()

    def _send(self, message: object) -> None:
        try:
            self._connection.send(message)
        except ConnectionError:
            raise HostEndedError(self._process.wait()) from None

    def _receive(self, seconds: float = math.inf) -> Any:
        deadline = time.monotonic() + seconds
        while True:
            # A child of the host may hold the channel open after the host has died.
            while not self._connection.poll(_SECONDS_BETWEEN_LOOKS):
                if self._process.poll() is not None and not self._connection.poll():
                    raise HostEndedError(self._process.returncode)
                if time.monotonic() > deadline:
                    raise TimeoutError(f"it took over {seconds:g} s")
            try:
                kind, content = self._connection.recv()
            except (EOFError, OSError):
                raise HostEndedError(self._process.wait()) from None
            if kind == "failed":
                raise FunctionFailedError(content)
            if kind != "note":
                return content
            notes.warning("%s", content)
