"""A user's method, simulator or metric as the loader gives it, and the calls of the last two."""

import math
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from experiments.user_code.fingerprints import Code, StoredCode
from experiments.user_code.hosting import Host
from experiments.user_code.tracing import read_log
from glide.errors import InputError

_STANDARD_ERROR = 2  # gets what the function prints


@dataclass(frozen=True)
class UserFunction:
    group: str  # of its YAML: method, dataset or metric
    name: str
    version: str
    target: str  # file.py:name or module:name; empty for a program
    code: Code
    definition: dict[str, Any]  # its entries other than parameters
    accepted: list[str] = field(default_factory=list)  # the names of its parameters


class HostedFunction:
    """Keeps the function imported from one call to the next."""

    def __init__(self, function: UserFunction) -> None:
        self._function = function
        self._host: Host | None = None

    def start(self) -> Host:
        if self._host is None or not self._host.is_open:
            function = self._function
            with tempfile.TemporaryDirectory(prefix="glide-bench-") as folder:
                self._host = Host(function.target, (), Path(folder, "trace"), _STANDARD_ERROR, function.group)
        return self._host

    def call(self, *arguments: Any, seconds: float = math.inf) -> tuple[Any, StoredCode]:
        """Its answer, and what it loaded."""
        host, code, began = self.start(), self._function.code, time.time()
        with tempfile.TemporaryDirectory(prefix="glide-bench-") as folder:
            answer = host.call(arguments, trace := Path(folder, "trace"), lambda process: None, seconds)[0]
            loaded = host.loaded.followed_by(read_log(trace, began, code.folder))
        if edited := code.edited_file(loaded):
            raise InputError(f"{Path(edited).name} was edited after the command began. Run the command again.")
        return answer, code.stored(loaded)

    def close(self) -> None:
        if self._host is not None:
            self._host.close()
