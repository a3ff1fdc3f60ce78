"""Tests of what the found graph implies. None of them needs the truth."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from glide.graph import Graph
from glide.stats.columns import Columns
from glide.stats.independence import Statistics, statistics

_LEVEL, WEAK_LEVEL = 0.001, 0.05
USUAL_ROWS = 2000
_MOST_TESTS = 3000
# With many rows every model fails a test. A dependence counts only if it also explains this share of the variance.
_NEGLIGIBLE = 0.005
_FEWEST_FAILURES, _MOST_FAILED_SHARE = 3, 0.1
_FEWEST_EDGES, _MOST_JOINED_SHARE = 6, 0.75
_NOISE_BINS = 5


class GraphCheck(NamedTuple):
    tested: int  # pairs that the graph says are independent, given the parents of the later one
    failed: int
    edges: int
    pairs: int
    weak: int = 0  # tests that would fail at the level 0.05 on at most `USUAL_ROWS` rows, as a twentieth do by chance
    factors: int = 0  # hidden ones, if they explain the table clearly better than the graph does
    hidden_pairs: int = 0  # likewise, of columns with a hidden common cause

    @property
    def fits(self) -> bool:
        return self.failed < _FEWEST_FAILURES or self.failed <= _MOST_FAILED_SHARE * self.tested

    def note(self) -> str | None:
        advice = (
            "The assumptions look wrong: there may be hidden common causes, feedback, or columns computed from others. "
            "--hidden-causes and FCI (--method fci) allow for hidden causes."
        )
        if not self.fits:
            return f"{self.failed} of {self.tested} independences that the graph implies fail in the data. {advice}"
        if self.edges >= _FEWEST_EDGES and self.edges > _MOST_JOINED_SHARE * self.pairs:
            return f"The graph joins {self.edges} of all {self.pairs} pairs, so the data can hardly test it. {advice}"
        return None


def check_graph(
    tests: Statistics, rows: int, graph: Graph, nodes: int, rng: np.random.Generator, past: Collection[int] = ()
) -> GraphCheck:
    """`graph` has `-->` edges without a cycle, and perhaps `<->` edges. Only its first `nodes` are columns.

    Of a large graph, a sample of the implied independences is tested. It implies none among the `past` nodes.
    """
    order = [*past, *(node for node in graph.causal_order() if node < nodes and node not in past)]
    parents, tested, failed, weak = graph.parents(), 0, 0, 0
    confounded = Graph.from_edges(graph.names, [edge for edge in graph.edges if edge[2] == "<->"]).neighbours()
    for place in len(past) + rng.permutation(nodes - len(past)):
        node, earlier = order[place], set(order[:place])
        # A node is independent of earlier ones given its parents, the nodes that `<->` edges reach, and their parents.
        district = [node]
        for member in district:
            district += sorted(confounded[member] & earlier - set(district))
        given = sorted({*district, *(parent for member in district for parent in parents[member])} - {node})
        others = np.array(sorted(earlier - set(given)), dtype=np.int64)
        statistic, degrees = statistics(tests, node, others, np.array(given, dtype=np.int64))
        distinct, of_test = np.unique(np.maximum(degrees, 1), return_inverse=True)
        failed += int((statistic - chdtri(distinct, _LEVEL)[of_test] > _NEGLIGIBLE * rows).sum())
        on_usual_rows = degrees + (statistic - degrees) * min(1, USUAL_ROWS / rows)
        weak += int((on_usual_rows > chdtri(distinct, WEAK_LEVEL)[of_test]).sum())
        if (tested := tested + len(others)) >= _MOST_TESTS:
            break
    return GraphCheck(tested, failed, sum(edge[0] < nodes for edge in graph.edges), nodes * (nodes - 1) // 2, weak)


def noise_dependence(noise: np.ndarray, columns: Columns, cause: int) -> float:
    """By how much the noise depends on the cause beyond chance, as a share of the rows."""
    codes = columns.codes[cause]
    if not columns.categorical[cause]:
        codes = _bins(columns.values[cause], int(np.clip(np.sqrt(len(noise)) / 3, 3, 10)))
    cells = codes.astype(np.int64) * _NOISE_BINS + _bins(noise, _NOISE_BINS)
    table = np.bincount(cells, minlength=(int(codes.max()) + 1) * _NOISE_BINS).reshape(-1, _NOISE_BINS).astype(float)
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / len(noise)
    degrees = max((table.shape[0] - 1) * (table.shape[1] - 1), 1)
    return float(((table - expected) ** 2 / expected).sum() - chdtri(degrees, 0.01)) / len(noise)


def _bins(values: np.ndarray, count: int) -> np.ndarray:
    return np.searchsorted(np.sort(values)[np.arange(1, count) * len(values) // count], values, side="right")
