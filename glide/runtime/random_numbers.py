"""Random numbers for kernels."""

import numpy as np

from glide.runtime.compiling import lean_kernel


@lean_kernel
def random_below(random: np.ndarray, bound: int) -> int:
    """SplitMix64, whose state is one word. Numba's own generators belong to a thread, and so would the results."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    z = random[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) % np.uint64(bound))  # type: ignore[return-value]
