"""Every column's lasso on all others, with a ridge of its own for each weight, by an active-set method.

Coordinate descent, which libraries offer, takes thousands of passes when the columns are as correlated as causes and
their effects are. This is exact, and takes one small solve when it starts from nearly the right weights.
"""

import numpy as np

from glide.runtime.compiling import inner_kernel, vector_kernel

_ENTERING = 8  # weights that may leave zero at once
_MOST_ROUNDS = 1000
_SMALL_RIDGE = 1e-10  # of a column's variance, so that collinear columns can be solved for


@vector_kernel
def fit_lassos(covariance: np.ndarray, ridges: np.ndarray, l1: float, weights: np.ndarray) -> None:
    """From where it is, move row j of `weights` to the minimum of w'Sw/2 - S[j]'w + Σ ridges[j] w²/2 + l1 Σ |w|."""
    size = len(covariance)
    slope = np.empty(size)
    for node in range(size):
        into_node, signs = weights[node], np.sign(weights[node])
        for _ in range(_MOST_ROUNDS):
            _solve_with_signs(covariance, ridges[node], l1, node, into_node, signs)
            for other in range(size):
                slope[other] = -covariance[node, other]
            for used in np.nonzero(into_node)[0]:
                weight, row = into_node[used], covariance[used]
                for other in range(size):
                    slope[other] += weight * row[other]
            if not _let_enter(covariance, ridges[node], l1, node, slope, signs):
                break


@inner_kernel
def _let_enter(
    covariance: np.ndarray, ridge: np.ndarray, l1: float, node: int, slope: np.ndarray, signs: np.ndarray
) -> bool:
    """Give a sign to the weights that would gain most by leaving zero; return whether there were any."""
    gain = np.zeros(len(slope))
    for other in range(len(slope)):
        if signs[other] == 0 and other != node and abs(slope[other]) > l1 * (1 + 1e-6):
            gain[other] = (abs(slope[other]) - l1) ** 2 / (covariance[other, other] + ridge[other])
    for count in range(_ENTERING):
        best = np.argmax(gain)
        if gain[best] < 1e-15:
            return count > 0
        signs[best], gain[best] = -np.sign(slope[best]), 0.0
    return True


@inner_kernel
def _solve_with_signs(
    covariance: np.ndarray, ridge: np.ndarray, l1: float, node: int, weights: np.ndarray, signs: np.ndarray
) -> None:
    """Move towards the minimum that the signs imply. A weight that reaches zero on the way loses its sign."""
    while signs.any():
        used = np.nonzero(signs)[0]
        matrix, right = np.empty((len(used), len(used))), np.empty(len(used))
        for a, i in enumerate(used):
            for b, j in enumerate(used):
                matrix[a, b] = covariance[i, j]
            matrix[a, a] += ridge[i] + _SMALL_RIDGE * covariance[i, i]
            right[a] = covariance[node, i] - l1 * signs[i]
        goal, reach = np.linalg.solve(matrix, right), np.full(len(used), np.inf)
        for a, i in enumerate(used):
            if goal[a] * signs[i] <= 0:
                reach[a] = weights[i] / (weights[i] - goal[a]) if weights[i] != 0 else 0.0
        length = min(reach.min(), 1.0)
        for a, i in enumerate(used):
            weights[i] += length * (goal[a] - weights[i])
            if reach[a] <= length:
                weights[i] = signs[i] = 0.0
        if reach.min() > 1:
            return
