"""The likelihood of linear regressions whose noise is correlated.

Residual iterative conditional fitting (Drton, Eichler and Richardson 2009) maximises it, on the Gram matrix alone.
"""

import numpy as np

from glide.runtime.compiling import kernel, lean_kernel
from glide.stats.cholesky import COLLINEAR

_MOST_ROUNDS, _CONVERGED = 30, 1e-6


@kernel
def log_determinant_of_noise(gram: np.ndarray, members: np.ndarray, edges: np.ndarray) -> float:
    """Of the fitted covariance of the noise; the log likelihood is minus half of it for each row.

    The first `len(edges)` of `members` are the nodes, and the others their further parents. `edges[i, j]` is 1 if
    member j is a parent of node i, and 2 if their noise is correlated.
    """
    nodes, size = edges.shape
    # Each variable of a regression is held as its weights on the members.
    residuals, predictors = np.zeros((nodes, size)), np.zeros((size + 1, size))
    noise, inverse, products = np.zeros((nodes, nodes)), np.zeros((nodes, nodes)), np.zeros((size + 1, size + 1))
    for i in range(nodes):
        residuals[i, i], noise[i, i] = 1.0, gram[members[i], members[i]]
    found = np.inf
    for _ in range(_MOST_ROUNDS if nodes > 1 else 1):
        before = found
        for i in range(nodes):
            for j in range(nodes):
                for k in range(nodes):
                    inverse[j, k] = noise[j, k] if j != i and k != i else j == k
            found = _sweep(inverse, nodes, nodes)  # which leaves minus the inverse of the other nodes' noise
            count = 0
            for j in range(size + 1):
                if j == size or edges[i, j]:
                    for k in range(size):
                        predictors[count, k] = k == (i if j == size else j)
                        if j < size and edges[i, j] == 2:
                            predictors[count, k] = 0.0
                            for other in range(nodes):
                                predictors[count, k] -= inverse[j, other] * residuals[other, k]
                    count += 1
            _fill_products(gram, members, predictors, count, products)
            _sweep(products, count, count - 1)
            noise[i, i], place = max(products[count - 1, count - 1], COLLINEAR), 0
            found += np.log(noise[i, i])
            for j in range(size):
                if edges[i, j] == 1:
                    residuals[i, j] = -products[place, count - 1]
                elif edges[i, j] == 2:
                    noise[i, j] = noise[j, i] = products[place, count - 1]
                place += edges[i, j] > 0
            for j in range(nodes):
                for k in range(nodes):
                    if j != i and k != i:
                        noise[i, i] -= noise[i, j] * inverse[j, k] * noise[k, i]
        if abs(before - found) < _CONVERGED:
            break
    # The residuals fit the noise exactly only at the maximum. Short of it, their misfit must count.
    _fill_products(gram, members, residuals, nodes, products)
    found = _sweep(noise, nodes, nodes) - nodes
    for j in range(nodes):
        for k in range(nodes):
            found -= noise[j, k] * products[j, k]
    return found


@lean_kernel
def _fill_products(gram: np.ndarray, members: np.ndarray, weights: np.ndarray, count: int, out: np.ndarray) -> None:
    for i in range(count):
        for j in range(count):
            out[i, j] = 0.0
        for a in range(len(members)):
            if weights[i, a] != 0:
                for j in range(count):
                    for b in range(len(members)):
                        out[i, j] += weights[i, a] * gram[members[a], members[b]] * weights[j, b]


@lean_kernel
def _sweep(matrix: np.ndarray, size: int, pivots: int) -> float:
    """The sweep operator on the first `pivots` variables; returns the logarithm of their determinant.

    Their block becomes minus its inverse. The other variables get their weights on them and their residual covariance.
    """
    total = 0.0
    for pivot in range(pivots):
        variance = max(matrix[pivot, pivot], COLLINEAR)
        total += np.log(variance)
        for i in range(size):
            for j in range(size):
                if i != pivot and j != pivot:
                    matrix[i, j] -= matrix[i, pivot] * matrix[pivot, j] / variance
        for i in range(size):
            matrix[i, pivot] = matrix[pivot, i] = matrix[pivot, i] / variance
        matrix[pivot, pivot] = -1 / variance
    return total
