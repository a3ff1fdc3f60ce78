"""Gathers what the kernels of the flexible score read, and sets its costs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import digamma

from glide.graph import Graph
from glide.plus.features.scales import Scales, as_recorded, has_heavy_tails
from glide.runtime import node_sets
from glide.runtime.ablation import is_on
from glide.runtime.threads import Threads
from glide.scores.flexible import Categories, Costs, FlexibleScore, Model
from glide.scores.gaussian import GaussianScore, gaussian_score
from glide.scores.linear import EQUAL_NOISE
from glide.scores.protocol import Score, ScoreInputs
from glide.scores.regressions.design import MOST_STEPS_OF_PARENT, Regressors
from glide.scores.regressions.entropy import entropy, histogram_cells
from glide.scores.regressions.steps import bulk_ranges
from glide.stats.columns import Columns
from glide.stats.moment_tests import MomentTests

_MOST_CLASSES = 8  # the rarest categories beyond these count as one in a curved model
_CLEAR_LEAD = 2.0  # times the cost of a flexible model
# Flexible models have many weights that matter little, and an imperfect fit that extra edges can patch up. So their
# weights cost less than BIC's, and their edges more.
_WEIGHT_COST, _EDGE_FACTOR = 1.5, 4.0
_FLEXIBLE_FACTOR = 1.5
# The gain of a patch grows with the rows, and that of chance does not. An edge must clear both.
_LEAST_GAIN_OF_ROW = 0.002
_WORTH_A_FIT = (1.2, 12.0)  # times an edge's least cost; the statistic is about twice the gain
_REDUNDANCY = 0.15  # what a parent that copies another must gain for each row


class Misfit(NamedTuple):
    """How the Gaussian model does on the nodes of some graph that have parents."""

    is_clear: bool = False  # whether another model is clearly better for some node
    curved_share: float = 0.0  # of the nodes whose best model is not even straight with a constant spread
    typical_loss: float = 0.0  # the median share of a node's gain that the Gaussian model misses


def measure_misfit(score: FlexibleScore, dag: Graph, threads: Threads) -> Misfit:
    families = [(node, np.array(parents, dtype=np.int64)) for node, parents in enumerate(dag.parents()) if parents]
    fits = np.array(threads.map_in_batches(lambda family: score.fit(*family), families), dtype=float).reshape(-1, 3)
    # Knowledge can require parents that no model can be fitted with, such as a column and its copy.
    gain, model, lead = fits[np.isfinite(fits).all(axis=1)].T
    if (lead <= _CLEAR_LEAD * score.costs.flexible).all():
        return Misfit()
    is_curved = model.astype(int) & (Model.CURVED | Model.VARYING_SPREAD) > 0
    return Misfit(True, float(np.mean(is_curved)), float(np.median(lead / np.maximum(gain, 1))))


def build(inputs: ScoreInputs) -> Score:
    """For `score_type="nonlinear"`: the models of the recorded values that have a constant spread."""
    tests = inputs.moment_tests(splines=True)
    gaussian = gaussian_score(inputs, inputs.moment_tests(splines=False), EQUAL_NOISE)
    score = flexible_score(inputs, as_recorded(inputs.columns, None), gaussian, tests, 0, Misfit())
    return score._replace(costs=score.costs._replace(spread=np.inf))


def flexible_score(
    inputs: ScoreInputs, scales: Scales, gaussian: GaussianScore, tests: MomentTests, seed: int, misfit: Misfit
) -> FlexibleScore:
    """`inputs` has the columns on their scales as parents."""
    nodes, rng = inputs.nodes, np.random.default_rng([seed, 3])
    rows = [_as_number(nodes, scales, node) for node in range(nodes.size)]

    def stored(*columns: np.ndarray) -> list[int]:
        rows.extend(columns)
        return list(range(len(rows) - len(columns), len(rows)))

    straight, responses, class_row = [], [], np.full(nodes.size, -1)
    classes: list[np.ndarray] = []
    for node in range(nodes.size):
        ranks, as_parent, as_child = scales.ranks.get(node), [node], [node]
        if nodes.categorical[node]:
            codes = _commonest_classes(nodes.codes[node])
            as_child = stored(*(codes == code for code in range(codes.max() + 1)))
            as_parent, class_row[node] = as_child[1:], len(classes)
            classes.append(codes)
        elif ranks and scales.is_ordered(node):
            as_child = stored(ranks.spread_scores(rng.random(nodes.rows)))
        elif ranks:
            as_parent = as_child = stored(scales.recorded.values[node], scales.normal.values[node])
            if ranks.has_ties:
                uniform = rng.random(nodes.rows)
                as_child = stored(ranks.spread_values(uniform), ranks.spread_scores(uniform))
        straight.append(as_parent)
        responses.append(as_child)

    values = np.array(rows, dtype=np.float32)
    entropies = np.zeros((nodes.size, 2))
    for node in np.flatnonzero(class_row < 0).tolist():
        entropies[node, : len(responses[node])] = [_entropy_alone(row - row.mean()) for row in values[responses[node]]]
    distinct = [len(scales.ranks[node].values) if node in scales.ranks else nodes.rows for node in range(nodes.size)]
    steps = np.where(nodes.categorical, 0, np.clip(np.array(distinct) - 2, 0, MOST_STEPS_OF_PARENT))
    # A number is multiplied as it was recorded, whatever its tails.
    factors = np.array([node if nodes.categorical[node] else straight[node][0] for node in range(nodes.size)])
    for_misfit = float(inputs.penalty * misfit.curved_share * _LEAST_GAIN_OF_ROW * nodes.rows) * is_on("least_gain")
    gaussian = gaussian._replace(edge_cost=max(gaussian.edge_cost, for_misfit))
    categories = None
    if scales.recorded.categorical.any():
        recorded = replace(inputs, columns=scales.recorded, counts=None)
        codes = np.array(classes, dtype=np.uint8).reshape(-1, nodes.rows)
        categories = Categories(codes, class_row, recorded.counts_of_nodes(), recorded.nodes.categorical)
    return FlexibleScore(
        tests=tests,
        gaussian=gaussian,
        regressors=Regressors(
            values, bulk_ranges(values[: nodes.size]), node_sets.from_lists(straight), steps, factors
        ),
        responses=node_sets.from_lists(responses),
        entropies=entropies,
        is_number=class_row < 0,
        categories=categories,
        site_start=inputs.site_start,
        costs=_costs(inputs, gaussian, misfit)._replace(is_steep=scales.is_steep),
    )


def _as_number(nodes: Columns, scales: Scales, node: int) -> np.ndarray:
    """An unordered category takes part in the features of pairs by its place on its best scale."""
    if not nodes.categorical[node]:
        return nodes.values[node]
    place = scales.places.get(node, np.arange(nodes.levels[node], dtype=float))[nodes.codes[node]]
    return (place - place.mean()) / (place.std() or 1)


def _entropy_alone(centred: np.ndarray) -> float:
    """A long tail crowds all other values into a few cells of the histogram, which then overstates the entropy.

    Any parent would seem to explain that excess, and so give a false direction. Spacings of the values need no cells.
    """
    by_cells = entropy(centred)
    if not has_heavy_tails(centred.astype(float)):
        return by_cells
    ordered, reach = np.sort(centred).astype(float), int(np.sqrt(len(centred)) / 2)
    low, high = (np.clip(np.arange(len(ordered)) + step, 0, len(ordered) - 1) for step in (-reach, reach))
    spacings = (ordered[high] - ordered[low]) * len(ordered)
    return min(by_cells, float(np.mean(np.log(spacings) - digamma(high - low)))) if spacings.all() else by_cells


def _costs(inputs: ScoreInputs, gaussian: GaussianScore, misfit: Misfit) -> Costs:
    rows = inputs.nodes.rows
    noise_of_entropy = float(inputs.penalty * np.sqrt(histogram_cells(rows)))
    least, most = (float(times * (gaussian.weight_cost + gaussian.edge_cost)) for times in _WORTH_A_FIT)
    return Costs(
        weight=float(_WEIGHT_COST * inputs.penalty),
        edge=max(_EDGE_FACTOR * inputs.edge_cost, gaussian.edge_cost),
        flexible=_FLEXIBLE_FACTOR * noise_of_entropy,
        ranks=noise_of_entropy if is_on("ranks") else 1e12,
        spread=noise_of_entropy if is_on("varying_spread") else np.inf,
        redundancy=float(_REDUNDANCY * min(1, 2 * misfit.curved_share) * rows),
        worth_a_fit=(least, most if is_on("shortcuts") else np.inf),
    )


def _commonest_classes(codes: np.ndarray) -> np.ndarray:
    """Numbered from the commonest, without those that do not occur."""
    place = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))
    return np.minimum(place, _MOST_CLASSES - 1)[codes]
