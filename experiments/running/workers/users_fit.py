"""One fit of a user's function or program, as a worker sees it: apart from the worker, and traced."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from baselines.protocol import Context, Method
from experiments.config.method_config import MethodConfig
from experiments.user_code.digests import digest_of
from experiments.user_code.hosting import Host
from experiments.user_code.tracing import Loaded, read_log, tracing_children, with_named_files
from glide.files.named_graph import log
from glide.graph import Graph

_SLOW_IMPORT_SECONDS = 0.5

_hosts: dict[str, Host] = {}  # a worker serves one function


class UsersFit:
    def __init__(self, config: MethodConfig, trace: Path, on_start: Callable[[int], None]) -> None:
        """`on_start` gets the process in which a function runs."""
        self._config, self._trace, self._on_start = config, trace, on_start
        self._before, self._began = Loaded(), time.time()
        self.overhead = 0.0  # the seconds of imports and of passing the table, which are not the method's
        self.peak_bytes = 0

    def method(self) -> Method:
        """A function is imported by now, so that its clock does not count that."""
        config = self._config
        if config.function:
            if config.function not in _hosts or not _hosts[config.function].is_open:
                _hosts[config.function] = Host(config.function, config.requires, self._trace.with_suffix(".import"))
            self._before = _hosts[config.function].loaded
            return config.load(self._hosted_fit)
        named = with_named_files([Path(file) for file in (config.code.imported if config.code else ())])
        self._before, program = Loaded({str(path): digest_of(path) for path in named}), config.load()

        def traced_fit(table: pd.DataFrame, parameters: Mapping[str, Any], context: Context) -> Graph:
            with tracing_children(self._trace):
                return program.fit(table, parameters, context)

        return replace(program, fit=traced_fit)

    def _hosted_fit(self, table: pd.DataFrame, parameters: Mapping[str, Any], context: Context) -> Graph:
        config, start = self._config, time.perf_counter()
        fit = _hosts[config.function].fit(table, parameters, context, config.reading, self._trace, self._on_start)
        self.overhead, self.peak_bytes = time.perf_counter() - start - fit.seconds, fit.peak_bytes
        if fit.import_seconds > _SLOW_IMPORT_SECONDS:
            log.warning(
                "%s imports libraries in its body, which each fit does anew. That is not counted as its time, but the "
                "sweep is quicker if they are imported at the top of its file.",
                config.name,
            )
        return fit.graph

    def loaded(self) -> Loaded:
        folder = self._config.code.folder if self._config.code else Path.cwd()
        return self._before.followed_by(read_log(self._trace, self._began, folder))
