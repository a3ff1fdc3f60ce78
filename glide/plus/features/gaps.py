"""Correlations of columns with missing cells, by the stochastic form of the EM algorithm.

Each sweep draws every missing cell from its Gaussian law given the rest of its row, under the correlations so far, and
then estimates those again. The mean over the sweeps nears the estimate of maximum likelihood. That holds as well where
a cell's chance of being missing depends on other columns.
"""

from functools import partial

import numpy as np

from glide.runtime.compiling import vector_kernel
from glide.runtime.threads import Threads
from glide.stats.moments import gram_matrix
from glide.stats.normal_scores import unit_diagonal

_FEWEST_SWEEPS, _MOST_SWEEPS = 9, 60
_WORK = 2e10  # products in all sweeps together, as far as those bounds allow


def complete_correlations(
    features: np.ndarray, missing: np.ndarray, rng: np.random.Generator, threads: Threads
) -> tuple[np.ndarray, np.ndarray]:
    """The correlations of the rows of `features`, and one draw of them without gaps, with mean 0 and variance 1."""
    size, rows = features.shape
    completed = np.ascontiguousarray(np.where(missing, 0, features).T, dtype=np.float32)
    row_of_gap, feature_of_gap = np.nonzero(missing.T)
    first_gap = np.searchsorted(row_of_gap, np.arange(rows + 1))
    mean, covariance = np.zeros(size), unit_diagonal(gram_matrix(completed.T, threads))

    sweeps = int(np.clip(_WORK / (rows * size**2), _FEWEST_SWEEPS, _MOST_SWEEPS))
    total = np.zeros((size, size))
    for sweep in range(sweeps):
        precision = np.linalg.inv(covariance + (1e-4 + min(size / rows, 1) ** 2) * np.eye(size))
        noise = rng.standard_normal(len(row_of_gap))
        completed -= mean

        threads.over_ranges(
            partial(_draw_gaps, completed, precision.astype(np.float32), first_gap, feature_of_gap, noise), rows
        )
        mean = completed.mean(axis=0, dtype=float)
        covariance = gram_matrix(completed.T, threads) - np.outer(mean, mean)
        if sweep >= sweeps // 3:
            total += covariance
    return unit_diagonal(total), np.ascontiguousarray((completed - mean).T / np.sqrt(np.diag(covariance))[:, None])


@vector_kernel
def _draw_gaps(
    table: np.ndarray,
    precision: np.ndarray,
    first_gap: np.ndarray,
    feature_of_gap: np.ndarray,
    noise: np.ndarray,
    low: int,
    high: int,
) -> None:
    """One step of Gibbs sampling for each gap in these rows."""
    for row in range(low, high):
        values = table[row]
        for gap in range(first_gap[row], first_gap[row + 1]):
            feature = feature_of_gap[gap]
            weights, pull = precision[feature], np.float32(0)
            for other in range(len(values)):
                pull += weights[other] * values[other]
            values[feature] += noise[gap] / np.sqrt(weights[feature]) - pull / weights[feature]


def overlaps(missing: np.ndarray) -> np.ndarray:
    """For each pair of columns, the number of rows that have both."""
    present = (~missing).astype(np.float32)
    return (present @ present.T).astype(np.int64)
