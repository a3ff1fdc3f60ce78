"""The chance that an edge is real, and that its direction is right if it is.

Both are logistic models. `scripts/calibration.py` fits their weights, and checks them on other tables.
"""

import numpy as np
from scipy.special import expit

from glide.evidence.checks import GraphCheck
from glide.evidence.directions import Judged

EDGE_WEIGHTS = np.array([-4.49, 5.58, -1.12, 12.66, 0.38])
DIRECTION_WEIGHTS = np.array([-1.59, 0.92, 2.39, 1.94])
_LARGEST_GAIN = 200.0  # past this, more says nothing: what doubt remains is about the model


def edge_features(judged: Judged, strength: np.ndarray) -> np.ndarray:
    """A weak edge, or one in a triangle, may be making up for a wrong order or a poor model."""
    joined = judged.stability.joined
    return np.column_stack([np.ones(len(joined)), joined, judged.in_triangle, strength, joined == 1])


def direction_features(judged: Judged) -> np.ndarray:
    """All are 0 for an arrow that an equivalent graph reverses, which so gets even odds."""
    has_lead, shares = judged.margin > 1e-3, judged.stability
    return has_lead[:, None] * np.column_stack(
        [has_lead, _size(judged.margin), 2 * shares.same_way - shares.joined, shares.compelled]
    )


def _size(gain: np.ndarray) -> np.ndarray:
    return np.log1p(np.clip(gain, 0, _LARGEST_GAIN))


def confidences(judged: Judged, strength: np.ndarray, check: GraphCheck) -> tuple[np.ndarray, np.ndarray]:
    """Of each edge, and of its direction. What the knowledge settles is taken as certain.

    The weights come from tables that meet the assumptions. Where the graph fails its check, both chances move towards
    even odds by the share of the tests that failed, and a direction that is not determined moves half the way again.
    """
    of_edge, of_direction = (
        expit(edge_features(judged, strength) @ EDGE_WEIGHTS),
        expit(direction_features(judged) @ DIRECTION_WEIGHTS),
    )
    if not check.fits:
        trust, is_determined = 1 - check.failed / check.tested, [arrow in judged.rests_on for arrow in judged.arrows]
        of_edge = np.minimum(of_edge, 0.5 + trust * (of_edge - 0.5))
        of_direction = 0.5 + trust * np.where(is_determined, 1, 0.5) * (of_direction - 0.5)
    return np.where(np.isinf(judged.gain), 1.0, of_edge), np.where(judged.is_given, 1.0, of_direction)
