"""How the host calls each kind of function, and reads what it returns. Only plain values leave the host."""

import gc
import inspect
import math
import random
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from baselines.adapters.function import call_function, load_function, seed_global_generators
from baselines.protocol import Context
from glide.errors import InputError
from glide.files.graphs import read_graph
from glide.files.named_graph import NamedGraph
from glide.files.thresholds import Reading
from glide.graph import Graph


def _call_method(
    target: str, table: pd.DataFrame, parameters: Mapping[str, Any], context: Mapping[str, Any], reading: Reading
) -> tuple[Graph, float, float]:
    return call_function(target, table, parameters, Context(**context), reading)


def _call_simulator(
    target: str, name: str, arguments: Mapping[str, Any], seed: int
) -> tuple[pd.DataFrame, NamedGraph, bool]:
    """The table, its truth, and whether the function named the columns."""
    function = load_function(target)
    _reseed_existing_generators(seed)
    seed_global_generators(seed)
    returned = function(**arguments, **({"seed": seed} if "seed" in inspect.signature(function).parameters else {}))
    if not isinstance(returned, tuple | list) or len(returned) != 2:
        raise InputError(f"{name} returned {_described(returned)}. A simulator ends with `return table, truth`.")
    table, truth = returned
    table = table.to_pandas() if hasattr(table, "to_pandas") else table
    table = table.detach().cpu().numpy() if hasattr(table, "detach") else table
    if not isinstance(table, pd.DataFrame | dict) and getattr(table, "ndim", None) != 2:
        raise InputError(f"The table of {name} is {_described(table)}. Return a DataFrame or an array of rows first.")
    table = pd.DataFrame(table).reset_index(drop=True)
    has_names = list(table.columns) != list(range(table.shape[1]))
    names = [str(column) if has_names else f"X{column}" for column in table.columns]
    if len(set(names)) < len(names):
        raise InputError(f"The table of {name} has two columns of one name. Give each its own.")
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):  # whatever the function has set
        stated = read_graph(truth, Reading(f"The truth of {name}", "dag"), names)
    return table.set_axis(names, axis="columns"), stated, has_names


def _reseed_existing_generators(seed: int) -> None:
    """One that the simulator's file made at its import would give every seed the same table."""
    gc.unfreeze()
    for generator in gc.get_objects():
        if issubclass(type(generator), np.random.BitGenerator):
            generator.state = type(generator)([seed, generator.random_raw()]).state
        elif type(generator) is random.Random:
            generator.seed(f"{seed} {generator.random()}")


def fix_entropy() -> None:
    """A generator of NumPy's that is made without a seed then takes one from `random`, which the harness seeds."""
    np.random.bit_generator.randbits = random.getrandbits  # type: ignore[attr-defined]


def _call_metric(target: str, truth: Graph, found: Graph, parameters: Mapping[str, Any]) -> float | None:
    frames = [pd.DataFrame(graph.adjacency().astype(int), graph.names, graph.names) for graph in (truth, found)]
    seed_global_generators(0)
    value = load_function(target)(*frames, **parameters)
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if value is None or value is pd.NA:
        return None
    if not isinstance(value, Real) or math.isinf(value):
        raise InputError(f"It returned {_described(value)}. Return one finite number, or None where there is none.")
    return None if math.isnan(value) else float(value)


def _described(value: Any) -> str:
    if value is None or isinstance(value, float):
        return str(value)
    size = f" of shape {tuple(value.shape)}" if hasattr(value, "shape") else ""
    return f"a value of type {type(value).__name__}" + (f" with {len(value)} parts" if type(value) is tuple else size)


# By the config group of the function's YAML.
CALLS: dict[str, Callable[..., Any]] = {"method": _call_method, "dataset": _call_simulator, "metric": _call_metric}
