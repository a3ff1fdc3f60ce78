"""Takes out the edges that only cancel another path, which a table of counts can prefer to a true collider.

The same distribution costs more as one large table than as several small ones. So instead of a → c ← b the score may
turn c into a cause of a and b, and join those two to undo the dependence that this makes. Paths that cancel exactly are
far less likely than a collider.
"""

import numpy as np

from glide.graph import Pair
from glide.plus.search.dag import MOST_ROUNDS, Search
from glide.plus.search.kicking import KICKED_NODES
from glide.stages import Findings
from glide.stats import independence

_LEVEL = independence.level_of(0.01)
_STRONG_EVIDENCE = 50.0  # a path of two weaker links may show no dependence at all, without anything to cancel it


def drop_cancelling_edges(dag: Search, findings: Findings, effort: float) -> None:
    for _ in range(MOST_ROUNDS):
        if dag.is_out_of_time or not (pairs := _cancelling(dag)):
            return
        dag.keep_apart(pairs)
        dag.sweep(np.unique(pairs), KICKED_NODES)
        dag.converge()


def _cancelling(dag: Search) -> list[Pair]:
    """The arrows between independent nodes that both depend strongly on another parent of the effect."""

    def evidence(node: int, other: int) -> float:
        return float(independence.evidence(dag.score.tests, _LEVEL, node, np.full(1, other), np.zeros(0, np.int64))[0])

    graph, constraints = dag.graph(), dag.problem.constraints
    parents, neighbours = graph.parents(), graph.neighbours()
    return [
        (cause, effect)
        for cause, effect in graph.arrows
        if cause != dag.site
        and cause not in constraints.required_parents(effect)
        and any(
            min(evidence(third, cause), evidence(third, effect)) > _STRONG_EVIDENCE
            for third in parents[effect]
            if third in neighbours[cause] and third != dag.site
        )
        and evidence(cause, effect) < 0
    ]
