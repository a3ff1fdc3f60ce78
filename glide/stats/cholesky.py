"""Least squares from a Gram matrix, by a Cholesky factor that grows one feature at a time."""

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
