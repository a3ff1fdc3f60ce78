"""The score that gives each node the model which fits it best.

Each model's gain over no parents estimates how much the parents tell of the node, which no monotone change of the
node's scale alters. So models on different scales can be compared, and the node takes the best, less its costs.
"""

from enum import IntFlag
from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import declare_method, inner_kernel, kernel, lean_kernel
from glide.runtime.node_sets import NodeSets
from glide.scores.mixed import MixedScore
from glide.scores.protocol import Traits
from glide.scores.screening import screen_by_tests
from glide.stats.counts import Counts
from glide.stats.curved import fit_mean, fit_spread
from glide.stats.design import Features, make_design
from glide.stats.dirichlet import marginal_likelihood
from glide.stats.entropy import histogram_cells
from glide.stats.moment_tests import MomentTests
from glide.stats.softmax import fit_categories

_CLEAR_SPREADS = 3.0  # between equivalent directions the entropies differ by about the root of the histogram's cells
_WORTHWHILE_GAIN_OF_CELL = 2e-4
_CELLS_FOR_FULL_EFFORT = 100_000  # a larger table gets fewer attempts to leave a local optimum, down to a tenth

declare_method("of_parents")

_LATENT, _FLEXIBLE, _CURVED, _ON_RANKS, _VARYING, _TABLE = 0, 1, 2, 4, 8, 16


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
    category_edge: float  # into a category, whose likelihood has none of the noise of an estimated entropy
    flexible: float  # for leaving the latent linear model at all
    ranks: float  # for leaving the recorded scale
    spread: float
    redundancy: float  # for a parent that is all but a copy of another
    worth_a_fit: float  # a test statistic below which an added parent would not repay its cost


class AdaptiveScore(NamedTuple):
    tests: MomentTests
    latent: MixedScore
    features: Features  # with the rows sorted by site
    responses: NodeSets  # rows of `features.values`: a number on one or two scales, or a category's dummies
    entropies: np.ndarray  # of each node's responses alone
    classes: np.ndarray  # the codes of the unordered categories, likewise sorted; `class_row` finds a node's
    class_row: np.ndarray  # -1 for a number
    counts: Counts
    is_category: np.ndarray  # as recorded
    costs: Costs

    def traits(self) -> Traits:
        nodes, rows = self.counts.codes.shape
        return Traits(
            uses_spouses=False,
            worthwhile_gain=max(0.5, _WORTHWHILE_GAIN_OF_CELL * rows) * nodes,
            share_of_attempts=float(np.clip(_CELLS_FOR_FULL_EFFORT / (nodes * rows), 0.1, 1)),
            short_list=5,
            free_batches=2,
            parts=int(np.clip(nodes // 32, 1, 8)),
            direction_margin=_CLEAR_SPREADS * np.sqrt(histogram_cells(rows)),
        )

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        return best_model(self, node, parents)[0]

    @inner_kernel
    def screen(self, node: int, parents: np.ndarray, options: np.ndarray) -> np.ndarray:
        """A fit costs a thousand tests on the Gram matrix, so tests pick one option to add and one to drop."""
        return screen_by_tests(self.tests, self.latent.site, self.costs.worth_a_fit, 1.0, node, parents, options)

    def noise(self, node: int, parents: np.ndarray) -> np.ndarray | None:
        without_site = parents[parents != self.latent.site]
        if self.class_row[node] >= 0 or not len(without_site):
            return None
        return _fit_number(self, node, without_site, 0, self.features.values.shape[1])[2]

    def model(self, node: int, parents: np.ndarray) -> Model:
        return Model(best_model(self, node, parents)[1])


@kernel
def best_model(score: AdaptiveScore, node: int, parents: np.ndarray) -> tuple[float, int, float]:
    """The best penalised gain, the flags of its model, and that model's lead over the latent linear one."""
    if len(parents) == 0:
        return 0.0, _LATENT, 0.0
    costs, site_start = score.costs, score.latent.sites.start
    latent_gain = score.latent.of_parents(node, parents)
    if score.class_row[node] >= 0:
        gain, flags = _fit_category(score, node, parents)
        # Dummies are no Gaussians: where the parents nearly fix them, that model promises more than a category holds.
        latent_gain = min(latent_gain, gain - len(parents) * score.latent.edge_cost)
        gain -= len(parents) * costs.category_edge
    else:
        gain, flags, _ = _fit_number(score, node, parents, site_start[0], site_start[-1])
        if parents[-1] == score.latent.site:
            # Beside shifts of its mean and spread, a node may have another mechanism altogether at each site.
            apart = 0.0
            for site in range(len(site_start) - 1):
                apart += _fit_number(score, node, parents[:-1], site_start[site], site_start[site + 1])[0]
                apart -= costs.flexible * (site > 0)
            gain = max(gain, apart)
        gain -= costs.flexible + len(parents) * costs.edge
    if latent_gain >= gain:
        gain, flags = latent_gain, _LATENT
    lead = gain - latent_gain
    gain -= costs.redundancy * _redundancy(score, parents)
    if score.is_category[node] and _all_marked(score.is_category, parents):
        tabulated = marginal_likelihood(score.counts, node, parents) - marginal_likelihood(
            score.counts, node, parents[:0]
        )
        if tabulated - costs.category_edge * len(parents) > gain:
            gain, flags = tabulated - costs.category_edge * len(parents), _TABLE
            lead = gain - latent_gain
    return gain, flags, lead


@lean_kernel
def _all_marked(marks: np.ndarray, nodes: np.ndarray) -> bool:
    count = 0
    for node in nodes:
        count += marks[node]
    return count == len(nodes)


@inner_kernel
def _redundancy(score: AdaptiveScore, parents: np.ndarray) -> float:
    """Near 1 for each parent that is almost a copy of another, and near 0 for the others.

    Where a cause is measured with error, anything that resembles it helps to predict its effects, such as its other
    effects. Those edges gain as much as true ones, but only between parents that are much alike.
    """
    moments, total = score.latent.tests.moments, 0.0
    for i in range(1, len(parents)):
        closest = 0.0
        for j in range(i):
            if moments.plain[parents[i]] == 1 and moments.plain[parents[j]] == 1:
                closest = max(closest, abs(moments.gram[moments.first[parents[i]], moments.first[parents[j]]]))
        total += closest**10
    return total


@kernel
def _fit_number(
    score: AdaptiveScore, node: int, parents: np.ndarray, low: int, high: int
) -> tuple[float, int, np.ndarray]:
    """The gain less the cost of its weights, the model's flags, and the noise, in the rows `low:high`."""
    costs, rows = score.costs, high - low
    responses = score.responses.members[score.responses.start[node] : score.responses.start[node + 1]]
    design = make_design(score.features, parents, responses, low, high)
    best, flags, noise = -np.inf, _FLEXIBLE, np.empty(0, dtype=np.float32)
    for place in range(len(responses)):
        fit = fit_mean(design, place, score.features.values[responses[place], low:high], costs.weight)
        for varies in range(2):
            if varies:
                fit = fit_spread(design, fit, costs.weight)
            gain = rows * (score.entropies[node, place] - fit.entropy) - costs.weight * fit.weights
            gain -= place * costs.ranks + varies * costs.spread
            if gain > best:
                best, noise = gain, fit.noise
                flags = _FLEXIBLE + _CURVED * fit.is_curved + _ON_RANKS * place + _VARYING * varies
    return best, flags, noise


@inner_kernel
def _fit_category(score: AdaptiveScore, node: int, parents: np.ndarray) -> tuple[float, int]:
    dummies = score.responses.members[score.responses.start[node] : score.responses.start[node + 1]]
    if len(dummies) < 2:
        return -np.inf, _FLEXIBLE
    design = make_design(score.features, parents, dummies, score.latent.sites.start[0], score.latent.sites.start[-1])
    gain, weights, is_curved = fit_categories(design, score.classes[score.class_row[node]], score.costs.weight)
    return gain - score.costs.weight * weights, _FLEXIBLE + _CURVED * is_curved
