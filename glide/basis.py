"""Stage 2: a largest set of mutually independent variables, which stands in for the sources."""

import numpy as np


def find_basis(dependent: np.ndarray, eligible: np.ndarray) -> np.ndarray:
    """Theorem 3 (Algorithm 2): take the variable with the fewest dependents, drop those, and repeat.

    Among equals, one that is `eligible` to be a source goes first.
    """
    remaining = np.ones(len(dependent), dtype=bool)
    basis = []
    for variable in np.lexsort((~eligible, dependent.sum(axis=1))):
        if remaining[variable]:
            basis.append(variable)
            remaining &= ~dependent[variable]
    return np.array(basis, dtype=np.int64)
