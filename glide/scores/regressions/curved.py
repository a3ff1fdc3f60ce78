"""Regressions of a number on its parents, straight or curved, with noise of any shape and a spread that may vary."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, lean_kernel
from glide.scores.regressions.design import Design, best_size, drop_idle_curves, predict, project
from glide.scores.regressions.entropy import entropy

_LEAST_ROOT_SPREAD = 0.45  # of the usual one; the spread itself is this to the fourth power


class NumberFit(NamedTuple):
    entropy: float  # of the response given the parents, for a row
    weights: int
    is_curved: bool
    noise: np.ndarray


@inner_kernel
def fit_mean(design: Design, place: int, response: np.ndarray, weight_cost: float) -> NumberFit:
    """`place` counts the design's responses."""
    row = design.factor[design.sizes[2] + place]
    size, kept = drop_idle_curves(design, row[: design.sizes[2]], row[-1], weight_cost)
    noise = np.empty(design.rows, dtype=np.float32)
    predict(design, row[:size], noise)
    for i in range(len(noise)):
        noise[i] = response[i] - noise[i]
    return NumberFit(entropy(noise), kept - 1, size > design.sizes[0], noise)


@inner_kernel
def fit_spread(design: Design, fit: NumberFit, weight_cost: float) -> NumberFit:
    """The same with a spread that depends on the parents; or the same as it is, if they say nothing of the spread.

    The fourth root of the noise's size is regressed on them. That is near its logarithm, and needs no slow function.
    """
    root, sum_of_squares = np.empty(design.rows, dtype=np.float32), 0.0
    for i in range(len(root)):
        root[i] = np.sqrt(np.sqrt(abs(fit.noise[i])))
        sum_of_squares += root[i] * root[i]
    coordinates = project(design, design.sizes[1], root)
    size, gain = best_size(design, coordinates, sum_of_squares, weight_cost)
    if gain < 2 * weight_cost:
        return fit
    predict(design, coordinates[:size], root)
    inverse_usual = np.float32(np.sqrt(design.rows) / max(coordinates[0], 1e-9))
    noise = np.empty(design.rows, dtype=np.float32)
    for i in range(len(root)):
        relative = max(root[i] * inverse_usual, np.float32(_LEAST_ROOT_SPREAD))
        root[i] = relative
        noise[i] = fit.noise[i] / (relative * relative * relative * relative)
    return NumberFit(entropy(noise) + 4 * sum_of_logs(root) / len(root), fit.weights + size - 1, fit.is_curved, noise)


@lean_kernel
def sum_of_logs(values: np.ndarray) -> float:
    """One logarithm serves the product of 32 values, each of which must lie between 1e-9 and 1e9."""
    total = 0.0
    for low in range(0, len(values), 32):
        product, part = 1.0, values[low : low + 32]
        for i in range(len(part)):
            product *= part[i]
        total += np.log(product)
    return total
