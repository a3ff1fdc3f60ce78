"""For scores that pass over the rows: which changes to a node's parents are worth scoring."""

import numpy as np

from glide.runtime.compiling import inner_kernel
from glide.stats.independence import statistics
from glide.stats.moment_tests import MomentTests


@inner_kernel
def screen_by_tests(
    tests: MomentTests, site: int, bounds: tuple[float, float], node: int, parents: np.ndarray, options: np.ndarray
) -> np.ndarray:
    """Marks the site, the parent that the node depends on least, and the other option that it depends on most.

    A statistic, less its degrees of freedom, must be above the lower of `bounds` to add, and below the upper to drop.
    A parent that is the only option may have to go, and so is always scored.
    """
    promising = np.full(len(options), False)
    to_add, to_drop = np.full(len(options), -np.inf), np.full(len(options), -np.inf)
    for i in range(len(options)):
        rest = parents[parents != options[i]]
        statistic, degrees = statistics(tests, node, options[i : i + 1], rest)
        excess = statistic[0] - degrees[0]
        if options[i] == site:
            promising[i] = True
        elif len(rest) < len(parents):
            to_drop[i] = -excess if excess < bounds[1] or len(options) == 1 else -np.inf
        elif excess > bounds[0]:
            to_add[i] = excess
    for appeal in (to_add, to_drop):
        promising[np.argmax(appeal)] |= appeal.max() > -np.inf
    return promising
