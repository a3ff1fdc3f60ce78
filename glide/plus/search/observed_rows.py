"""Holds each edge to the rows in which its whole family was observed. Imputed values can create false edges."""

import numpy as np

from glide.graph import Graph, Pair
from glide.knowledge import Constraints
from glide.plus.search.dag import Search
from glide.runtime import node_sets
from glide.runtime.threads import Threads
from glide.stats import independence, moments
from glide.stats.columns import Columns
from glide.stats.count_tests import CountTests
from glide.stats.counts import pack
from glide.stats.moment_tests import MomentTests

_FEWEST_ROWS = 30


def without_edges_of_imputation(dag: Search) -> Search:
    problem = dag.problem
    assert problem.missing is not None
    with problem.stopwatch("evidence"):
        kept = _supported_arrows(dag.pairs(), problem.columns, problem.missing, problem.constraints, problem.threads)
        return Search(problem, dag.score, node_sets.to_pairs(dag.candidates), node_sets.as_pairs(kept))


def _supported_arrows(
    arrows: list[Pair], columns: Columns, missing: np.ndarray, constraints: Constraints, threads: Threads
) -> list[Pair]:
    """Each node drops the parent that it depends on least in its complete rows, until it clearly depends on all."""
    level = independence.level_of(min(0.01, 0.5 / columns.size))
    kept = [(cause, effect) for cause, effect in arrows if cause >= columns.size]
    for node, parents in enumerate(Graph.from_arrows(range(columns.size), set(arrows) - set(kept)).parents()):
        while parents and missing[[node, *parents]].any():
            rows = np.flatnonzero(~missing[[node, *parents]].any(axis=0))
            if len(rows) < _FEWEST_ROWS:
                break
            tests, places = _tests(columns.take([node, *parents], rows), threads), np.arange(1, len(parents) + 1)
            support = [
                np.inf
                if parent in constraints.required_parents(node)
                else independence.evidence(tests, level, 0, places[[i]], np.delete(places, i))[0]
                for i, parent in enumerate(parents)
            ]
            if min(support) > 0:
                break
            del parents[int(np.argmin(support))]
        kept += [(parent, node) for parent in parents]
    return kept


def _tests(family: Columns, threads: Threads) -> independence.Statistics:
    if family.categorical.all():
        return CountTests(pack(family.codes, family.levels, threads), is_g_test=True)
    return MomentTests(moments.measure(family, splines=True, threads=threads))
