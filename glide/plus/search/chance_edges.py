"""Takes out weak edges that are no more than chance gives among so many pairs.

One such edge makes a collider, which then directs a whole chain. A dearer edge would cost the tables whose real effects
are weak, so the weak edges are judged together: many of them vouch for each other, and a lone one must be clear.
"""

import numpy as np
from scipy.special import chdtrc

from glide.plus.search.dag import Search
from glide.plus.search.margins import margins
from glide.stages import Findings
from glide.stats.independence import statistics

_WEAK_GAIN = 30.0  # in log likelihood, beyond the edge's cost
_FALSE_SHARE = 0.02


def drop_chance_edges(dag: Search, findings: Findings, effort: float) -> None:
    """By the procedure of Benjamini and Hochberg, in which the strong edges are not counted."""
    arrows = dag.arrows()
    is_weak = margins(dag, np.zeros(len(arrows), dtype=bool))[:, 0] < _WEAK_GAIN
    weak = arrows[is_weak & (arrows[:, 0] != dag.site)]
    chances = np.array([_chance(dag, cause, effect, arrows[arrows[:, 1] == effect, 0]) for cause, effect in weak])
    order, pairs = np.argsort(chances, kind="stable"), len(dag.nodes) * (len(dag.nodes) - 1) / 2
    passed = np.flatnonzero(chances[order] * pairs <= _FALSE_SHARE * np.arange(1, len(weak) + 1))
    if doubted := weak[order[passed.max(initial=-1) + 1 :]].tolist():
        dag.keep_apart([(cause, effect) for cause, effect in doubted])
        dag.sweep(np.unique(doubted), kicks=0)


def _chance(dag: Search, cause: int, effect: int, parents: np.ndarray) -> float:
    statistic, degrees = statistics(dag.score.tests, effect, np.full(1, cause), parents[parents != cause])
    return float(chdtrc(max(degrees[0], 1), statistic[0] / max(dag.problem.penalty, 1e-9)))
