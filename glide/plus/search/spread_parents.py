"""Finds the parents of a number that show only in its spread, as two do that act through their product."""

import numpy as np

from glide.graph import Pair
from glide.plus.search.dag import Search
from glide.plus.search.spreads import strongest_in_spread
from glide.stages import Findings
from glide.stats.columns import Columns
from glide.traversal import distance_matrix

_WEAK_SHARE = 0.02  # of the variance; a stronger dependence in the mean would show in the size as well


def add_spread_parents(dag: Search, findings: Findings, effort: float) -> None:
    """Each node tries the two columns whose size tells most about the size of its noise, one alone and both."""
    columns, parents = dag.problem.columns, dag.graph().parents()
    numbers = np.flatnonzero(~columns.categorical).tolist()

    def noise_of(node: int) -> np.ndarray:
        noise = dag.score.noise(node, np.array(parents[node], dtype=np.int64))  # type: ignore[attr-defined]
        return columns.values[node] if noise is None else noise

    with dag.problem.stopwatch("reopening"):
        below = distance_matrix(dag.children_of_each(), numbers)[:, numbers]
        above = below.T
        # A child may be a parent the wrong way round, since a product tells of the spread of its factors too.
        is_open = np.isin(below, (1, np.inf)) & (above > 1) & _is_weak(findings.pairwise, numbers, numbers, columns)
        noises = dag.problem.threads.map_in_batches(noise_of, numbers)
        found = strongest_in_spread(noises, [columns.values[node] for node in numbers], is_open)
    families = [
        (numbers[row], (*parents[numbers[row]], *(numbers[place] for place in places[:count])))
        for row, places in found
        for count in range(len(places), 0, -1)
    ]
    if dag.adopt(families):
        dag.converge()


def pairs_tied_by_spread(columns: Columns, nodes: list[int], pairwise: np.ndarray) -> list[Pair]:
    """Arrows into these numbers from numbers that tell little of their mean, but something of their spread."""
    numbers = np.flatnonzero(~columns.categorical).tolist()
    nodes = [node for node in nodes if not columns.categorical[node]]
    is_open = _is_weak(pairwise, nodes, numbers, columns) & np.not_equal.outer(nodes, numbers)
    found = strongest_in_spread([columns.values[node] for node in nodes], [columns.values[i] for i in numbers], is_open)
    return [(numbers[place], nodes[row]) for row, places in found for place in places]


def _is_weak(pairwise: np.ndarray, nodes: list[int], others: list[int], columns: Columns) -> np.ndarray:
    return pairwise[np.ix_(nodes, others)] <= _WEAK_SHARE * columns.rows
