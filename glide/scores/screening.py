"""For scores that pass over the rows: which changes to a node's parents are worth scoring."""

import numpy as np

from glide.runtime.compiling import inner_kernel
from glide.stats.independence import statistics
from glide.stats.moment_tests import MomentTests


@inner_kernel
def screen_by_tests(
    tests: MomentTests, site: int, least: float, node: int, parents: np.ndarray, options: np.ndarray
) -> np.ndarray:
    """Marks the site, the parent that the node depends on least, and the other option that it depends on most.

    That one's statistic, less its degrees of freedom, must be above `least`.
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
            to_drop[i] = -excess
        elif excess > least:
            to_add[i] = excess
    for appeal in (to_add, to_drop):
        promising[np.argmax(appeal)] |= appeal.max() > -np.inf
    return promising
