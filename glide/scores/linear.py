"""The quick form of the Gaussian score, in which one Cholesky factor serves all changes to a set of parents."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, lean_kernel, vector_kernel
from glide.scores.protocol import Traits
from glide.stats.cholesky import COLLINEAR, extend_cholesky, log_likelihood
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments

GRAM_TRAITS = Traits(is_cheap=True)
EQUAL_NOISE = np.empty((0, 0), dtype=np.float32)


class LinearScore(NamedTuple):
    """For tables with one feature for each column and no sites."""

    tests: MomentTests
    edge_cost: float
    noisiness: np.ndarray  # for each pair, how much more its edge must gain; empty if that is 1 for all

    def traits(self) -> Traits:
        return GRAM_TRAITS

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        moments = self.tests.moments
        cost = self.edge_cost * weighted_count(self.noisiness, node, parents)
        return log_likelihood(moments.gram, moments.rows, np.full(1, node), parents) - cost

    @inner_kernel
    def best_change(self, node: int, parents: np.ndarray, options: np.ndarray) -> tuple[int, float]:
        return best_linear_change(self.tests.moments, self.edge_cost, self.noisiness, node, parents, options)


@lean_kernel
def weighted_count(noisiness: np.ndarray, node: int, parents: np.ndarray) -> float:
    """The number of parents, each counting for its noisiness. That is symmetric, so equivalent DAGs still tie."""
    count = 0.0
    for parent in parents:
        count += noisiness[node, parent] if len(noisiness) else 1.0
    return count


@vector_kernel
def best_linear_change(
    moments: Moments, edge_cost: float, noisiness: np.ndarray, node: int, parents: np.ndarray, options: np.ndarray
) -> tuple[int, float]:
    """The best option to add to or drop from `parents`, and the score then. One Cholesky factor serves them all."""
    gram, count = moments.gram, len(parents)
    factor, chosen = np.empty((count + 3, count + 2)), np.empty(count + 2, dtype=np.int64)
    for i in range(count):
        extend_cholesky(gram, factor, chosen, i, parents[i])
    residual = extend_cholesky(gram, factor, chosen, count, node)
    inverse_column = factor[count + 2]
    best, best_score = -1, -np.inf
    place, weighted = 0, weighted_count(noisiness, node, parents)
    for i in range(len(options)):
        weight_of_option = noisiness[node, options[i]] if len(noisiness) else 1.0
        while place < count and parents[place] < options[i]:
            place += 1
        if place < count and parents[place] == options[i]:
            # Dropping a predictor adds its weight squared over its diagonal entry of the inverse Gram matrix.
            weight = diagonal = 0.0
            for j in range(place, count):
                value = 1.0 if j == place else 0.0
                for k in range(np.uint64(place), np.uint64(j)):
                    value -= factor[j, k] * inverse_column[k]
                inverse_column[j] = value * factor[j, j]
                weight += inverse_column[j] * factor[count, j]
                diagonal += inverse_column[j] ** 2
            changed, size = residual + (weight**2 / diagonal if diagonal > 0 else 0.0), weighted - weight_of_option
        else:
            left_over, covariance = gram[options[i], options[i]], gram[node, options[i]]
            for j in range(count):
                value = gram[parents[j], options[i]]
                for k in range(np.uint64(j)):
                    value -= factor[count + 1, k] * factor[j, k]
                value *= factor[j, j]
                factor[count + 1, j] = value
                left_over -= value * value
                covariance -= value * factor[count, j]
            changed, size = (
                residual - (covariance**2 / left_over if left_over > COLLINEAR else 0.0),
                weighted + weight_of_option,
            )
        score = -moments.rows / 2 * np.log(max(changed, COLLINEAR)) - size * edge_cost
        if score > best_score + 1e-6:
            best, best_score = i, score
    return best, best_score
