"""The importances of a forest of extremely randomised regression trees (Geurts, Ernst and Wehenkel 2006).

They are those of scikit-learn's `ExtraTreesRegressor`, which tries one feature at a time. Here one pass over a node's
rows serves all features, in vector instructions.
"""

import numpy as np

from glide.runtime.compiling import inner_kernel, vector_kernel
from glide.runtime.random_numbers import random_below

_CUTS = 2**24  # between a feature's least and greatest value in a node


@vector_kernel
def importances(
    features: np.ndarray, response: np.ndarray, trees: int, tried: int, least_leaf: int, seed: int
) -> np.ndarray:
    """Each feature's share of the explained variance, averaged over the trees. The data is in single precision."""
    (count, width), random = features.shape, np.full(1, seed, dtype=np.uint64)
    total, shuffled = np.zeros(width), np.arange(width)
    for _ in range(trees):
        explained, waiting = np.zeros(width), [np.arange(count)]
        while len(waiting):
            rows = waiting.pop()
            if len(rows) < 2 * least_leaf:
                continue
            cuts = _random_cuts(features, rows, shuffled, tried, random)
            best, gain = _best_cut(features, response, rows, cuts, shuffled[:tried], least_leaf)
            if gain > 0:
                explained[best] += gain
                is_left = features[:, best][rows] <= cuts[best]
                waiting.append(rows[is_left])
                waiting.append(rows[~is_left])
        total += explained / max(explained.sum(), 1e-300)
    return total / max(total.sum(), 1e-300)


@inner_kernel
def _random_cuts(
    features: np.ndarray, rows: np.ndarray, shuffled: np.ndarray, tried: int, random: np.ndarray
) -> np.ndarray:
    """Draws `tried` features to the front of `shuffled`, and a uniform cut for each."""
    low, high = features[rows[0]].copy(), features[rows[0]].copy()
    for row in rows:
        values = features[row]
        for i in range(len(values)):
            low[i] = values[i] if values[i] < low[i] else low[i]
            high[i] = values[i] if values[i] > high[i] else high[i]
    cuts = np.zeros(len(low), dtype=np.float32)
    for place in range(tried):
        other = place + random_below(random, len(shuffled) - place)
        i, shuffled[other] = shuffled[other], shuffled[place]
        shuffled[place] = i
        cuts[i] = low[i] + (high[i] - low[i]) * random_below(random, _CUTS) / _CUTS
    return cuts


@inner_kernel
def _best_cut(
    features: np.ndarray, response: np.ndarray, rows: np.ndarray, cuts: np.ndarray, tried: np.ndarray, least_leaf: int
) -> tuple[int, float]:
    """The feature whose cut lowers the sum of squares most, and by how much."""
    sizes, sums = np.zeros(len(cuts), dtype=np.float32), np.zeros(len(cuts), dtype=np.float32)
    mean = response[rows].mean()
    for row in rows:
        values, deviation = features[row], np.float32(response[row] - mean)
        for i in range(len(values)):
            is_left = np.float32(values[i] <= cuts[i])
            sizes[i] += is_left
            sums[i] += is_left * deviation
    best, best_gain = 0, 0.0
    for i in tried:  # in their random order, so that a tie favours no column
        if least_leaf <= sizes[i] <= len(rows) - least_leaf:
            gain = sums[i] ** 2 * len(rows) / (sizes[i] * (len(rows) - sizes[i]))
            if gain > best_gain:
                best, best_gain = i, gain
    return best, best_gain
