"""Graphs as Python holds them: arrays, tensors, DataFrames, graphs of networkx, and lists of edges."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.files.edge_attributes import ENDS, Listed, graph_of_listed, is_mark
from glide.files.graph_matrices import Matrix
from glide.files.named_graph import NamedGraph
from glide.graph import Graph

_FORMS = "Give a square matrix in which the row causes the column, a graph of networkx, or a list of (cause, effect)."


def from_object(given: Any, names: Sequence[str] | None, source: object) -> NamedGraph | Matrix:
    """`names` are those of the table's columns, for which whole numbers stand by position."""

    known = set(names or ())

    def name_of(node: Any) -> str:
        is_position = names is not None and isinstance(node, Integral) and str(node) not in known
        return names[int(node)] if names and is_position and 0 <= int(node) < len(names) else str(node)

    if isinstance(given, Graph):
        return NamedGraph.of_graph(given)
    if hasattr(given, "is_directed") and hasattr(given, "adj"):
        mark = "->" if given.is_directed() else "--"
        listed = [Listed(name_of(a), mark, name_of(b), data) for a, b, data in given.edges(data=True)]
        return graph_of_listed(map(name_of, given), listed, source)
    if isinstance(given, pd.DataFrame) and (ends := _ends_of(given)):
        rows = given.to_dict("records")
        listed = [Listed(name_of(row.pop(ends[0])), "->", name_of(row.pop(ends[1])), row) for row in rows]
        return graph_of_listed(None, listed, source, is_table=True)
    if _is_edge_list(given, names):
        listed = [Listed(name_of(edge[0]), "->", name_of(edge[1]), _attributes(edge, source)) for edge in given]
        return graph_of_listed(None, listed, source)
    return _matrix(given, names, source)


def _ends_of(frame: pd.DataFrame) -> list[Any] | None:
    label_of = {str(label).casefold(): label for label in frame.columns}
    ends = next((pair for pair in ENDS if set(pair) <= label_of.keys()), None)
    return [label_of[end] for end in ends] if ends and set(frame.index) != set(frame.columns) else None


def _is_edge_list(given: Any, names: Sequence[str] | None) -> bool:
    """Rows of numbers are a matrix if they are lists, or if they have the right size."""
    if not isinstance(given, list | tuple | set | frozenset) and not type(given).__name__.endswith("View"):
        return False
    if not all(isinstance(edge, tuple | list) and len(edge) in (2, 3) for edge in given):
        return False
    if any(isinstance(part, str | Mapping) for edge in given for part in edge):
        return True
    is_square = all(len(edge) == len(given) for edge in given) and (names is None or len(given) == len(names))
    return not given or (not is_square and all(isinstance(edge, tuple) for edge in given))


def _attributes(edge: Sequence[Any], source: object) -> Mapping[Any, Any]:
    third = edge[2] if len(edge) == 3 and edge[2] is not None else {}
    if isinstance(third, Mapping):
        return third
    if isinstance(third, Real) or (isinstance(third, str) and is_mark(third)):
        return {"marks" if isinstance(third, str) else "score": third}
    raise InputError(f"{source} has the edge {edge!r}. After cause and effect may come a score, marks or a dict.")


def _matrix(given: Any, names: Sequence[str] | None, source: object) -> Matrix:
    kind, labels = type(given).__name__, None
    if isinstance(given, pd.DataFrame):
        given, labels = _labelled(given, names, source)
    if hasattr(given, "detach"):  # a tensor, which may be on a GPU, be sparse or carry gradients
        given = given.detach().cpu().to_dense().double().numpy()
    try:
        values = np.atleast_1d(np.asarray(given.toarray() if hasattr(given, "toarray") else given, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{source} is a {kind}, which is no graph. {_FORMS}") from None
    labels = labels or (None if names is None else list(names))
    size = len(values) if labels is None else len(labels)
    # NaN at both ends of a few pairs is a code. Any other is the sign of a fit that went wrong.
    is_gap = np.isnan(values)
    if (
        values.shape != (size, size)
        or (is_gap != is_gap.T).any()
        or is_gap.sum() - is_gap.trace() >= max(size * (size - 1), 1)
    ):
        raise InputError(
            f"{source} must be a {size} × {size} matrix without NaN, in which the row causes the column, or else a "
            f"graph of networkx or a list of (cause, effect); it is a {kind} of shape {values.shape}."
        )
    return Matrix(labels, values)


def _labelled(
    frame: pd.DataFrame, names: Sequence[str] | None, source: object
) -> tuple[pd.DataFrame, list[str] | None]:
    """With its rows in the order of its columns. Labels that name no column at all count by position."""
    rows, columns = ([str(label) for label in labels] for labels in (frame.index, frame.columns))
    if sorted(rows) == sorted(columns) and len(set(rows)) == len(rows):
        place = {label: i for i, label in enumerate(rows)}
        frame = frame.iloc[[place[label] for label in columns]]
    elif isinstance(frame.columns, pd.RangeIndex):
        columns = rows
    elif not isinstance(frame.index, pd.RangeIndex) and not set(names or rows).isdisjoint([*rows, *columns]):
        raise InputError(f"{source} has other labels on its rows than on its columns. Give both the nodes' names.")
    is_bare = isinstance(frame.columns, pd.RangeIndex) and isinstance(frame.index, pd.RangeIndex)
    return frame, None if is_bare or (names is not None and set(names).isdisjoint(columns)) else columns
