"""The design matrix of a node's parents, for models from straight to curved, and least squares on it.

The features come in three nested sets, so that one Cholesky factor serves them all: the straight ones, then smooth
steps of each parent, then the products of pairs and steps of their sums and differences.
"""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, lean_kernel
from glide.runtime.node_sets import NodeSets
from glide.scores.regressions.steps import BLOCK_ROWS, PRODUCT, RIDGE, SHARPNESS, Steps, add_products, dot, fill_block
from glide.scores.regressions.wide_vectors import use_wide_vectors
from glide.stats.cholesky import extend_cholesky, unwhiten, whiten

MOST_STEPS_OF_PARENT = 7
# By a parent's place, the strongest first: its own steps, and those of its sum and difference with each before it.
# One more parent so takes little or nothing from the others. If it did, it would seem to make the fit worse.
_STEPS_OF_PARENT = (*[MOST_STEPS_OF_PARENT] * 5, *[3] * 7)
_STEPS_OF_PAIR = (0, 3, 2, 2, 2, 1, 1, 1)
_PARENTS_WITH_PRODUCTS = 4
# Where a straight line leaves less than this share of the variance, the usual ridge would hide what a parent adds.
_STEEP, _FINE_RIDGE = 0.01, 1e-9
_MOST_CURVED_FEATURES = sum(_STEPS_OF_PARENT) + sum(i * (1 + 2 * steps) for i, steps in enumerate(_STEPS_OF_PAIR))


class Regressors(NamedTuple):
    """Row i of `values` is node i as a number with variance 1. The other rows are dummies and other scales."""

    values: np.ndarray  # in single precision
    ranges: np.ndarray  # the bulk of each node's row
    straight: NodeSets  # the rows that stand for each node in a straight model
    steps: np.ndarray  # how many steps each node can use; none if it is a category
    factors: np.ndarray  # the row that stands for each node in a product


class Design(NamedTuple):
    blocks: np.ndarray  # (blocks of rows, features, rows): the intercept, the parents' features, then the responses
    factor: np.ndarray  # Cholesky's, of the features; its further rows hold the responses in the same coordinates
    sizes: np.ndarray  # the number of features in the straight, the additive and the whole model
    rows: int
    curve: np.ndarray  # of each feature: the steps of one parent share a number, and so do the features of one pair


@inner_kernel
def _plan(
    regressors: Regressors, parents: np.ndarray, responses: np.ndarray, sizes: np.ndarray
) -> tuple[Steps, np.ndarray]:
    """The features after the intercept, and the `Design.curve` of all."""
    values, straight, count = regressors.values, regressors.straight, len(parents)
    room = 1 + len(responses) + _MOST_CURVED_FEATURES
    for parent in parents:
        room += straight.start[parent + 1] - straight.start[parent]
    rows, numbers = np.zeros((2, room), dtype=np.int64), np.zeros((3, room), dtype=np.float32)
    curve, used = np.zeros(room, dtype=np.int64), 0
    for parent in parents:
        for entry in range(straight.start[parent], straight.start[parent + 1]):
            rows[0, used] = straight.members[entry]
            used += 1
    sizes[0] = used + 1
    for i in range(min(count, len(_STEPS_OF_PARENT))):
        low, high = regressors.ranges[parents[i], 0], regressors.ranges[parents[i], 1]
        steps = min(regressors.steps[parents[i]], _STEPS_OF_PARENT[i])
        for step in range(steps):
            rows[0, used], curve[used + 1] = parents[i], 1 + i
            numbers[1, used] = low + (high - low) * (step + 0.5) / steps
            numbers[2, used] = SHARPNESS * steps / (high - low)
            used += 1
    sizes[1] = used + 1
    for i in range(min(count, len(_STEPS_OF_PAIR))):
        steps = _STEPS_OF_PAIR[i]
        for j in range(i):
            start, correlation = used, dot(values[parents[i]], values[parents[j]]) / values.shape[1]
            if i < _PARENTS_WITH_PRODUCTS:
                rows[0, used], rows[1, used] = regressors.factors[parents[i]], regressors.factors[parents[j]]
                numbers[2, used] = PRODUCT
                used += 1
            for sign in (1, -1):
                reach = 2 * np.sqrt(max(2 + 2 * sign * correlation, 1e-4))
                for step in range(steps):
                    rows[0, used], rows[1, used], numbers[0, used] = parents[i], parents[j], sign
                    numbers[1, used] = reach * (2 * (step + 0.5) / steps - 1)
                    numbers[2, used] = SHARPNESS * steps / (2 * reach)
                    used += 1
            for feature in range(start, used):
                curve[feature + 1] = count * (1 + i) + j
    sizes[2] = used + 1
    for response in responses:
        rows[0, used] = response
        used += 1
    return Steps(rows[0, :used], rows[1, :used], numbers[0, :used], numbers[1, :used], numbers[2, :used]), curve


@inner_kernel
def make_design(regressors: Regressors, parents: np.ndarray, responses: np.ndarray, low: int, high: int) -> Design:
    """Over the rows `low:high`. `parents` has the strongest first, and `responses` are rows of `regressors.values`."""
    sizes = np.empty(3, dtype=np.int64)
    steps, curve = _plan(regressors, parents, responses, sizes)
    width = len(steps.first) + 1
    padded = (width + 2) // 3 * 3
    count, stride = -(-(high - low) // BLOCK_ROWS), BLOCK_ROWS + 16
    memory = np.empty(count * padded * stride + 16, dtype=np.float32)
    on_cache_line = (64 - np.int64(memory.ctypes.data) % 64) // 4
    blocks = memory[on_cache_line : on_cache_line + count * padded * stride].reshape(count, padded, stride)
    gram = np.zeros((padded, padded))
    for number in range(len(blocks)):
        block, start = blocks[number], low + number * BLOCK_ROWS
        for row in range(BLOCK_ROWS):
            block[0, row], block[padded - 1, row], block[padded - 2, row] = 1, 0, 0
        fill_block(regressors.values, steps, start, min(start + BLOCK_ROWS, high), block)
        add_products(block, min(BLOCK_ROWS, high - start), gram)
    factor, chosen = np.zeros((width, width + 1)), np.empty(width + 1, dtype=np.int64)
    for i in range(width):
        gram[i, i] += RIDGE * (high - low)
        for j in range(i):
            gram[i, j] = gram[j, i]
    for i in range(sizes[0]):
        extend_cholesky(gram, factor, chosen, i, i)
    if extend_cholesky(gram, factor, chosen, sizes[0], sizes[2]) < _STEEP * (high - low):
        _in_double_precision(blocks, high - low, sizes, width, gram)
    for i in range(sizes[2]):
        extend_cholesky(gram, factor, chosen, i, i)
    for i in range(sizes[2], width):
        for j in range(sizes[2]):
            factor[i, j] = gram[j, i]
        whiten(factor, factor[i, : sizes[2]])
        factor[i, width] = gram[i, i]
    return Design(blocks, factor, sizes, high - low, curve)


@lean_kernel
def _in_double_precision(blocks: np.ndarray, rows: int, sizes: np.ndarray, width: int, gram: np.ndarray) -> None:
    """Sum the products of the straight features with each other and with the responses again, with a finer ridge."""
    for i in range(sizes[0]):
        for j in range(i, width):
            if j < sizes[0] or j >= sizes[2]:
                total = _FINE_RIDGE * rows if i == j else 0.0
                for number in range(len(blocks)):
                    a, b = blocks[number, i], blocks[number, j]
                    for row in range(min(BLOCK_ROWS, rows - number * BLOCK_ROWS)):
                        total += np.float64(a[row]) * np.float64(b[row])
                gram[i, j] = gram[j, i] = total


@inner_kernel
def project(design: Design, size: int, values: np.ndarray) -> np.ndarray:
    """The coordinates of `values` in the orthonormal basis of the first `size` features."""
    products = np.zeros(size)
    for number in range(len(design.blocks)):
        part = values[number * BLOCK_ROWS : (number + 1) * BLOCK_ROWS]
        for i in range(size):
            products[i] += dot(part, design.blocks[number, i])
    whiten(design.factor, products)
    return products


@inner_kernel
def predict(design: Design, coordinates: np.ndarray, out: np.ndarray) -> None:
    """Write the vector that has these coordinates in the orthonormal basis of the first features."""
    use_wide_vectors()
    weights = coordinates.copy()
    unwhiten(design.factor, weights)
    for number in range(len(design.blocks)):
        part = out[number * BLOCK_ROWS : (number + 1) * BLOCK_ROWS]
        for row in range(len(part)):
            part[row] = weights[0]
        for i in range(1, len(weights)):
            weight, feature = np.float32(weights[i]), design.blocks[number, i]
            for row in range(len(part)):
                part[row] += weight * feature[row]


@lean_kernel
def best_size(design: Design, coordinates: np.ndarray, sum_of_squares: float, weight_cost: float) -> tuple[int, float]:
    """The one of the nested models with the best penalised Gaussian likelihood, and its gain over the intercept."""
    total = max(sum_of_squares - coordinates[0] ** 2, 1e-300)
    left, best, best_gain = total, 0, -np.inf
    for i in range(1, len(coordinates)):
        left -= coordinates[i] ** 2
        if i + 1 == design.sizes[0] or i + 1 == design.sizes[1] or i + 1 == design.sizes[2]:
            gain = -design.rows / 2 * np.log(max(left / total, 1e-6)) - weight_cost * i
            if gain > best_gain:
                best, best_gain = i + 1, gain
    return max(best, 1), best_gain


@lean_kernel
def drop_idle_curves(
    design: Design, coordinates: np.ndarray, sum_of_squares: float, weight_cost: float
) -> tuple[int, int]:
    """Zero the coordinates of each curve that does not repay its weights, so that a straight parent pays for none.

    Return where the last curve that is kept ends, and how many features are kept.
    """
    left = sum_of_squares
    for coordinate in coordinates:
        left -= coordinate**2
    variance = max(left, 1e-6 * sum_of_squares) / max(design.rows - len(coordinates), 1)
    start = end = kept = design.sizes[0]
    explained = 0.0
    for i in range(start, len(coordinates)):
        explained += coordinates[i] ** 2
        if i + 1 < len(coordinates) and design.curve[i + 1] == design.curve[i]:
            continue
        if explained > 2 * variance * weight_cost * (i + 1 - start):
            end, kept = i + 1, kept + i + 1 - start
        else:
            for idle in range(start, i + 1):
                coordinates[idle] = 0
        start, explained = i + 1, 0.0
    return end, kept
