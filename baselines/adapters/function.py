"""A user's own function from a table to a graph, as a method."""

import importlib
import importlib.util
import inspect
import random
import re
import sys
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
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
    # The file may import its neighbours, as it could if it were run.
    sys.path.append(str(Path(place).parent))
    spec = importlib.util.spec_from_file_location(f"user_method_{zlib.crc32(place.encode()):x}", place)
    if spec is None or spec.loader is None:
        raise ImportError(f"Cannot import {place}")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


def as_method(
    target: str, reading: Reading, data: tuple[str, ...], requires: tuple[str, ...], takes_gaps: bool
) -> Method:
    def fit(table: pd.DataFrame, parameters: Mapping[str, Any], context: Context) -> Graph:
        function = load_function(target)
        offered: dict[str, Any] = {
            "seed": context.seed,
            "threads": context.threads,
            "device": context.device,
            "sites": context.sites,
            "targets": context.targets,
        }
        wanted = {key: value for key, value in offered.items() if key in inspect.signature(function).parameters}
        names = list(table.columns)
        _seed_global_generators(context.seed)
        return own_graph(function(_with_numbered_categories(table), **(wanted | dict(parameters))), names, reading)

    def warm_up() -> None:
        # torch can be seeded only once it is imported, which the function may do in its body.
        file = getattr(inspect.getmodule(load_function(target)), "__file__", None) or ""
        if file.endswith(".py") and re.search(rb"(?m)^\s*(import|from) torch\b", Path(file).read_bytes()):
            with suppress(ImportError):
                importlib.import_module("torch")

    return Method(fit, str(reading.returns), dict, data, requires, warm_up, takes_sites=True, takes_gaps=takes_gaps)


def _seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)


def _with_numbered_categories(table: pd.DataFrame) -> pd.DataFrame:
    """Functions are promised whole numbers as categories, whatever labels a file had."""
    table = table.copy(deep=False)
    for name, series in table.select_dtypes("category").items():
        if not pd.api.types.is_integer_dtype(series.cat.categories):
            table[name] = series.cat.rename_categories(range(len(series.cat.categories)))
    return table
