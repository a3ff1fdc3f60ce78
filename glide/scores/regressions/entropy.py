"""The entropy of a residual. Unlike its variance, it is lowest in the causal direction of an additive-noise model."""

import numpy as np

from glide.runtime.compiling import kernel, vector_kernel

_SMALLEST_SPREAD = 3e-5  # of a standardised column: an exact function is very likely, not infinitely so


@kernel
def histogram_cells(rows: int) -> int:
    """Too few would blur the sharp edge of, say, exponential noise, and with it the evidence for a direction."""
    return min(max(int(np.sqrt(rows)), 12), 256)


@vector_kernel
def entropy(residual: np.ndarray) -> float:
    """From a histogram with linear binning, so that it changes smoothly with the residual.

    The line is first squashed into (-1, 1), which leaves no tail to cut; the log of that map's slope is added back.
    """
    n = len(residual)
    cells = histogram_cells(n)
    total = np.float32(0)
    for row in range(n):
        total += abs(residual[row])
    scale = 3 * max(float(total) / n, _SMALLEST_SPREAD)
    one, inverse, half = np.float32(1), np.float32(1 / scale), np.float32(cells / 2)
    place, stretch = np.empty(n, dtype=np.float32), np.empty(n, dtype=np.float32)
    for row in range(n):
        t = residual[row] * inverse
        stretch[row] = one + t * t
        place[row] = max((t / np.sqrt(stretch[row]) + one) * half, np.float32(0))
    mass = np.zeros(cells + 2)
    log_stretch, product = 0.0, 1.0
    for row in range(n):
        cell = np.uint32(place[row])
        part = place[row] - np.float32(cell)
        mass[cell] += one - part
        mass[cell + 1] += part
        product *= stretch[row]  # one logarithm for hundreds of rows
        if product > 1e200:
            log_stretch, product = log_stretch + np.log(product), 1.0
    squashed = np.log(2 / cells) + cells / (3 * n)  # with Miller and Madow's correction, for linear binning
    for in_cell in mass:
        if in_cell > 0:
            squashed -= in_cell / n * np.log(in_cell / n)
    return squashed + np.log(scale) + 1.5 * (log_stretch + np.log(product)) / n
