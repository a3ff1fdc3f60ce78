"""Tests of what the found graph implies. None of them needs the truth."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from glide.graph import Graph
from glide.stats.columns import Columns
from glide.stats.independence import Statistics, statistics

_LEVEL = 0.001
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

    @property
    def fits(self) -> bool:
        return self.failed < _FEWEST_FAILURES or self.failed <= _MOST_FAILED_SHARE * self.tested

    def note(self) -> str | None:
        advice = (
            "The assumptions look wrong: there may be hidden common causes, feedback, or columns computed from others. "
            "FCI (--method fci) allows for hidden causes."
        )
        if not self.fits:
            return f"{self.failed} of {self.tested} independences that the graph implies fail in the data. {advice}"
        if self.edges >= _FEWEST_EDGES and self.edges > _MOST_JOINED_SHARE * self.pairs:
            return f"The graph joins {self.edges} of all {self.pairs} pairs, so the data can hardly test it. {advice}"
        return None


def excess_dependence(tests: Statistics, rows: int, x: int, others: list[int], given: list[int]) -> np.ndarray:
    """For each of `others`, by how much its statistic is above what independence allows, as a share of the rows."""
    statistic, degrees = statistics(tests, x, np.array(others, dtype=np.int64), np.array(given, dtype=np.int64))
    return (statistic - chdtri(np.maximum(degrees, 1), _LEVEL)) / rows


def check_graph(tests: Statistics, rows: int, dag: Graph, nodes: int, rng: np.random.Generator) -> GraphCheck:
    """Of a large graph, a sample of the implied independences is tested. Only the first `nodes` are columns."""
    order = [node for node in dag.to_igraph().topological_sorting() if node < nodes]
    parents, tested, failed = dag.parents(), 0, 0
    for place in rng.permutation(nodes):
        node = order[place]
        earlier = sorted(set(order[:place]) - set(parents[node]))
        tested += len(earlier)
        failed += int((excess_dependence(tests, rows, node, earlier, parents[node]) > _NEGLIGIBLE).sum())
        if tested >= _MOST_TESTS:
            break
    edges = sum(cause < nodes for cause, _ in dag.arrows)
    return GraphCheck(tested, failed, edges, nodes * (nodes - 1) // 2)


def noise_dependence(noise: np.ndarray, columns: Columns, cause: int) -> float:
    """By how much the noise depends on the cause beyond chance, as a share of the rows."""
    codes = columns.codes[cause]
    if not columns.categorical[cause]:
        codes = _bins(columns.values[cause], int(np.clip(np.sqrt(len(noise)) / 3, 3, 10)))
    table = np.zeros((codes.max() + 1, _NOISE_BINS))
    np.add.at(table, (codes, _bins(noise, _NOISE_BINS)), 1)
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / len(noise)
    degrees = max((table.shape[0] - 1) * (table.shape[1] - 1), 1)
    return float(((table - expected) ** 2 / expected).sum() - chdtri(degrees, 0.01)) / len(noise)


def _bins(values: np.ndarray, count: int) -> np.ndarray:
    return np.searchsorted(np.sort(values)[np.arange(1, count) * len(values) // count], values, side="right")
