"""Least squares from a Gram matrix, by a Cholesky factor that grows one feature at a time."""

from collections.abc import Sequence

import numpy as np

from glide.runtime.compiling import kernel, lean_kernel

# A feature whose residual variance is below this is an exact function of the others.
COLLINEAR = 1e-9


@lean_kernel
def extend_cholesky(gram: np.ndarray, factor: np.ndarray, chosen: np.ndarray, size: int, feature: int) -> float:
    """Write row `size` of the Cholesky factor of the `chosen` features; return the new one's residual variance.

    The diagonal holds reciprocals, and 0 for a collinear feature, which then explains nothing.
    """
    chosen[size] = feature
    residual = gram[feature, feature]
    for j in range(size):
        value = gram[chosen[j], feature]
        for k in range(np.uint64(j)):  # unsigned, so that the loop has no check for negative indices and vectorises
            value -= factor[size, k] * factor[j, k]
        value *= factor[j, j]
        factor[size, j] = value
        residual -= value * value
    factor[size, size] = 1 / np.sqrt(residual) if residual > COLLINEAR else 0.0
    return max(residual, COLLINEAR)


@kernel
def log_likelihood(gram: np.ndarray, rows: int, responses: np.ndarray, predictors: np.ndarray) -> float:
    """Of a linear regression of standardised features, less that of the regression on nothing."""
    room = len(predictors) + len(responses)
    factor, chosen = np.empty((room, room)), np.empty(room, dtype=np.int64)
    for i in range(len(predictors)):
        extend_cholesky(gram, factor, chosen, i, predictors[i])
    total = 0.0
    for i in range(len(responses)):
        total += np.log(extend_cholesky(gram, factor, chosen, len(predictors) + i, responses[i]))
    return -rows / 2 * total


@lean_kernel
def whiten(factor: np.ndarray, products: np.ndarray) -> None:
    """From a vector's products with the first features to its coordinates in their orthonormal basis, in place."""
    for i in range(len(products)):
        for j in range(i):
            products[i] -= factor[i, j] * products[j]
        products[i] *= factor[i, i]


@lean_kernel
def unwhiten(factor: np.ndarray, coordinates: np.ndarray) -> None:
    """From a vector's coordinates in the orthonormal basis to the weights of the first features, in place."""
    for i in range(len(coordinates) - 1, -1, -1):
        for j in range(i + 1, len(coordinates)):
            coordinates[i] -= factor[j, i] * coordinates[j]
        coordinates[i] *= factor[i, i]


@kernel
def regression(covariance: np.ndarray) -> tuple[np.ndarray, float]:
    """Of the last feature on the others: the weights of all features in its residual, and the residual's variance."""
    size = len(covariance)
    factor, chosen, weights = np.empty((size, size)), np.empty(size, dtype=np.int64), np.ones(size)
    variance = 0.0
    for i in range(size):
        variance = extend_cholesky(covariance, factor, chosen, i, i)
    for i in range(size - 1):
        weights[i] = -factor[size - 1, i]
    unwhiten(factor, weights[:-1])
    return weights, variance


def partial_correlations(gram: np.ndarray, family: Sequence[int]) -> np.ndarray:
    """Of the first of these features with each of the others, given the rest."""
    precision = np.linalg.inv(gram[np.ix_(family, family)] + COLLINEAR * np.eye(len(family)))
    return (-precision[0] / np.sqrt(np.abs(precision[0, 0] * np.diag(precision))))[1:]
