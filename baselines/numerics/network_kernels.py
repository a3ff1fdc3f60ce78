"""One variable's network of MLP-NOTEARS on a CPU. A pass costs only as much as there are weights in use.

Unit u has the first-layer weights `start[u]:start[u + 1]`, each of which multiplies the row `inputs[…]` of the data.
A vector of parameters has all those, and then a second-layer weight for each unit.
"""

import numpy as np

from glide.runtime.compiling import lean_kernel, vector_kernel
from glide.scores.regressions.steps import dot

_BLOCK_ROWS = 1024  # a block of one network's inputs and units stays in the cache
_MOST_SOLVES = 4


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


@vector_kernel
def forward(
    data: np.ndarray,
    node: int,
    start: np.ndarray,
    inputs: np.ndarray,
    parameters: np.ndarray,
    hidden: np.ndarray,
    error: np.ndarray,
) -> float:
    """Half the mean squared error. Writes the hidden units, and the errors less their mean, which a bias would take."""
    total = 0.0
    for low in range(0, len(error), _BLOCK_ROWS):
        block = error[low : low + _BLOCK_ROWS]
        block[:] = 0
        _add_multiple(block, -1.0, data[node, low:])
        for unit in range(len(start) - 1):
            first, last, activity = start[unit], start[unit + 1], hidden[unit, low : low + _BLOCK_ROWS]
            _sum_inputs(data, low, inputs[first:last], parameters[first:last], activity)
            _sigmoid_in_place(activity)
            _add_multiple(block, parameters[len(inputs) + unit], activity)
        for row in range(len(block)):
            total += block[row]
    squares, mean = 0.0, total / len(error)
    for row in range(len(error)):
        deviation = error[row] - mean
        error[row] = deviation
        squares += deviation * deviation
    return squares / (2 * len(error))


@vector_kernel
def backward(
    data: np.ndarray, start: np.ndarray, inputs: np.ndarray, outer: np.ndarray, hidden: np.ndarray, error: np.ndarray
) -> np.ndarray:
    """The gradient, from what `forward` wrote. `hidden` becomes each row's derivative by the units' inputs."""
    gradient = np.zeros(len(inputs) + len(outer))
    for low in range(0, len(error), _BLOCK_ROWS):
        block = error[low : low + _BLOCK_ROWS]
        for unit in range(len(outer)):
            first, last, activity = start[unit], start[unit + 1], hidden[unit, low : low + _BLOCK_ROWS]
            gradient[len(inputs) + unit] += dot(activity, block)
            weight = np.float32(outer[unit])
            for row in range(len(activity)):
                activity[row] *= (np.float32(1) - activity[row]) * block[row] * weight
            _add_dots(data, low, inputs[first:last], activity, gradient[first:last])
    return gradient / len(error)


@vector_kernel
def jacobian(
    data: np.ndarray, start: np.ndarray, inputs: np.ndarray, outer: np.ndarray, hidden: np.ndarray, rows: int
) -> np.ndarray:
    """The centred derivative of each of the first rows' predictions by each parameter."""
    found, slope = np.empty((len(inputs) + len(outer), rows), dtype=np.float32), np.empty(rows, dtype=np.float32)
    for unit in range(len(outer)):
        activity, weight, own = hidden[unit], np.float32(outer[unit]), found[len(inputs) + unit]
        for row in range(rows):
            slope[row] = activity[row] * (np.float32(1) - activity[row]) * weight
            own[row] = activity[row]
        for place in range(start[unit], start[unit + 1]):
            values, own = data[inputs[place]], found[place]
            for row in range(rows):
                own[row] = slope[row] * values[row]
    for place in range(len(found)):
        own, total = found[place], np.float32(0)
        for row in range(rows):
            total += own[row]
        for row in range(rows):
            own[row] -= total / np.float32(rows)
    return found


@lean_kernel
def _substitute(factor: np.ndarray, right: np.ndarray) -> None:
    """`right` becomes the solution for the matrix whose Cholesky factor this is."""
    for i in range(len(right)):
        right[i] = (right[i] - dot(right[:i], factor[i, :i])) / factor[i, i]
    for i in range(len(right) - 1, -1, -1):
        right[i] /= factor[i, i]
        _add_multiple(right[:i], -right[i], factor[i, :i])


@vector_kernel
def proximal_step(
    curvature: np.ndarray, diagonal: np.ndarray, gradient: np.ndarray, l1: np.ndarray, point: np.ndarray
) -> tuple[np.ndarray, float]:
    """A step d that lowers g'd + d'(C + diag)d/2 + l1'|point + d|, and by how much the same without `diagonal` falls.

    It solves with the signs fixed, sets all weights that would cross zero to zero, and solves for the others again.
    """
    size = len(point)
    signs, step, is_free = np.sign(point), np.zeros(size), np.ones(size, dtype=np.bool_)
    pull = np.zeros(size, dtype=np.float32)  # C times the step of the weights that went to zero
    for i in range(size):
        if point[i] == 0 and l1[i] > 0:
            signs[i], is_free[i] = -np.sign(gradient[i]), abs(gradient[i]) > l1[i]
    for _ in range(_MOST_SOLVES):
        free, has_crossed = np.nonzero(is_free)[0], False
        matrix, right = np.empty((len(free), len(free)), dtype=np.float32), np.empty(len(free), dtype=np.float32)
        for a in range(len(free)):
            i = free[a]
            row, into = curvature[i], matrix[a]
            for b in range(len(free)):
                into[b] = row[np.uint64(free[b])]
            into[a] += diagonal[i]
            right[a] = -gradient[i] - l1[i] * signs[i] - pull[i]
        _substitute(np.ascontiguousarray(np.linalg.cholesky(matrix)), right)
        for a in range(len(free)):
            i = free[a]
            step[i] = right[a]
            if l1[i] > 0 and (point[i] + step[i]) * signs[i] <= 0:
                step[i], is_free[i], has_crossed = -point[i], False, True
                _add_multiple(pull, step[i], curvature[i])
        if not has_crossed:
            break
    fall, single = 0.0, step.astype(np.float32)
    for i in range(size):
        fall -= step[i] * (gradient[i] + dot(single, curvature[i]) / 2)
        fall -= l1[i] * (abs(point[i] + step[i]) - abs(point[i]))
    return step, fall
