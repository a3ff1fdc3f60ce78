"""The logarithm of the gamma function, for many numbers at once.

The C library's takes one number at a time, which makes the categorical search over twice as slow. These loops have no
branch and no call, so the compiler spreads them over whatever SIMD lanes the processor has.
"""

import numpy as np

from glide.runtime.compiling import lean_kernel

_HALF_LOG_TWO_PI = 0.5 * np.log(2 * np.pi)
_LOG_TWO = np.log(2)
_MANTISSA_BITS = 52
_BITS_OF_ROOT_HALF = int(np.sqrt(np.float64(0.5)).view(np.int64))


@lean_kernel
def _log(x: float) -> float:
    """x is a power of two times a number near 1, whose logarithm a short series gives to 1e-16."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    near_one = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    t = (near_one - 1) / (near_one + 1)
    s = t * t
    tail = 1 / 11 + s * (1 / 13 + s * (1 / 15 + s * (1 / 17 + s / 19)))
    return np.int32(exponent) * _LOG_TWO + 2 * t * (
        1 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * (1 / 9 + s * tail))))
    )


@lean_kernel
def replace_by_log_gamma(values: np.ndarray) -> None:
    """For x from 1e-300 to 1e30. Stirling's series is exact to 1e-12 at x + 8, and Γ(x + 1) = x Γ(x) leads back."""
    for i in range(len(values)):
        x = values[i]
        shifted = x + 8
        inverse = 1 / shifted
        square = inverse * inverse
        series = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square * (1 / 1680 - square / 1188))))
        steps = x * (x + 1) * (x + 2) * (x + 3) * (x + 4) * (x + 5) * (x + 6) * (x + 7)
        values[i] = (shifted - 0.5) * _log(shifted) - shifted + _HALF_LOG_TWO_PI + series - _log(steps)
