"""The score of mixed tables, and of linear ones with sites: the Gaussian BIC, with categories as dummies."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, kernel
from glide.scores.linear import EQUAL_NOISE, GRAM_TRAITS, LinearScore, weighted_count
from glide.scores.protocol import Score, ScoreInputs, Traits
from glide.stats import site_moments
from glide.stats.cholesky import log_likelihood
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments, features
from glide.stats.pooling import Pooled
from glide.stats.site_moments import SiteMoments, fit_with_exceptions, moments_of


class MixedScore(NamedTuple):
    tests: MomentTests
    weight_cost: float
    edge_cost: float
    noisiness: np.ndarray  # as for the linear score
    categorical: np.ndarray
    site: int
    sites: SiteMoments  # without features if there are no sites
    exception_costs: np.ndarray  # (nodes, sites): of a mechanism of its own, beside its weights

    def traits(self) -> Traits:
        return GRAM_TRAITS

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        moments = self.tests.moments
        responses, predictors = features_of(moments, np.full(1, node)), features_of(moments, parents)
        score = log_likelihood(moments.gram, moments.rows, responses, predictors)
        score -= self.weight_cost * len(responses) * len(predictors)
        if len(parents) > 0 and parents[-1] == self.site and not self.categorical[node]:
            # Beside another mean at every site, a continuous node may have another mechanism at some.
            means, covariances = moments_of(self.sites, features_of(moments, parents[:-1]), responses[0])
            costs = self.exception_costs[node]
            score = max(score, fit_with_exceptions(self.sites.rows, means, covariances, costs, self.weight_cost)[0])
        extra_noise = weighted_count(self.noisiness, node, parents) - len(parents)
        return score - self.edge_cost * len(parents) - (self.edge_cost + self.weight_cost) * extra_noise


def build(inputs: ScoreInputs) -> Score:
    return quickest(mixed_score(inputs, inputs.moment_tests(splines=False), EQUAL_NOISE))


def mixed_score(inputs: ScoreInputs, tests: MomentTests, noisiness: np.ndarray) -> MixedScore:
    nodes, by_site = inputs.nodes, np.empty((0, 0))
    if inputs.sites is not None:
        order = inputs.rows_by_site
        blocks = [features(nodes, i, splines=False)[:, order] for i in range(inputs.columns.size)]
        by_site = np.concatenate(blocks, dtype=float)
    sites = site_moments.from_rows(np.ascontiguousarray(by_site), inputs.site_start)
    costs = inputs.weight_cost, inputs.edge_cost, noisiness
    of_exceptions = exception_costs(inputs.targets, inputs.columns.size, len(sites.rows), inputs.penalty)
    return MixedScore(tests, *costs, nodes.categorical, inputs.site, sites, of_exceptions)


def score_of_summaries(pooled: Pooled, categorical: np.ndarray, targets: np.ndarray | None, penalty: float) -> Score:
    moments, size = pooled.with_site, len(categorical)
    costs = float(penalty * np.log(moments.rows) / 2), float(penalty * np.log(len(moments.plain))), EQUAL_NOISE
    site, of_exceptions = (
        size if len(pooled.rows) > 1 else -1,
        exception_costs(targets, size, len(pooled.rows), penalty),
    )
    return quickest(
        MixedScore(MomentTests(moments), *costs, np.append(categorical, True), site, pooled.sites, of_exceptions)
    )


def exception_costs(targets: np.ndarray | None, nodes: int, sites: int, penalty: float) -> np.ndarray:
    """The price of naming one site among all. A known target need not pay it."""
    costs = np.full((nodes, sites), penalty * np.log(sites))
    return costs if targets is None else np.ascontiguousarray(np.where(targets.T, 0.0, costs))


def quickest(score: MixedScore) -> Score:
    """Where every column is one feature and there are no sites, the linear score gives the same more quickly."""
    if score.site < 0 and (score.tests.moments.plain == 1).all():
        return LinearScore(score.tests, score.edge_cost + score.weight_cost, score.noisiness)
    return score


@kernel
def features_of(moments: Moments, columns: np.ndarray) -> np.ndarray:
    """The features that are the columns themselves, without hinges."""
    count = 0
    for column in columns:
        count += moments.plain[column]
    features = np.empty(count, dtype=np.int64)
    count = 0
    for column in columns:
        for i in range(moments.plain[column]):
            features[count] = moments.first[column] + i
            count += 1
    return features
