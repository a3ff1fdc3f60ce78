"""The flexible score, which gives each node the model that fits it best.

Each model's gain over no parents estimates how much the parents tell of the node, which no monotone change of the
node's scale alters. So models on different scales can be compared, and the node takes the best, less its costs.
"""

from enum import IntFlag
from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import declare_method, inner_kernel, kernel
from glide.runtime.node_sets import NodeSets
from glide.scores.gaussian import GaussianScore
from glide.scores.protocol import Traits
from glide.scores.regressions.curved import fit_mean, fit_spread
from glide.scores.regressions.design import Regressors, make_design
from glide.scores.regressions.entropy import histogram_cells
from glide.scores.regressions.softmax import fit_categories
from glide.scores.screening import screen_by_tests
from glide.scores.tables.dirichlet import marginal_likelihood
from glide.stats.counts import Counts
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments

_CLEAR_SPREADS = 3.0  # between equivalent directions the entropies differ by about the root of the histogram's cells
_WORTHWHILE_GAIN_OF_CELL = 2e-4

declare_method("of_parents")

_GAUSSIAN, _FLEXIBLE, _CURVED, _ON_RANKS, _VARYING, _TABLE = 0, 1, 2, 4, 8, 16


class Model(IntFlag):
    """Without any of these, a node is linear in its parents on normal scores, with Gaussian noise."""

    FLEXIBLE = _FLEXIBLE  # noise of any shape, or for a category a logistic model
    CURVED = _CURVED
    ON_RANKS = _ON_RANKS
    VARYING_SPREAD = _VARYING
    TABLE = _TABLE  # a free table of a category given categories


class Costs(NamedTuple):
    """In log likelihood. Flexible models have many weights that matter little, and a misfit that edges can patch."""

    weight: float
    edge: float
    flexible: float  # for leaving the Gaussian model at all
    ranks: float  # for leaving the recorded scale
    spread: float
    redundancy: float  # what a parent that is all but a copy of another must gain, once the search has ended
    worth_a_fit: tuple[float, float]  # the test statistics between which it is in doubt whether a parent pays
    # In a steep table the straight line is also scored alone. A curve that only fits chance blurs the edge of a skewed
    # noise, and there that edge is all the evidence for a direction.
    is_steep: bool = False


class Categories(NamedTuple):
    classes: np.ndarray  # the codes of the unordered categories; `class_row` finds a node's
    class_row: np.ndarray  # -1 for any other node
    counts: Counts
    is_category: np.ndarray  # as recorded, ordered or not


class Fitted(NamedTuple):
    gain: float
    model: Model
    lead: float  # over the Gaussian model


class FlexibleScore(NamedTuple):
    tests: MomentTests
    gaussian: GaussianScore
    regressors: Regressors
    responses: NodeSets  # rows of `regressors.values`: a number on one or two scales, or a category's dummies
    entropies: np.ndarray  # of each node's responses alone
    is_number: np.ndarray  # or an ordered category
    categories: Categories | None  # None without any, and their kernels are then not compiled
    site_start: np.ndarray
    costs: Costs
    # `of_parents` writes what else it finds to these, unless they are empty. A second kernel that returned it would
    # take as long again to compile.
    details: np.ndarray = np.empty(0)  # the flags of the model, and its lead
    residual: np.ndarray = np.empty(0, dtype=np.float32)

    def traits(self) -> Traits:
        nodes, rows = len(self.entropies), self.site_start[-1]
        return Traits(
            uses_spouses=False,
            # Estimated entropies are noisy, and each new order finds a little gain that means nothing.
            worthwhile_gain=max(0.5, _WORTHWHILE_GAIN_OF_CELL * rows) * nodes,
            parts=int(np.clip(nodes // 32, 1, 8)),
            direction_margin=_CLEAR_SPREADS * np.sqrt(histogram_cells(rows)),
            redundancy=self.costs.redundancy or None,
            turns_chains=self.costs.is_steep,
        )

    def correlations(self) -> Moments:
        return self.gaussian.tests.moments

    @kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        if len(parents) == 0:
            return 0.0
        costs, site_start = self.costs, self.site_start
        responses = self.responses.members[self.responses.start[node] : self.responses.start[node + 1]]
        gaussian = self.gaussian.of_parents(node, parents)
        if self.is_number[node]:
            by_site = len(site_start) > 2 and parents[-1] == len(self.is_number) - 1
            ranked = _strongest_first(self.tests.moments, node, parents, by_site)
            gain, flags = _fit_number(
                self.regressors, ranked, responses, self.entropies[node], site_start, by_site, costs, self.residual
            )
            gain -= costs.flexible + len(parents) * costs.edge
        else:
            gain, flags = _fit_category(self.categories, self.regressors, node, parents, responses, costs.weight)
            # The Gaussian likelihood of dummies is unbounded, so cap its gain at the logistic model's.
            gaussian = min(gaussian, gain - len(parents) * self.gaussian.edge_cost)
            gain -= len(parents) * costs.edge
        if gaussian >= gain:
            gain, flags = gaussian, _GAUSSIAN
        lead = gain - gaussian
        tabulated = _fit_table(self.categories, node, parents) - costs.edge * len(parents)
        if tabulated > gain:
            gain, flags, lead = tabulated, _TABLE, tabulated - gaussian
        if len(self.details):
            self.details[0], self.details[1] = flags, lead
        return gain

    @inner_kernel
    def screen(self, node: int, parents: np.ndarray, options: np.ndarray) -> np.ndarray:
        """A fit costs a thousand tests on the Gram matrix, so tests pick one option to add and one to drop."""
        site = len(self.is_number) - 1 if len(self.site_start) > 2 else -1
        return screen_by_tests(self.tests, site, self.costs.worth_a_fit, node, parents, options)

    def fit(self, node: int, parents: np.ndarray) -> Fitted:
        details = np.zeros(2)
        gain = self._replace(details=details).of_parents(node, parents)
        return Fitted(gain, Model(int(details[0])), float(details[1]))

    def noise(self, node: int, parents: np.ndarray) -> np.ndarray | None:
        without_site = parents[parents < len(self.is_number) - (len(self.site_start) > 2)]
        if not self.is_number[node] or not len(without_site):
            return None
        residual = np.zeros(self.site_start[-1], dtype=np.float32)
        self._replace(residual=residual).of_parents(node, without_site)
        return residual


@inner_kernel
def _strongest_first(moments: Moments, node: int, parents: np.ndarray, by_site: bool) -> np.ndarray:
    """By the share of the node's variance that each explains alone. The site stays last."""
    ranked, shares = parents.copy(), np.empty(len(parents))
    for count in range(len(parents) - by_site):
        share, place = 0.0, count
        for feature in range(moments.first[parents[count]], moments.first[parents[count] + 1]):
            for of_node in range(moments.first[node], moments.first[node + 1]):
                share += moments.gram[of_node, feature] ** 2
        while place and shares[place - 1] < share:
            ranked[place], shares[place] = ranked[place - 1], shares[place - 1]
            place -= 1
        ranked[place], shares[place] = parents[count], share
    return ranked


@inner_kernel
def _fit_number(
    regressors: Regressors,
    parents: np.ndarray,
    responses: np.ndarray,
    entropies: np.ndarray,
    site_start: np.ndarray,
    by_site: bool,
    costs: Costs,
    residual: np.ndarray,
) -> tuple[float, int]:
    """The gain less the cost of its weights, and the flags of the model.

    The first fit is on all rows. With `by_site`, the node may instead have another mechanism altogether at each site.
    """
    together, apart, flags = 0.0, costs.flexible, _FLEXIBLE
    for turn in range(len(site_start) if by_site else 1):
        low, high = (site_start[turn - 1], site_start[turn]) if turn else (site_start[0], site_start[-1])
        design = make_design(regressors, parents[: len(parents) - (turn > 0)], responses, low, high)
        best = -np.inf
        for choice in range(len(responses) + costs.is_steep):
            place, curve_cost = (choice, costs.weight) if choice < len(responses) else (0, np.inf)
            fit = fit_mean(design, place, regressors.values[responses[place], low:high], curve_cost)
            for varies in range(2 if costs.spread < np.inf else 1):
                if varies:
                    fit = fit_spread(design, fit, costs.weight)
                gain = (high - low) * (entropies[place] - fit.entropy) - costs.weight * fit.weights
                gain -= place * costs.ranks + (costs.spread if varies else 0.0)
                if gain > best and turn == 0:
                    flags = _FLEXIBLE + _CURVED * fit.is_curved + _ON_RANKS * place + _VARYING * varies
                    for row in range(len(residual)):
                        residual[row] = fit.noise[row]
                best = max(best, gain)
        if turn:
            apart += best - costs.flexible
        else:
            together = best
    return (max(together, apart) if by_site else together), flags


@inner_kernel
def _fit_category(
    categories: Categories | None,
    regressors: Regressors,
    node: int,
    parents: np.ndarray,
    dummies: np.ndarray,
    weight_cost: float,
) -> tuple[float, int]:
    if categories is None:
        return -np.inf, _FLEXIBLE
    if len(dummies) < 2:
        return -np.inf, _FLEXIBLE
    design = make_design(regressors, parents, dummies, np.int64(0), regressors.values.shape[1])  # type: ignore[arg-type]
    gain, weights, is_curved = fit_categories(design, categories.classes[categories.class_row[node]], weight_cost)
    return gain - weight_cost * weights, _FLEXIBLE + _CURVED * is_curved


@inner_kernel
def _fit_table(categories: Categories | None, node: int, parents: np.ndarray) -> float:
    """The gain of a free table, which is open to a category whose parents are all categories."""
    if categories is None:
        return -np.inf
    for parent in parents:
        if not (categories.is_category[parent] and categories.is_category[node]):
            return -np.inf
    return marginal_likelihood(categories.counts, node, parents) - marginal_likelihood(
        categories.counts, node, parents[:0]
    )
