"""Screens for heteroscedastic dependence."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

_PARTNERS = 2
_CHANCE_OF_FALSE_ALARM = 0.01  # for each response


def strongest_in_spread(
    responses: Sequence[np.ndarray], columns: Sequence[np.ndarray], is_open: np.ndarray
) -> list[tuple[int, list[int]]]:
    """The responses whose size clearly follows that of some column which `is_open` to them, the clearest first.

    Each comes with the one or two columns that it follows most.
    """
    if not is_open.any():
        return []
    clearness = np.abs(_sizes(responses) @ _sizes(columns).T) * is_open / np.sqrt(len(columns[0]))
    clearness[clearness < -ndtri(_CHANCE_OF_FALSE_ALARM / (2 * len(columns)))] = 0
    partners = np.argsort(-clearness, axis=1, kind="stable")[:, :_PARTNERS]
    strongest = np.take_along_axis(clearness, partners, axis=1)
    rows = np.argsort(-strongest.sum(axis=1), kind="stable").tolist()
    return [(row, partners[row, strongest[row] > 0].tolist()) for row in rows if strongest[row, 0]]


def _sizes(columns: Sequence[np.ndarray]) -> np.ndarray:
    """Standardised roots of the distance from the mean, in which a long tail does not outweigh the other rows."""
    sizes = np.array(columns, dtype=np.float32)
    sizes = np.sqrt(np.abs(sizes - sizes.mean(axis=1, keepdims=True)))
    sizes -= sizes.mean(axis=1, keepdims=True)
    return sizes / np.maximum(sizes.std(axis=1, keepdims=True), 1e-6)
