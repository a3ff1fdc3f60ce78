"""Sigmoid basis functions ("steps") of the parents and of their sums and differences, and their Gram matrix.

They lie on a fixed grid, so a larger set of parents never fits worse by luck of the draw.
"""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import lean_kernel
from glide.scores.regressions.wide_vectors import use_wide_vectors
from glide.stats.columns import QUANTILE_ROWS

SHARPNESS = 0.45  # a step rises over about four of the gaps between centres
PRODUCT = -1.0  # in place of a sharpness
BLOCK_ROWS = 512  # features are made a block at a time, so that they stay in the cache
RIDGE = 1e-5  # above the rounding of single-precision sums


class Steps(NamedTuple):
    """Feature i is a step of `values[first[i]] + weight[i] * values[second[i]]`.

    With sharpness 0 it is the first of those rows itself, and with `PRODUCT` their product.
    """

    first: np.ndarray
    second: np.ndarray
    weight: np.ndarray
    centre: np.ndarray
    sharpness: np.ndarray


@lean_kernel
def dot(a: np.ndarray, b: np.ndarray) -> float:
    total = np.float32(0)
    for row in range(len(a)):
        total += a[row] * b[row]
    return float(total)


@lean_kernel
def fill_block(values: np.ndarray, steps: Steps, low: int, high: int, block: np.ndarray) -> None:
    """Row 0 of `block` is the intercept; feature i goes to row i + 1."""
    use_wide_vectors()
    one, three = np.float32(1), np.float32(3)
    for i in range(len(steps.first)):
        a, b, out = values[steps.first[i], low:high], values[steps.second[i], low:high], block[i + 1]
        weight, centre, sharpness = steps.weight[i], steps.centre[i], steps.sharpness[i]
        if sharpness == 0:
            for row in range(len(a)):
                out[row] = a[row]
            continue
        if sharpness == PRODUCT:
            for row in range(len(a)):
                out[row] = a[row] * b[row]
            continue
        for row in range(len(a)):
            t = (a[row] + weight * b[row] - centre) * sharpness
            t = t if t < one else one
            t = t if t > -one else -one
            out[row] = t * (three - t * t)


@lean_kernel
def add_products(block: np.ndarray, rows: int, gram: np.ndarray) -> None:
    """The upper triangle, three rows by three so that the sums stay in registers. BLAS is slow at this size."""
    use_wide_vectors()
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


def bulk_ranges(values: np.ndarray) -> np.ndarray:
    """For each standardised row, the interval that holds all but its most extreme values."""
    sample = np.sort(values[:, :: -(-values.shape[1] // QUANTILE_ROWS)])
    tail = sample.shape[1] // 500
    low, high = sample[:, tail].astype(np.float64), sample[:, -1 - tail]
    return np.column_stack([low, np.maximum(high, low + 1)])
