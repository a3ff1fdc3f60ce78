"""The Gaussian score: the BIC of linear regressions, with categories as dummies and with exceptions at sites."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, kernel
from glide.scores.linear import EQUAL_NOISE, GRAM_TRAITS, LinearScore, weighted_count
from glide.scores.protocol import Score, ScoreInputs, Traits
from glide.stats import site_moments
from glide.stats.cholesky import log_likelihood
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments, features
from glide.stats.site_moments import SiteMoments, fit_with_exceptions, moments_of


class Exceptions(NamedTuple):
    """Beside another mean at every site, a column of numbers may have another mechanism at some."""

    sites: SiteMoments
    costs: np.ndarray  # (nodes, sites): of a mechanism of its own, beside its weights
    categorical: np.ndarray


class GaussianScore(NamedTuple):
    tests: MomentTests
    weight_cost: float
    edge_cost: float
    noisiness: np.ndarray  # as for the linear score
    exceptions: Exceptions | None  # None without sites, and their kernels are then not compiled

    def traits(self) -> Traits:
        return GRAM_TRAITS

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        moments = self.tests.moments
        responses, predictors = features_of(moments, np.full(1, node)), features_of(moments, parents)
        score = log_likelihood(moments.gram, moments.rows, responses, predictors)
        score -= self.weight_cost * len(responses) * len(predictors)
        score = max(score, _with_exceptions(self.exceptions, moments, self.weight_cost, node, parents))
        extra_noise = weighted_count(self.noisiness, node, parents) - len(parents)
        return score - self.edge_cost * len(parents) - (self.edge_cost + self.weight_cost) * extra_noise


@inner_kernel
def _with_exceptions(
    exceptions: Exceptions | None, moments: Moments, weight_cost: float, node: int, parents: np.ndarray
) -> float:
    if exceptions is None:
        return -np.inf
    if len(parents) == 0 or parents[-1] != len(exceptions.categorical) or exceptions.categorical[node]:
        return -np.inf
    means, covariances = moments_of(exceptions.sites, features_of(moments, parents[:-1]), moments.first[node])
    return fit_with_exceptions(exceptions.sites.rows, means, covariances, exceptions.costs[node], weight_cost)[0]


def build(inputs: ScoreInputs) -> Score:
    return quickest(gaussian_score(inputs, inputs.moment_tests(splines=False), EQUAL_NOISE))


def gaussian_score(inputs: ScoreInputs, tests: MomentTests, noisiness: np.ndarray) -> GaussianScore:
    columns, exceptions = inputs.columns, None
    if inputs.sites is not None:
        if inputs.pooled:
            sites = inputs.pooled.sites
        else:
            blocks = [features(columns, i, splines=False) for i in range(columns.size)]
            sites = site_moments.from_rows(np.ascontiguousarray(np.concatenate(blocks, dtype=float)), inputs.site_start)
        costs = exception_costs(inputs.targets, columns.size, len(sites.rows), inputs.penalty)
        exceptions = Exceptions(sites, costs, columns.categorical)
    return GaussianScore(tests, inputs.weight_cost, inputs.edge_cost, noisiness, exceptions)


def exception_costs(targets: np.ndarray | None, nodes: int, sites: int, penalty: float) -> np.ndarray:
    """The price of naming one site among all. A known target need not pay it."""
    costs = np.full((nodes, sites), penalty * np.log(sites))
    return costs if targets is None else np.ascontiguousarray(np.where(targets.T, 0.0, costs))


def quickest(score: GaussianScore) -> Score:
    """Where every column is one feature and there are no sites, the linear score gives the same more quickly."""
    if score.exceptions is None and (score.tests.moments.plain == 1).all():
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
