"""The chance that an edge is real, and that its direction is right if it is.

Each has two logistic models: the first for a table that meets the assumptions, and the second for one that does not.
The trust in the table weighs the two. `scripts/calibration.py` fits the weights, and checks them on other tables.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from glide.graph import Pair
from glide.plus.verdict.rules import Case

EDGE_WEIGHTS = np.array([[-0.6, 0.31, -1.8, 8.95, 1.58, 0.0], [-2.29, 1.87, -1.31, 2.16, 0.3, -2.64]])
DIRECTION_WEIGHTS = np.array([[0.13, 0.55, 0.44, 1.55], [-0.57, 0.47, -0.02, 1.51]])
_LARGEST_GAIN = 200.0  # past this, more says nothing: what doubt remains is about the model


def edge_features(case: Case, arrow: Pair) -> list[float]:
    """A weak edge, or one in a triangle, may be making up for a wrong order or a poor model."""
    own = case.support[arrow]
    return [1, own.joined, own.in_triangle, own.strength, own.joined == 1, arrow in case.explained_away]


def direction_features(case: Case, arrow: Pair) -> list[float]:
    """All are 0 for an arrow that an equivalent graph reverses, which so gets even odds."""
    own = case.support[arrow]
    if own.margin <= 1e-3:
        return [0] * DIRECTION_WEIGHTS.shape[1]
    return [1, np.log1p(min(own.margin, _LARGEST_GAIN)), 2 * own.same_way - own.joined, arrow in case.rests_on]


def chances(features: np.ndarray, trust: np.ndarray | float, weights: np.ndarray) -> np.ndarray:
    if_met, if_broken = expit(weights @ features.reshape(-1, weights.shape[1]).T)
    return trust * if_met + (1 - trust) * if_broken


def confidences(case: Case, arrows: Sequence[Pair]) -> tuple[np.ndarray, np.ndarray]:
    """Of each edge, and of its direction. The rules must have decided `case`."""
    of_edge, of_direction = (
        chances(np.array([features(case, arrow) for arrow in arrows], dtype=float), case.trust, weights)
        for features, weights in ((edge_features, EDGE_WEIGHTS), (direction_features, DIRECTION_WEIGHTS))
    )
    return of_edge, of_direction
