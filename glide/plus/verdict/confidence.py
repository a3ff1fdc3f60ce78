"""The chance that an edge is real, and that its direction is right if it is.

Both are logistic models. `scripts/calibration.py` fits their weights, and checks them on other tables.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from glide.plus.verdict.checks import GraphCheck
from glide.plus.verdict.rules import Support

EDGE_WEIGHTS = np.array([-4.49, 5.58, -1.12, 12.66, 0.38])
DIRECTION_WEIGHTS = np.array([-1.59, 0.92, 2.39, 1.94])
_LARGEST_GAIN = 200.0  # past this, more says nothing: what doubt remains is about the model


def edge_features(support: Support) -> list[float]:
    """A weak edge, or one in a triangle, may be making up for a wrong order or a poor model."""
    return [1, support.joined, support.in_triangle, support.strength, support.joined == 1]


def direction_features(support: Support) -> list[float]:
    """All are 0 for an arrow that an equivalent graph reverses, which so gets even odds."""
    if support.margin <= 1e-3:
        return [0] * len(DIRECTION_WEIGHTS)
    return [1, np.log1p(min(support.margin, _LARGEST_GAIN)), 2 * support.same_way - support.joined, support.compelled]


def confidences(
    supports: Sequence[Support], is_determined: Sequence[bool], check: GraphCheck
) -> tuple[np.ndarray, np.ndarray]:
    """Of each edge, and of its direction.

    The weights come from tables that meet the assumptions. Where the graph fails its check, both chances move towards
    even odds by the share of the tests that failed, and a direction that is not determined moves half the way again.
    """
    of_edge, of_direction = (
        expit(np.array([features(support) for support in supports]).reshape(-1, len(weights)) @ weights)
        for features, weights in ((edge_features, EDGE_WEIGHTS), (direction_features, DIRECTION_WEIGHTS))
    )
    if not check.fits:
        trust = 1 - check.failed / check.tested
        of_edge = np.minimum(of_edge, 0.5 + trust * (of_edge - 0.5))
        of_direction = 0.5 + trust * np.where(is_determined, 1, 0.5) * (of_direction - 0.5)
    return of_edge, of_direction
