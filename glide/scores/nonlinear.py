"""The score of non-linear tables: the entropy of what a smooth regression on the parents leaves unexplained."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel
from glide.scores.protocol import Score, ScoreInputs, Traits
from glide.scores.screening import screen_by_tests
from glide.stats.entropy import entropy, histogram_cells
from glide.stats.moment_tests import MomentTests
from glide.stats.step_regression import bulk_ranges, regress

# This score has many weights that matter little, and an imperfect regression that extra edges can patch up.
_WEIGHT_COST = 1.5
_EDGE_COST_FACTOR = 4.0
_HISTOGRAM_WEIGHTS = 6  # what the shape of a residual's density counts for
_WORTH_AN_ENTROPY = 40.0  # a test statistic below which an added parent would not repay its cost
# On linear-Gaussian data, where no direction is better, the margin spreads by about the root of the histogram's cells.
_CLEAR_SPREADS = 3.0


class NonlinearScore(NamedTuple):
    tests: MomentTests
    weight_cost: float
    edge_cost: float
    site: int
    site_start: np.ndarray
    values: np.ndarray  # in single precision, with the rows sorted by site
    ranges: np.ndarray  # the bulk of each column

    def traits(self) -> Traits:
        return Traits(
            uses_spouses=False,
            # Estimated entropies are noisy, and each new order finds a little gain that means nothing.
            worthwhile_gain=0.5 * self.tests.columns(),
            share_of_attempts=0.1,
            direction_margin=_CLEAR_SPREADS * np.sqrt(histogram_cells(self.values.shape[1])),
        )

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        """With the site as a parent, each site has a regression and a noise of its own."""
        score, sites = -self.edge_cost * len(parents), len(self.site_start) - 1
        by_site = len(parents) > 0 and parents[-1] == self.site
        for site in range(sites if by_site else 1):
            low, high = self.site_start[site], self.site_start[site + 1 if by_site else sites]
            residual, weights = regress(self.values, self.ranges, node, parents[: len(parents) - by_site], low, high)
            score -= (high - low) * entropy(residual) + self.weight_cost * (weights + _HISTOGRAM_WEIGHTS)
        return score

    @inner_kernel
    def screen(self, node: int, parents: np.ndarray, options: np.ndarray) -> np.ndarray:
        """An entropy costs a thousand tests on the Gram matrix, so tests pick one option to add and one to drop."""
        return screen_by_tests(self.tests, self.site, _WORTH_AN_ENTROPY, 0.0, node, parents, options)

    def noise(self, node: int, parents: np.ndarray) -> np.ndarray:
        return regress(self.values, self.ranges, node, parents[parents != self.site], 0, self.values.shape[1])[0]


def build(inputs: ScoreInputs) -> Score:
    order = inputs.rows_by_site
    values = np.stack([column[order] for column in inputs.columns.values], dtype=np.float32)
    ranges = bulk_ranges(values)
    costs = float(inputs.penalty * _WEIGHT_COST), _EDGE_COST_FACTOR * inputs.edge_cost
    return NonlinearScore(inputs.moment_tests(splines=True), *costs, inputs.site, inputs.site_start, values, ranges)
