"""Scores what a method returns against the truth, as the harness does."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.graph import Graph
from glide.metrics import score
from glide.metrics.table import Value
from glide.runtime.checks import check_choice


def evaluate(truth: Any, found: Any, returns: str = "dag") -> dict[str, Value]:
    """The metrics of docs/metrics.md, by name. One that does not apply is None.

    `truth` is the `truth` of `datagen.simulate`, or a matrix. `found` is a square array, sparse matrix, tensor or
    DataFrame in which the row causes the column, or the `graph_` of a fitted estimator. With `returns="cpdag"`, an
    entry both ways is an undirected edge and not a cycle.
    """
    check_choice("returns", returns, ("dag", "cpdag"))
    if not isinstance(truth, Graph):
        names = truth.columns if isinstance(truth, pd.DataFrame) else range(len(_as_matrix(truth)))
        truth = as_graph(truth, list(names), "dag")
    return score(truth, as_graph(found, truth.names, returns))


def as_graph(found: Any, names: Sequence[Hashable], returns: str) -> Graph:
    """Over these names, which a matrix without its own has in this order."""
    if isinstance(found, Graph):
        place = {name: i for i, name in enumerate(names)}
        for name in (name for name in found.names if name not in place):
            raise InputError(f"The found graph has the node {name!r}, which the truth lacks. Use the same names.")
        return Graph.from_edges(names, ((place[found.names[i]], place[found.names[j]], m) for i, j, m in found.edges))
    if isinstance(found, pd.DataFrame) and set(found.index) == set(found.columns) == set(names):
        found = found.loc[list(names), list(names)]
    matrix = _as_matrix(found)
    if matrix.shape != (len(names), len(names)) or np.isnan(matrix).any():
        raise InputError(
            f"The function must return a {len(names)} × {len(names)} matrix without NaN, in which the row causes the "
            f"column; it returned a {type(found).__name__} of shape {matrix.shape}."
        )
    return Graph.from_adjacency(names, matrix, mutual_is_undirected=returns != "dag")


def _as_matrix(found: Any) -> np.ndarray:
    if hasattr(found, "detach"):  # a tensor, which may be on a GPU, be sparse or carry gradients
        found = found.detach().cpu().to_dense().double().numpy()
    try:
        return np.atleast_1d(np.asarray(found.toarray() if hasattr(found, "toarray") else found, dtype=float))
    except (TypeError, ValueError):
        raise InputError(
            f"A {type(found).__name__} is no matrix of numbers. Give one in which the row causes the column."
        ) from None
