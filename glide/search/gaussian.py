"""Gaussian likelihoods from the Gram matrix: the scores of linear and of mixed tables."""

import numpy as np

from glide.compiled import kernel, vector_kernel
from glide.moments import COLLINEAR, Moments, extend_cholesky


@kernel
def features_of(moments: Moments, columns: np.ndarray) -> np.ndarray:
    """The features that are the columns themselves, without hinges."""
    count = 0
    for column in columns:
        count += moments.own[column]
    features = np.empty(count, dtype=np.int64)
    count = 0
    for column in columns:
        for i in range(moments.own[column]):
            features[count] = moments.first[column] + i
            count += 1
    return features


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


@vector_kernel
def site_log_likelihood(features: np.ndarray, site_start: np.ndarray, response: int, predictors: np.ndarray) -> float:
    """As `log_likelihood`, with a regression of its own for each site. `features` has its rows sorted by site."""
    size = len(predictors) + 1
    involved, means, gram = np.empty(size, dtype=np.int64), np.empty(size), np.empty((size, size))
    for i in range(size):
        involved[i] = predictors[i] if i < size - 1 else response
    order, total = np.arange(size), 0.0
    for site in range(len(site_start) - 1):
        low, high = site_start[site], site_start[site + 1]
        for i in range(size):
            a = features[involved[i], low:high]
            means[i] = a.sum() / len(a)
            for j in range(i + 1):
                b = features[involved[j], low:high]
                product = 0.0
                for row in range(len(a)):
                    product += a[row] * b[row]
                gram[i, j] = gram[j, i] = product / len(a) - means[i] * means[j]
        total += log_likelihood(gram, high - low, order[size - 1 :], order[: size - 1])
    return total


@vector_kernel
def best_linear_toggle(
    moments: Moments, edge_cost: float, node: int, parents: np.ndarray, options: np.ndarray
) -> tuple[int, float]:
    """The best option to add to or drop from `parents`, and the score then. One Cholesky factor serves them all.

    For Gram matrices with one feature for each column.
    """
    gram, count = moments.gram, len(parents)
    factor, chosen = np.empty((count + 3, count + 2)), np.empty(count + 2, dtype=np.int64)
    for i in range(count):
        extend_cholesky(gram, factor, chosen, i, parents[i])
    residual = extend_cholesky(gram, factor, chosen, count, node)
    inverse_column = factor[count + 2]
    best, best_score = -1, -np.inf
    place = 0
    for i in range(len(options)):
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
            changed, size = residual + (weight**2 / diagonal if diagonal > 0 else 0.0), count - 1
        else:
            own_variance, covariance = gram[options[i], options[i]], gram[node, options[i]]
            for j in range(count):
                value = gram[parents[j], options[i]]
                for k in range(np.uint64(j)):
                    value -= factor[count + 1, k] * factor[j, k]
                value *= factor[j, j]
                factor[count + 1, j] = value
                own_variance -= value * value
                covariance -= value * factor[count, j]
            changed, size = residual - (covariance**2 / own_variance if own_variance > COLLINEAR else 0.0), count + 1
        score = -moments.rows / 2 * np.log(max(changed, COLLINEAR)) - size * edge_cost
        if score > best_score + 1e-6:
            best, best_score = i, score
    return best, best_score
