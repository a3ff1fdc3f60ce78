"""The score of mixed tables, and of linear ones with sites: the Gaussian BIC, with categories as dummies."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, kernel, vector_kernel
from glide.scores.linear import EQUAL_NOISE, GRAM_TRAITS, LinearScore, weighted_count
from glide.scores.protocol import Score, ScoreInputs, Traits
from glide.stats.cholesky import log_likelihood
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments, features


class MixedScore(NamedTuple):
    tests: MomentTests
    weight_cost: float
    edge_cost: float
    noisiness: np.ndarray  # as for the linear score
    categorical: np.ndarray
    site: int
    site_start: np.ndarray
    features: np.ndarray  # with the rows sorted by site; empty without sites

    def traits(self) -> Traits:
        return GRAM_TRAITS

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        moments = self.tests.moments
        responses, predictors = features_of(moments, np.full(1, node)), features_of(moments, parents)
        score = log_likelihood(moments.gram, moments.rows, responses, predictors)
        score -= self.weight_cost * len(responses) * len(predictors)
        if len(parents) > 0 and parents[-1] == self.site and not self.categorical[node]:
            # Beside a shift of the mean, a continuous node may have other weights and another noise at each site.
            predictors, sites = features_of(moments, parents[:-1]), len(self.site_start) - 1
            apart = site_log_likelihood(self.features, self.site_start, responses[0], predictors)
            score = max(score, apart - self.weight_cost * (sites * (len(predictors) + 2) - 2))
        extra_noise = weighted_count(self.noisiness, node, parents) - len(parents)
        return score - self.edge_cost * len(parents) - (self.edge_cost + self.weight_cost) * extra_noise


def build(inputs: ScoreInputs) -> Score:
    return quickest(mixed_score(inputs, inputs.moment_tests(splines=False), EQUAL_NOISE))


def mixed_score(inputs: ScoreInputs, tests: MomentTests, noisiness: np.ndarray) -> MixedScore:
    nodes, by_site = inputs.nodes, np.empty((0, 0))
    if inputs.sites is not None:
        order = inputs.rows_by_site
        blocks = [features(nodes, i, splines=False)[:, order] for i in range(nodes.size)]
        by_site = np.ascontiguousarray(np.concatenate(blocks))
    costs = inputs.weight_cost, inputs.edge_cost, noisiness
    return MixedScore(tests, *costs, nodes.categorical, inputs.site, inputs.site_start, by_site)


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


@vector_kernel
def site_log_likelihood(features: np.ndarray, site_start: np.ndarray, response: int, predictors: np.ndarray) -> float:
    """As `log_likelihood`, with a regression of its own for each site. `features` has its rows sorted by site."""
    size = len(predictors) + 1
    involved, means, gram = np.empty(size, dtype=np.int64), np.empty(size), np.empty((size, size))
    for i in range(size):
        involved[i] = predictors[i] if i < size - 1 else response
    order, total = np.arange(size), 0.0
    for site in range(len(site_start) - 1):
        low, high = site_start[site], site_start[site + 1]
        for i in range(size):
            a = features[involved[i], low:high]
            means[i] = a.sum() / len(a)
            for j in range(i + 1):
                b = features[involved[j], low:high]
                product = 0.0
                for row in range(len(a)):
                    product += a[row] * b[row]
                gram[i, j] = gram[j, i] = product / len(a) - means[i] * means[j]
        total += log_likelihood(gram, high - low, order[size - 1 :], order[: size - 1])
    return total
