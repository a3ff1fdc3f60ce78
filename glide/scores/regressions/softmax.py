"""Regressions of a category on its parents, straight or curved: a multinomial logistic model."""

import numpy as np

from glide.runtime.compiling import inner_kernel, lean_kernel
from glide.scores.regressions.curved import sum_of_logs
from glide.scores.regressions.design import Design, predict, project
from glide.stats.cholesky import extend_cholesky, unwhiten, whiten

_STEPS = 4
_LEAST_WITHIN = 0.02  # of the variance in any direction, where the parents all but fix the category


@inner_kernel
def fit_categories(design: Design, codes: np.ndarray, weight_cost: float) -> tuple[float, int, bool]:
    """The log likelihood's gain over the shares of the categories, the number of weights, and whether it is curved.

    The design's responses are the categories' dummies. Discriminant analysis gives the start, from which a few steps
    climb the likelihood. Stopping early can only understate the gain.
    """
    rows, dummies = design.rows, design.factor[design.sizes[2] :]
    share = np.empty(len(dummies))
    for k in range(len(share)):
        share[k] = max(dummies[k, 0] / np.sqrt(rows), 0.5 / rows)
    size = _best_size(design, dummies, share, weight_cost)
    coordinates = _discriminant(dummies, share, size, rows)

    chances, chosen = np.empty((len(share), rows), dtype=np.float32), np.empty(rows, dtype=np.float32)
    best, step, length = -np.inf, np.zeros((len(share), size)), 1.0
    tried = np.zeros((len(share), size))
    for turn in range(_STEPS + 1):
        for k in range(len(share)):
            for i in range(size):
                tried[k, i] = coordinates[k, i] + length * step[k, i]
            predict(design, tried[k], chances[k])
        _softmax(chances, chosen)
        for row in range(rows):
            chosen[row] = chances[codes[row], row]
        value = sum_of_logs(chosen)
        if value < best:
            length /= 3
            continue
        coordinates, tried = tried, coordinates
        gain, best = value - best, value
        if gain < 0.5 or turn == _STEPS:
            break
        for k in range(len(share)):
            information = 0.0
            for chance in chances[k]:
                information += chance * (1 - chance) / rows
            expected, scale = (
                project(design, size, chances[k]),
                (1 - 1 / len(share)) / max(information, 0.05 * share[k]),
            )
            for i in range(size):
                step[k, i] = scale * (dummies[k, i] - expected[i])
    for k in range(len(share)):
        best -= rows * share[k] * np.log(share[k])
    return best, (size - 1) * (len(share) - 1), size > design.sizes[0]


@inner_kernel
def _best_size(design: Design, dummies: np.ndarray, share: np.ndarray, weight_cost: float) -> int:
    """By the score test of each of the nested models."""
    explained, best, best_gain = 0.0, 1, -np.inf
    for i in range(1, design.sizes[2]):
        for k in range(len(share)):
            explained += dummies[k, i] ** 2 / share[k] / 2
        gain = explained - weight_cost * i * (len(share) - 1)
        if (i + 1 == design.sizes[0] or i + 1 == design.sizes[1] or i + 1 == design.sizes[2]) and gain > best_gain:
            best, best_gain = i + 1, gain
    return best


@inner_kernel
def _discriminant(dummies: np.ndarray, share: np.ndarray, size: int, rows: int) -> np.ndarray:
    """The log odds that Gaussian classes with one covariance imply, as coordinates in the design's basis."""
    means, within = np.zeros((len(share), size)), np.zeros((size, size))
    for i in range(size):
        within[i, i] = 1 + _LEAST_WITHIN
    for k in range(len(share)):
        for i in range(1, size):
            means[k, i] = dummies[k, i] / (np.sqrt(rows) * share[k])
            for j in range(1, i + 1):
                within[i, j] -= share[k] * means[k, i] * means[k, j]
                within[j, i] = within[i, j]
    # numpy's solver would take ten seconds to compile.
    factor, chosen, coordinates = np.empty((size, size)), np.empty(size, dtype=np.int64), np.zeros((len(share), size))
    for i in range(size):
        extend_cholesky(within, factor, chosen, i, i)
    for k in range(len(share)):
        slopes = coordinates[k]
        for i in range(size):
            slopes[i] = np.sqrt(rows) * means[k, i]
        whiten(factor, slopes)
        unwhiten(factor, slopes)
        slopes[0] = np.sqrt(rows) * np.log(share[k])
        for i in range(1, size):
            slopes[0] -= slopes[i] * means[k, i] / 2
    return coordinates


@lean_kernel
def _softmax(log_odds: np.ndarray, scratch: np.ndarray) -> None:
    """Each column in place. exp(x) is the 16th power of Padé's ratio in x / 16, which unlike exp vectorises."""
    one, half = np.float32(1), np.float32(0.5)
    for row in range(len(scratch)):
        scratch[row] = log_odds[0, row]
    for k in range(1, len(log_odds)):
        for row in range(len(scratch)):
            scratch[row] = log_odds[k, row] if log_odds[k, row] > scratch[row] else scratch[row]
    for k in range(len(log_odds)):
        values = log_odds[k]
        for row in range(len(scratch)):
            t = (values[row] - scratch[row]) * np.float32(1 / 16)
            t = t if t > -one else -one
            even = one + t * t * np.float32(1 / 12)
            ratio = (even + half * t) / (even - half * t)
            ratio *= ratio
            ratio *= ratio
            ratio *= ratio
            values[row] = ratio * ratio
    scratch[:] = 0
    for k in range(len(log_odds)):
        for row in range(len(scratch)):
            scratch[row] += log_odds[k, row]
    for k in range(len(log_odds)):
        for row in range(len(scratch)):
            log_odds[k, row] /= scratch[row]
