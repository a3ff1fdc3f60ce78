"""Stage 2: a largest set of mutually independent variables, which stands in for the sources."""

import numpy as np

from glide.runtime.compiling import kernel


def find_basis(dependent: np.ndarray, eligible: np.ndarray, tie_ranks: np.ndarray | None = None) -> np.ndarray:
    """Theorem 3 (Algorithm 2): take the variable with the fewest dependents, drop those, and repeat.

    Among equals, one that is `eligible` to be a source goes first, and then the lowest in `tie_ranks` or else in
    number.
    """
    tie_ranks = np.arange(len(dependent)) if tie_ranks is None else tie_ranks
    remaining = np.ones(len(dependent), dtype=bool)
    basis = []
    for variable in np.lexsort((tie_ranks, ~eligible, dependent.sum(axis=1))):
        if remaining[variable]:
            basis.append(variable)
            remaining &= ~dependent[variable]
    return np.array(basis, dtype=np.int64)


@kernel
def fill_strongest(pairwise: np.ndarray, basis: np.ndarray, start: int, stop: int, strongest: np.ndarray) -> None:
    """Row x of `strongest`, all -1 at first, gets the basis variables that x depends on most, the strongest first."""
    for x in range(start, stop):
        for variable in basis:
            if pairwise[x, variable] <= 0:
                continue
            carried, placed = variable, False
            for place in range(strongest.shape[1]):
                held = strongest[x, place]
                if placed or held < 0 or pairwise[x, carried] > pairwise[x, held]:
                    strongest[x, place], carried, placed = carried, held, True
