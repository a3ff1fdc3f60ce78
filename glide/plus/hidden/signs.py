"""Quick signs that a DAG mimics hidden causes. A rival takes far longer to fit, and is only tried where they show."""

from collections.abc import Collection
from functools import cache

import numpy as np

from glide.graph import Graph, Pair
from glide.plus.linear.view import LinearView
from glide.stats.cholesky import COLLINEAR

_WEAK_GAIN = 3.0  # beyond an edge's cost, in such costs
_MANY_FAILED = 0.2  # of the tests at the level 0.05


def may_mimic_factors(view: LinearView, gains: dict[Pair, float], failed_share: float) -> bool:
    """A DAG mimics a factor by edges in triangles, which must be enough to pay for a loading of each column.

    A dense true graph has those too. But a factor leaves many dependences near the cost of an edge, on either side of
    it: either the edges are weak, or the independences that the graph implies often fail.
    """
    adjacent = Graph.from_arrows(range(view.size), gains).neighbours()
    bound = np.inf if failed_share > _MANY_FAILED else _WEAK_GAIN * view.edge_cost
    count = sum(gain < bound and not adjacent[i].isdisjoint(adjacent[j]) for (i, j), gain in gains.items())
    return bool(count * view.edge_cost > view.size * view.weight_cost)


def mimicked_pairs(view: LinearView, arrows: list[Pair], curved: Collection[Pair]) -> dict[Pair, list[int]]:
    """The arrows that may stand for a hidden cause of their two ends, each with the parents that only make up for that.

    If only the noise of the cause goes with the effect, the cause's parents become the effect's too, with just the
    weights that cancel their paths. A straight line cannot judge that at a node with a `curved` parent.
    """
    parents, gram = Graph.from_arrows(range(view.size), arrows).parents(), view.correlations
    has_curve = {effect for _, effect in curved}

    @cache
    def regression(node: int) -> tuple[dict[int, tuple[float, float]], float]:
        """Each parent's weight and its diagonal entry of the inverse Gram matrix, and the residual variance."""
        own = parents[node]
        inverse = np.linalg.inv(gram[np.ix_(own, own)] + COLLINEAR * np.eye(len(own)))
        weights = inverse @ gram[own, node]
        of_parents = dict(zip(own, zip(weights.tolist(), np.abs(np.diag(inverse)).tolist(), strict=True), strict=True))
        return of_parents, max(float(1 - weights @ gram[own, node]), COLLINEAR)

    found, evidence_for_edge = {}, 2 * view.edge_cost / view.rows
    for cause, effect in arrows:
        if has_curve & {cause, effect} or set(parents[cause]).isdisjoint(parents[effect]):
            continue
        (of_cause, noise_of_cause), (of_effect, noise) = regression(cause), regression(effect)
        onward, saved, cancelling = of_effect[cause][0], 0.0, []
        for parent, (weight, spread) in of_cause.items():
            direct, direct_spread = of_effect.get(parent, (0.0, spread))
            variance = noise * direct_spread + (onward**2 * noise_of_cause * spread if parent in of_effect else 0.0)
            worth = (direct + onward * weight) ** 2 / variance / evidence_for_edge  # of the whole effect, in edges
            saved += (parent in of_effect) - min(worth, 1)
            cancelling += [parent] if parent in of_effect and worth < 1 else []
        if saved > 0:
            found[cause, effect] = cancelling
    return found
