"""A user's own function from a table to a graph, as a method."""

import builtins
import importlib
import importlib.util
import inspect
import random
import sys
import threading
import time
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from baselines.adapters.own_graph import own_graph
from baselines.protocol import Context, Method
from glide.files.thresholds import Reading
from glide.graph import Graph


@cache
def load_function(target: str) -> Callable[..., Any]:
    """`target` is `path/to/file.py:name` or `module:name`."""
    place, _, name = target.rpartition(":")
    if not place.endswith(".py"):
        return getattr(importlib.import_module(place), name)
    _add_to_path(Path(place))
    spec = importlib.util.spec_from_file_location(f"user_method_{zlib.crc32(place.encode()):x}", place)
    if spec is None or spec.loader is None:
        raise ImportError(f"Cannot import {place}")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


def _add_to_path(file: Path) -> None:
    """Its neighbours come before installed libraries, unless the file wraps a library and has that one's name."""
    is_wrapper = file.stem.isidentifier() and PathFinder.find_spec(file.stem) is not None
    of_libraries = [place for place, entry in enumerate(sys.path) if entry.endswith("-packages") and not is_wrapper]
    sys.path.insert(min(of_libraries, default=len(sys.path)), str(file.parent))


def as_method(
    target: str, reading: Reading, data: tuple[str, ...], requires: tuple[str, ...], takes_gaps: bool
) -> Method:
    def fit(table: pd.DataFrame, parameters: Mapping[str, Any], context: Context) -> Graph:
        return call_function(target, table, parameters, context, reading)[0]

    return Method(fit, str(reading.returns), dict, data, requires, takes_sites=True, takes_gaps=takes_gaps)


def call_function(
    target: str, table: pd.DataFrame, parameters: Mapping[str, Any], context: Context, reading: Reading
) -> tuple[Graph, float, float]:
    """Its graph, its seconds without imports, and the seconds of those."""
    function = load_function(target)
    offered: dict[str, Any] = {
        "seed": context.seed,
        "threads": context.threads,
        "device": context.device,
        "sites": context.sites,
        "targets": context.targets,
    }
    wanted = {key: value for key, value in offered.items() if key in inspect.signature(function).parameters}
    names, table = list(table.columns), _with_numbered_categories(table)
    seed_global_generators(context.seed)
    with _watching_imports(context.seed) as imports:
        start = time.perf_counter()
        given = function(table, **(wanted | dict(parameters)))
        seconds = time.perf_counter() - start
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):  # whatever the function has set
        return own_graph(given, names, reading), seconds - imports.seconds, imports.seconds


def seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)


@dataclass
class _Imports:
    seconds: float = 0
    is_under_way: bool = False


@contextmanager
def _watching_imports(seed: int) -> Iterator[_Imports]:
    """Times the imports in a function's body, and seeds torch if one of them loads it."""
    imports, plain_import, thread = _Imports(), builtins.__import__, threading.get_ident()

    def watched_import(*arguments: Any, **options: Any) -> Any:
        if imports.is_under_way or threading.get_ident() != thread:
            return plain_import(*arguments, **options)
        imports.is_under_way, had_torch, start = True, "torch" in sys.modules, time.perf_counter()
        try:
            return plain_import(*arguments, **options)
        finally:
            if not had_torch and (torch := sys.modules.get("torch")):
                torch.manual_seed(seed)
            imports.is_under_way = False
            imports.seconds += time.perf_counter() - start

    builtins.__import__ = watched_import
    try:
        yield imports
    finally:
        builtins.__import__ = plain_import


def _with_numbered_categories(table: pd.DataFrame) -> pd.DataFrame:
    """Functions are promised whole numbers as categories, whatever labels a file had."""
    table = table.copy(deep=False)
    for name, series in table.select_dtypes("category").items():
        if not pd.api.types.is_integer_dtype(series.cat.categories):
            table[name] = series.cat.rename_categories(range(len(series.cat.categories)))
    return table
