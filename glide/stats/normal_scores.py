"""Columns as monotone recordings of Gaussian variables.

A value's normal score is the quantile of the normal distribution at its rank. Tied values share a cell of that
distribution, and get the cell's mean. This loses a little of the variable behind them, which weakens correlations.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtr, ndtri

_HERMITE_TERMS = 24
_MOST_CELLS = 200
_NEWTON_STEPS = 6
_WEAK, _STRONGEST = 0.05, 0.995
_LEAST_EIGENVALUE = 0.02


@dataclass(frozen=True)
class Ranks:
    cell: np.ndarray  # of each row
    values: np.ndarray  # of each cell, rising
    bounds: np.ndarray  # of the cells, as quantiles of the normal distribution
    means: np.ndarray  # of the cells
    reliability: float  # the share of the Gaussian variable's variance that the cells keep
    has_ties: bool

    def scores(self) -> np.ndarray:
        """With mean 0 and variance 1."""
        return self.means[self.cell] / np.sqrt(max(self.reliability, 1e-12))

    def spread_scores(self, uniform: np.ndarray) -> np.ndarray:
        """Each row at its own place in its cell, so that the result has a density and tells no more than the cell."""
        shares = ndtr(self.bounds)
        return ndtri(np.clip(shares[self.cell] + uniform * np.diff(shares)[self.cell], 1e-7, 1 - 1e-7))

    def spread_values(self, uniform: np.ndarray) -> np.ndarray:
        """The same on the column's own scale, where a cell is as wide as the gap to the nearest other value."""
        if len(self.values) == 1:
            return self.values[self.cell]
        gaps = np.diff(self.values)
        width = np.minimum(np.append(gaps, gaps[-1]), np.append(gaps[0], gaps))
        return self.values[self.cell] + (uniform - 0.5) * width[self.cell]

    def value_at(self, scores: np.ndarray) -> np.ndarray:
        return self.values[np.searchsorted(self.bounds[1:-1], scores)]

    @cached_property
    def hermite_coefficients(self) -> np.ndarray:
        """Of `scores` as a function of the Gaussian variable, in the orthonormal Hermite polynomials from degree 1."""
        # Many small cells can be merged, which saves time and changes next to nothing.
        kept = np.unique(np.searchsorted(self.bounds, np.linspace(-4, 4, _MOST_CELLS)).clip(1, len(self.means) - 1))
        kept = np.union1d(kept, np.maximum(kept - 1, 1))
        inner, shares = self.bounds[kept], np.diff(ndtr(self.bounds))
        starts = np.append(0, kept)
        means = np.add.reduceat(shares * self.means, starts) / np.add.reduceat(shares, starts)
        weights = np.diff(means) * _density(inner) / np.sqrt(self.reliability)
        coefficients, before, polynomial = np.empty(_HERMITE_TERMS), np.zeros(len(inner)), np.ones(len(inner))
        for degree in range(_HERMITE_TERMS):
            coefficients[degree] = weights @ polynomial / np.sqrt(degree + 1)
            before, polynomial = polynomial, (inner * polynomial - np.sqrt(degree) * before) / np.sqrt(degree + 1)
        return coefficients


def _density(z: np.ndarray) -> np.ndarray:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def _cells(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    shares = counts / counts.sum()
    bounds = ndtri(np.append(0, np.cumsum(counts)) / counts.sum())
    means = -np.diff(_density(bounds)) / shares
    return bounds, means, float(shares @ means**2)


@lru_cache(maxsize=4)
def _cells_without_ties(rows: int) -> tuple[np.ndarray, np.ndarray, float]:
    return _cells(np.ones(rows))


def rank(values: np.ndarray) -> Ranks:
    distinct, cell, counts = np.unique(values, return_inverse=True, return_counts=True)
    has_ties = len(distinct) < len(values)
    return Ranks(cell, distinct, *(_cells(counts) if has_ties else _cells_without_ties(len(values))), has_ties)


def untied_correlations(observed: np.ndarray, coefficients: dict[int, np.ndarray]) -> np.ndarray:
    """The correlations of the Gaussian variables behind the scores. Those with `coefficients` are the coarse ones.

    By Mehler's formula the scores' correlation is a power series in the latent one, which Newton's method inverts. For
    two columns of ordered answers the result estimates their polychoric correlation.
    """
    every = np.zeros((len(observed), _HERMITE_TERMS))
    every[:, 0] = 1
    coarse = list(coefficients)
    every[coarse] = list(coefficients.values())
    latent = observed[coarse] / np.outer(every[coarse, 0], every[:, 0])
    # For the many weak pairs the first term is enough.
    rows, others = np.nonzero(np.abs(latent) > _WEAK)
    series, target = (every[coarse][rows] * every[others]).T, observed[coarse][rows, others]
    strong = np.clip(target, -_STRONGEST, _STRONGEST)
    for _ in range(_NEWTON_STEPS):
        value, slope = np.zeros_like(strong), np.zeros_like(strong)
        for term in series[::-1]:
            slope, value = slope * strong + value + term, (value + term) * strong
        strong = np.clip(strong - (value - target) / np.maximum(slope, 0.05), -_STRONGEST, _STRONGEST)
    latent[rows, others] = strong
    result = observed.copy()
    result[coarse], result[:, coarse] = latent, latent.T
    np.fill_diagonal(result, 1)
    return _positive_definite(result)


def _positive_definite(matrix: np.ndarray) -> np.ndarray:
    """Correlations that are estimated pair by pair need not fit together, and would then promise perfect fits."""
    if lapack.dpotrf(matrix - _LEAST_EIGENVALUE * np.eye(len(matrix)))[1] == 0:
        return matrix
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return unit_diagonal((vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T)


def unit_diagonal(gram: np.ndarray) -> np.ndarray:
    scale = 1 / np.sqrt(np.maximum(np.diag(gram), 1e-12))
    return gram * np.outer(scale, scale)
