"""A small regression on smooth steps of the parents and of their pairwise sums and differences.

A parent brings the same features to every set that holds it, so a larger set never fits worse by luck of the draw.
"""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, kernel, lean_kernel
from glide.stats.bins import QUANTILE_ROWS
from glide.stats.cholesky import extend_cholesky

_STEPS_OF_PARENT = 7
_STEPS_OF_MIX = 3
_MOST_STEPS = 40  # of each kind, so that a node with many parents gets fewer for each
SHARPNESS = 0.45  # a step rises over about four of the gaps between centres
BLOCK_ROWS = 512  # features are made a block at a time, so that they stay in the cache
RIDGE = 1e-5  # above the rounding of single-precision sums


class Steps(NamedTuple):
    """Feature i is a step of `values[first[i]] + weight[i] * values[second[i]]`; with sharpness 0, that sum itself."""

    first: np.ndarray
    second: np.ndarray
    weight: np.ndarray
    centre: np.ndarray
    sharpness: np.ndarray


@inner_kernel
def _plan(values: np.ndarray, ranges: np.ndarray, node: int, parents: np.ndarray) -> Steps:
    """The features of the parents, then the node's own value."""
    count = len(parents)
    per_parent = min(_STEPS_OF_PARENT, _MOST_STEPS // max(count, 1))
    per_mix = min(_STEPS_OF_MIX, _MOST_STEPS // max(count * (count - 1), 1))
    size = count * (1 + per_parent) + count * (count - 1) * per_mix + 1
    columns, numbers = np.full((2, size), node), np.zeros((3, size), dtype=np.float32)
    feature = 0
    for i in range(count):
        low, high = ranges[parents[i], 0], ranges[parents[i], 1]
        for step in range(per_parent + 1):
            columns[0, feature] = columns[1, feature] = parents[i]
            if step:
                numbers[1, feature] = low + (high - low) * (step - 0.5) / per_parent
                numbers[2, feature] = SHARPNESS * per_parent / (high - low)
            feature += 1
        for j in range(i if per_mix else 0):
            correlation = dot(values[parents[i]], values[parents[j]]) / values.shape[1]
            for sign in (1, -1):
                reach = 2 * np.sqrt(max(2 + 2 * sign * correlation, 1e-4))
                for step in range(per_mix):
                    columns[0, feature], columns[1, feature], numbers[0, feature] = parents[i], parents[j], sign
                    numbers[1, feature] = reach * (2 * (step + 0.5) / per_mix - 1)
                    numbers[2, feature] = SHARPNESS * per_mix / (2 * reach)
                    feature += 1
    return Steps(columns[0], columns[1], numbers[0], numbers[1], numbers[2])


@lean_kernel
def dot(a: np.ndarray, b: np.ndarray) -> float:
    total = np.float32(0)
    for row in range(len(a)):
        total += a[row] * b[row]
    return float(total)


@lean_kernel
def fill_block(values: np.ndarray, steps: Steps, low: int, high: int, block: np.ndarray) -> None:
    """Row 0 of `block` is the intercept; feature i goes to row i + 1."""
    one, three = np.float32(1), np.float32(3)
    for i in range(len(steps.first)):
        a, b, out = values[steps.first[i], low:high], values[steps.second[i], low:high], block[i + 1]
        weight, centre, sharpness = steps.weight[i], steps.centre[i], steps.sharpness[i]
        if sharpness == 0:
            for row in range(len(a)):
                out[row] = a[row]
            continue
        for row in range(len(a)):
            t = (a[row] + weight * b[row] - centre) * sharpness
            t = t if t < one else one
            t = t if t > -one else -one
            out[row] = t * (three - t * t)


@lean_kernel
def add_products(block: np.ndarray, rows: int, gram: np.ndarray) -> None:
    """The upper triangle, three rows by three so that the sums stay in registers. BLAS is slow at this size."""
    for i in range(0, len(block), 3):
        a0, a1, a2 = block[i], block[i + 1], block[i + 2]
        for j in range(i, len(block), 3):
            b0, b1, b2 = block[j], block[j + 1], block[j + 2]
            s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = np.float32(0)
            for row in range(np.uint64(rows)):
                s00, s01, s02 = s00 + a0[row] * b0[row], s01 + a0[row] * b1[row], s02 + a0[row] * b2[row]
                s10, s11, s12 = s10 + a1[row] * b0[row], s11 + a1[row] * b1[row], s12 + a1[row] * b2[row]
                s20, s21, s22 = s20 + a2[row] * b0[row], s21 + a2[row] * b1[row], s22 + a2[row] * b2[row]
            for k, total in enumerate((s00, s01, s02, s10, s11, s12, s20, s21, s22)):
                gram[i + k // 3, j + k % 3] += total


@kernel
def regress(
    values: np.ndarray, ranges: np.ndarray, node: int, parents: np.ndarray, low: int, high: int
) -> tuple[np.ndarray, int]:
    """The residual in rows `low:high`, and the number of weights. `ranges` holds the bulk of each column."""
    steps = _plan(values, ranges, node, parents)
    size = len(steps.first)
    padded = (size + 3) // 3 * 3
    block, gram = np.zeros((padded, BLOCK_ROWS + 16), dtype=np.float32), np.zeros((padded, padded))
    for row in range(BLOCK_ROWS):
        block[0, row] = 1
    for start in range(low, high, BLOCK_ROWS):
        stop = min(start + BLOCK_ROWS, high)
        fill_block(values, steps, start, stop, block)
        add_products(block, stop - start, gram)

    factor, chosen, weights = np.empty_like(gram), np.empty(padded, dtype=np.int64), np.empty(size)
    for i in range(size + 1):
        gram[i, i] += RIDGE * (high - low)
        extend_cholesky(gram, factor, chosen, i, i)
    for i in range(size - 1, -1, -1):
        weights[i] = factor[size, i]
        for j in range(i + 1, size):
            weights[i] -= factor[j, i] * weights[j]
        weights[i] *= factor[i, i]

    residual = np.zeros(high - low, dtype=np.float32)
    for start in range(low, high, BLOCK_ROWS):
        stop = min(start + BLOCK_ROWS, high)
        fill_block(values, steps, start, stop, block)
        out = residual[start - low : stop - low]
        for i in range(size + 1):
            weight, feature = np.float32(-weights[i] if i < size else 1), block[i]
            for row in range(len(out)):
                out[row] += weight * feature[row]
    return residual, size


def bulk_ranges(values: np.ndarray) -> np.ndarray:
    """For each standardised row, the interval that holds all but its most extreme values."""
    sample = np.sort(values[:, :: -(-values.shape[1] // QUANTILE_ROWS)])
    tail = sample.shape[1] // 500
    low, high = sample[:, tail].astype(np.float64), sample[:, -1 - tail]
    return np.column_stack([low, np.maximum(high, low + 1)])
