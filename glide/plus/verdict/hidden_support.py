"""The support of each arrow of a graph that was learned with hidden causes."""

import numpy as np
from scipy.special import ndtr

from glide.graph import DIRECTED, Pair
from glide.plus.hidden.linear_view import partial_correlations
from glide.plus.hidden.rivals import Rival
from glide.plus.verdict.rules import Support


def support_with_hidden_causes(rival: Rival, gains: dict[Pair, float], orientations: list[int]) -> dict[Pair, Support]:
    """`gains` are those of the plain DAG, which a curved edge keeps.

    This search is too slow to repeat on halves of the rows, so their agreement is what the normal distribution expects.
    """
    view, arrows, adjacent = rival.search.graph.view, rival.graph.arrows, rival.graph.neighbours()
    with_tail, straight = (
        {(i, j) for i, j, marks in rival.pag.edges if marks == DIRECTED},
        partial_correlations(view, arrows),
    )
    support = {}
    for cause, effect in arrows:
        gain = rival.search.gain_of(cause, effect)
        is_straight = np.isfinite(gain)
        gain = gain if is_straight else gains.get((cause, effect), np.inf)
        margin = min(rival.search.margin(cause, effect), gain) if (cause, effect) in with_tail else 0.0
        # Twice a gain in log likelihood is the square of a statistic, which on half the rows varies by about 0.7.
        explained = max(gain + view.edge_cost, 0)
        joined = float(ndtr((np.sqrt(explained) - np.sqrt(view.edge_cost)) / 0.7).round(1))
        agreement = float(ndtr(np.sqrt(2 * max(margin, 0))))
        strength = (
            abs(straight[cause, effect]) if np.isinf(gain) else float(np.sqrt(-np.expm1(-2 * explained / view.rows)))
        )
        sign = float(np.sign(straight[cause, effect]) * orientations[cause] * orientations[effect]) * bool(
            is_straight or np.isinf(gain)
        )
        in_triangle = bool(adjacent[cause] & adjacent[effect])
        support[cause, effect] = Support(
            gain, margin, joined, joined * agreement, agreement, in_triangle, strength, sign
        )
    return support
