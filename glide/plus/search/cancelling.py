"""Takes out the edges that only cancel another path, which a table of counts can prefer to a true collider.

The same distribution costs more as one large table than as several small ones. So instead of a → c ← b the score may
turn c into a cause of b, and add a → b to undo the dependence that this makes. Paths that cancel exactly are far less
likely than a collider.
"""

import numpy as np
from scipy.special import chdtri

from glide.graph import Pair
from glide.plus.search.dag import MOST_ROUNDS, Search
from glide.plus.search.kicking import KICKED_NODES
from glide.stages import Findings
from glide.stats.independence import statistics

_LEVEL = 0.01
_CLEAR_STATISTIC = 25.0  # a weaker path may show no dependence at all, without anything to cancel it
_FEWEST_DEGREES = 3  # one or two numbers do cancel by chance


def drop_cancelling_edges(dag: Search, findings: Findings, effort: float) -> None:
    for _ in range(MOST_ROUNDS):
        if dag.is_out_of_time or not (pairs := _cancelling(dag)):
            return
        dag.keep_apart(pairs)
        dag.sweep(np.unique(pairs), KICKED_NODES)
        dag.converge()


def _cancelling(dag: Search) -> list[Pair]:
    """The arrows between independent nodes, where the path through another parent of the effect would clearly show."""

    def test(node: int, other: int) -> tuple[float, int]:
        statistic, degrees = statistics(dag.score.tests, node, np.full(1, other), np.zeros(0, np.int64))
        return statistic[0], degrees[0]

    def beyond_chance(node: int, other: int) -> float:
        statistic, degrees = test(node, other)
        return max(statistic - chdtri(max(degrees, 1), _LEVEL), 0)

    def cancels(cause: int, effect: int) -> bool:
        if test(cause, effect)[1] < _FEWEST_DEGREES or beyond_chance(cause, effect):
            return False
        thirds = set(parents[effect]) - {cause, dag.site}
        paths = (beyond_chance(third, cause) * beyond_chance(third, effect) for third in thirds)
        return max(paths, default=0) / dag.problem.columns.rows > _CLEAR_STATISTIC

    graph, constraints = dag.graph(), dag.problem.constraints
    parents = graph.parents()
    return [
        (cause, effect)
        for cause, effect in graph.arrows
        if cause != dag.site and cause not in constraints.required_parents(effect) and cancels(cause, effect)
    ]
