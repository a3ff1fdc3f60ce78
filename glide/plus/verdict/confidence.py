"""The chance that an edge is real, and that its direction is right if it is.

Each has two logistic models: the first for a table that meets the assumptions, and the second for one that does not.
The trust in the table weighs the two. `scripts/calibration.py` fits the weights, and checks them on other tables.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from glide.graph import Pair
from glide.plus.verdict.rules import Case

EDGE_WEIGHTS = np.array([[-0.54, 0.32, -1.89, 8.88, 1.65, 0.0], [-2.41, 1.96, -1.24, 2.42, 0.08, -2.49]])
DIRECTION_WEIGHTS = np.array([[0.11, 0.56, 0.43, 1.52], [-0.58, 0.45, 0.04, 1.61]])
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
