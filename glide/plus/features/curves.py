"""Finds curves between columns that each look Gaussian, as many do in a short table."""

import numpy as np
from scipy.special import chdtri

from glide.stats.cholesky import COLLINEAR
from glide.stats.columns import Columns

# Beyond this many products, the rows are enough for a curve to show in its effect's own distribution, or the test
# would take longer than the fit.
_MOST_PRODUCTS = 5e7
_CHANCE_OF_FALSE_ALARM = 0.004  # for the whole table


def in_a_curve(columns: Columns) -> np.ndarray:
    """Marks both ends of each pair of numbers in which a square and a cube clearly add to a straight line."""
    numbers, marks = np.flatnonzero(~columns.categorical), np.zeros(columns.size, dtype=bool)
    if not 0 < len(numbers) ** 2 * columns.rows <= _MOST_PRODUCTS:
        return marks
    values = np.array([columns.values[node] for node in numbers])
    basis = [np.ones_like(values), values]
    for _ in range(2):
        power = basis[-1] * values
        for lower in basis:
            power -= lower * np.mean(power * lower, axis=1, keepdims=True)
        basis.append(power / np.sqrt(np.mean(power**2, axis=1, keepdims=True) + COLLINEAR))
    straight, square, cube = ((own @ values.T / columns.rows) ** 2 for own in basis[1:])
    statistic = columns.rows * (square + cube) / np.maximum(1 - straight, COLLINEAR)
    is_curve = statistic > chdtri(2, _CHANCE_OF_FALSE_ALARM / len(numbers) ** 2)
    marks[numbers] = is_curve.any(axis=0) | is_curve.any(axis=1)
    return marks
