"""Features that are linear on each piece of their column: dummies of a category, or a value and its hinges."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import kernel
from glide.stats.cholesky import COLLINEAR
from glide.stats.columns import Columns, digitise, quantiles

SPLINE_PIECES = 6


class Piecewise(NamedTuple):
    """In a row, orthonormal feature k is `weights[k, piece, 0] + weights[k, piece, 1] * offset`."""

    piece: np.ndarray  # of each row
    offset: np.ndarray  # of each row, from the mean of its piece
    weights: np.ndarray

    def at_rows(self) -> np.ndarray:
        return self.weights[:, self.piece, 0] + self.weights[:, self.piece, 1] * self.offset


def piecewise(columns: Columns, i: int, pieces: int = SPLINE_PIECES) -> Piecewise:
    """Categories are dummy-coded; a continuous column gives its value, then hinges at quantiles."""
    if not columns.categorical[i]:
        return Piecewise(*_splines(columns.values[i], quantiles(columns.values[i], pieces)))
    codes, levels = columns.codes[i], columns.levels[i]
    dummies, mass = np.zeros((levels, levels, 2)), np.zeros((levels, 2))
    dummies[:, :, 0], mass[:, 0] = np.eye(levels), np.bincount(codes, minlength=levels) / columns.rows
    return Piecewise(codes, np.zeros(columns.rows, dtype=np.float32), _orthonormal(dummies, mass))


@kernel
def _splines(values: np.ndarray, knots: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows, pieces = len(values), len(knots) + 1
    piece, offset = np.empty(rows, dtype=np.uint8), np.empty(rows, dtype=np.float32)
    digitise(values, knots, piece)
    mean, mass = np.zeros(pieces), np.zeros((pieces, 2))
    for row in range(rows):
        mean[piece[row]] += values[row]
        mass[piece[row], 0] += 1
    for p in range(pieces):
        mean[p] /= max(mass[p, 0], 1)
        mass[p, 0] /= rows
    for row in range(rows):
        away = values[row] - mean[piece[row]]
        offset[row] = away
        mass[piece[row], 1] += away * away * (1 / rows)
    hinges = np.zeros((pieces + 1, pieces, 2))
    for k in range(pieces):
        for p in range(pieces):
            hinges[k + 1, p, 0], hinges[k + 1, p, 1] = (mean[p], 1.0) if p >= k else (knots[k - 1], 0.0)
    return piece, offset, _orthonormal(hinges, mass)


@kernel
def _orthonormal(weights: np.ndarray, mass: np.ndarray) -> np.ndarray:
    """Gram-Schmidt on the weights, to mean 0 and variance 1; `mass` is the mean square of what each one multiplies.

    The first feature is overwritten with the constant and left out, as is a feature that adds nothing.
    """
    for p in range(len(mass)):
        weights[0, p, 0], weights[0, p, 1] = 1.0, 0.0
    flat, metric, kept = weights.reshape(len(weights), mass.size), mass.reshape(mass.size), 1
    for k in range(1, len(flat)):
        for earlier in range(kept):
            overlap = _inner(flat[k], flat[earlier], metric)
            for j in range(len(metric)):
                flat[k, j] -= overlap * flat[earlier, j]
        variance = _inner(flat[k], flat[k], metric)
        if variance > COLLINEAR:
            for j in range(len(metric)):
                flat[kept, j] = flat[k, j] / np.sqrt(variance)
            kept += 1
    return weights[1:kept]


@kernel
def _inner(a: np.ndarray, b: np.ndarray, metric: np.ndarray) -> float:
    total = 0.0
    for j in range(len(metric)):
        total += a[j] * b[j] * metric[j]
    return total
