"""Hands a library only the columns that it can take, and puts its answer back under the table's names."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from glide.edge_scores import EdgeScores
from glide.errors import InputError
from glide.graph import Edge, Graph, edges_of_marks

COLLINEAR = 1e-12  # the share of a column's variance that others must leave unexplained, as in andrey
_MARGIN = 1.05  # since the library rounds otherwise

set_aside_log = logging.getLogger("glide.set_aside")


@dataclass(frozen=True)
class Usable:
    table: pd.DataFrame
    kept: list[int]
    matrix: np.ndarray  # rows by kept columns; categories as their codes

    @property
    def categorical(self) -> list[int]:
        dtypes = self.table.dtypes.iloc[self.kept]
        return [i for i, dtype in enumerate(dtypes) if isinstance(dtype, pd.CategoricalDtype)]

    def check_is_long(self, method: str) -> None:
        rows, size = self.matrix.shape
        if rows <= size:
            raise InputError(
                f"{method} needs more rows than columns, and there are {rows} rows for {size} usable columns. "
                "Use glide_plus, or fewer columns."
            )

    def sample(self, most_rows: int | None, seed: int) -> np.ndarray:
        """The matrix itself, or that many of its rows at random."""
        if most_rows is None or most_rows >= len(self.matrix):
            return self.matrix
        return self.matrix[np.random.default_rng(seed).permutation(len(self.matrix))[:most_rows]]

    def from_edges(self, edges: Iterable[Edge]) -> Graph:
        return Graph.from_edges(self.table.columns, ((self.kept[i], self.kept[j], marks) for i, j, marks in edges))

    def from_adjacency(self, matrix: np.ndarray, mutual_is_undirected: bool = False) -> Graph:
        return self.from_edges(Graph.from_adjacency(self.kept, matrix, mutual_is_undirected).edges)

    def from_weights(self, weights: np.ndarray, threshold: float = 0) -> Graph:
        """A weight is an edge if its size reaches the threshold, and a score in any case."""
        graph = self.from_adjacency(np.where(abs(weights) >= threshold, weights, 0))
        return replace(graph, scores=self.scores_of(weights))

    def scores_of(self, weights: np.ndarray) -> EdgeScores:
        return EdgeScores.of_matrix(weights).renumbered(self.kept)

    def from_marks(self, marks: np.ndarray) -> Graph:
        return self.from_edges(edges_of_marks(marks))


def usable(table: pd.DataFrame, full_rank: bool = False, collinear: float = COLLINEAR) -> Usable:
    """Without constant columns and, with `full_rank`, without exact sums of others; those stay isolated.

    Columns go in order of name, so that a library which breaks ties by position does not depend on the table's order.
    """
    order = sorted(range(table.shape[1]), key=lambda i: str(table.columns[i]))
    matrix = np.empty(table.shape, order="F")
    for place, i in enumerate(order):
        column = table.iloc[:, i]
        matrix[:, place] = column.cat.codes if isinstance(column.dtype, pd.CategoricalDtype) else column
    keep = np.flatnonzero(np.ptp(matrix, axis=0) > 0)
    if full_rank and len(keep) > 1:
        correlation = np.corrcoef(matrix[:, keep], rowvar=False)
        # In a wide table every column is a sum of others, so only copies can be told.
        choose = _independent if len(keep) < len(matrix) else _without_copies
        varying, keep = keep, keep[choose(correlation, collinear)]
        if names := [repr(table.columns[order[i]]) for i in np.setdiff1d(varying, keep)]:
            shown = ", ".join(names[:10])
            set_aside_log.info(
                "Methods that cannot take collinear columns leave out %s, which other columns determine.", shown
            )
    return Usable(table, [order[i] for i in keep], np.ascontiguousarray(matrix[:, keep]))


def _without_copies(correlation: np.ndarray, collinear: float) -> list[int]:
    return np.flatnonzero(~np.tril(1 - correlation**2 <= collinear, -1).any(axis=1)).tolist()


def _independent(correlation: np.ndarray, collinear: float) -> list[int]:
    """The libraries ask each column to vary given all others, which is more than given the earlier ones."""
    kept = _new_in_turn(correlation, collinear)
    while np.linalg.eigvalsh(among_kept := correlation[np.ix_(kept, kept)])[0] <= _MARGIN * collinear:
        values, vectors = np.linalg.eigh(among_kept)
        unexplained = 1 / (vectors**2 @ (1 / np.maximum(values, np.finfo(float).eps * values[-1])))
        if unexplained.min() > _MARGIN * collinear:
            break
        del kept[int(unexplained.argmin())]
    return kept


def _new_in_turn(correlation: np.ndarray, collinear: float) -> list[int]:
    """A Cholesky factorisation that passes over each column which the earlier ones explain."""
    factor = np.zeros_like(correlation)
    kept: list[int] = []
    for i in range(len(correlation)):
        known = factor[: len(kept)]
        residual = correlation[i, i:] - known[:, i] @ known[:, i:]
        if residual[0] > collinear:
            factor[len(kept), i:] = residual / np.sqrt(residual[0])
            kept.append(i)
    return kept
