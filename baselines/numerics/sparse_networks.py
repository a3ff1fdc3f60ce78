"""MLP-NOTEARS's pass over the rows on a CPU, which costs only as much as there are weights that are not zero."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import lean_kernel, vector_kernel
from glide.stats.steps import dot

_BLOCK_ROWS = 1024  # a block of one network's inputs and units stays in the cache


class Networks(NamedTuple):
    """Unit u has the first-layer weights `start[u]:start[u + 1]`. Node j has the units from j × hidden on."""

    start: np.ndarray
    inputs: np.ndarray  # the row of the data that each first-layer weight multiplies
    inner: np.ndarray
    outer: np.ndarray  # (nodes, hidden)


@lean_kernel
def _sigmoid_in_place(values: np.ndarray) -> None:
    """exp(z) is (p / q)⁸, with Padé's cubics p and q in z / 8. Unlike exp, that compiles to vector instructions."""
    one, half, limit = np.float32(1), np.float32(0.5), np.float32(2)
    for row in range(len(values)):
        t = values[row] * np.float32(1 / 8)
        t = t if t < limit else limit
        t = t if t > -limit else -limit
        even, odd = one + t * t * np.float32(1 / 10), t * (half + t * t * np.float32(1 / 120))
        p, q = even + odd, even - odd
        p, q = p * p, q * q
        p, q = p * p, q * q
        p, q = p * p, q * q
        values[row] = p / (p + q)


@lean_kernel
def _add_multiple(out: np.ndarray, weight: float, values: np.ndarray) -> None:
    for row in range(len(out)):
        out[row] += np.float32(weight) * values[row]


@lean_kernel
def _sum_inputs(data: np.ndarray, low: int, inputs: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """Write the weighted sum of these inputs in the rows from `low`. Four at a time saves most of the writes."""
    out[:] = 0
    whole = len(inputs) // 4 * 4
    for i in range(0, whole, 4):
        a, b = data[inputs[i], low:], data[inputs[i + 1], low:]
        c, d = data[inputs[i + 2], low:], data[inputs[i + 3], low:]
        of_a, of_b = np.float32(weights[i]), np.float32(weights[i + 1])
        of_c, of_d = np.float32(weights[i + 2]), np.float32(weights[i + 3])
        for row in range(len(out)):
            out[row] += of_a * a[row] + of_b * b[row] + of_c * c[row] + of_d * d[row]
    for i in range(whole, len(inputs)):
        _add_multiple(out, weights[i], data[inputs[i], low:])


@lean_kernel
def _add_dots(data: np.ndarray, low: int, inputs: np.ndarray, values: np.ndarray, out: np.ndarray) -> None:
    """Add each input's product with `values`, in the rows from `low`. Four at a time saves reads."""
    whole = len(inputs) // 4 * 4
    for i in range(0, whole, 4):
        a, b = data[inputs[i], low:], data[inputs[i + 1], low:]
        c, d = data[inputs[i + 2], low:], data[inputs[i + 3], low:]
        with_a = with_b = with_c = with_d = np.float32(0)
        for row in range(len(values)):
            with_a, with_b = with_a + a[row] * values[row], with_b + b[row] * values[row]
            with_c, with_d = with_c + c[row] * values[row], with_d + d[row] * values[row]
        for place, total in enumerate((with_a, with_b, with_c, with_d)):
            out[i + place] += total
    for i in range(whole, len(inputs)):
        out[i] += dot(values, data[inputs[i], low:])


@lean_kernel
def _forward(data: np.ndarray, networks: Networks, node: int, hidden: np.ndarray, error: np.ndarray) -> None:
    """Write the node's hidden units, and its prediction less its value."""
    for low in range(0, len(error), _BLOCK_ROWS):
        block = error[low : low + _BLOCK_ROWS]
        block[:] = 0
        _add_multiple(block, -1.0, data[node, low:])
        for place in range(len(hidden)):
            unit, activity = node * len(hidden) + place, hidden[place, low : low + _BLOCK_ROWS]
            first, last = networks.start[unit], networks.start[unit + 1]
            if first < last:
                _sum_inputs(data, low, networks.inputs[first:last], networks.inner[first:last], activity)
                _sigmoid_in_place(activity)
                _add_multiple(block, networks.outer[node, place], activity)


@lean_kernel
def _backward(
    data: np.ndarray, networks: Networks, node: int, hidden: np.ndarray, error: np.ndarray, gradient: Networks
) -> None:
    for low in range(0, len(error), _BLOCK_ROWS):
        block = error[low : low + _BLOCK_ROWS]
        for place in range(len(hidden)):
            unit, activity = node * len(hidden) + place, hidden[place, low : low + _BLOCK_ROWS]
            first, last = networks.start[unit], networks.start[unit + 1]
            if first < last:
                gradient.outer[node, place] += dot(activity, block)
                outer = np.float32(networks.outer[node, place])
                for row in range(len(activity)):
                    activity[row] *= (np.float32(1) - activity[row]) * block[row] * outer
                _add_dots(data, low, networks.inputs[first:last], activity, gradient.inner[first:last])


@vector_kernel
def add_gradients(data: np.ndarray, networks: Networks, first: int, last: int, gradient: Networks) -> float:
    """Half the sum of squared errors of the nodes `first:last`. Its gradient is added to `gradient`."""
    rows = data.shape[1]
    hidden, error = np.empty((networks.outer.shape[1], rows), dtype=np.float32), np.empty(rows, dtype=np.float32)
    squares = 0.0
    for node in range(first, last):
        _forward(data, networks, node, hidden, error)
        total = 0.0
        for row in range(rows):
            total += error[row]
        for row in range(rows):
            deviation = error[row] - total / rows
            error[row] = deviation
            squares += deviation * deviation
        _backward(data, networks, node, hidden, error, gradient)
    return squares / 2
