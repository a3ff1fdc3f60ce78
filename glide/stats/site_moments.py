"""Each site's means and covariances, and at which sites a regression differs from that of the others."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import kernel, vector_kernel
from glide.stats.cholesky import COLLINEAR, regression


class SiteMoments(NamedTuple):
    """Site s has the covariance F Fᵀ, where F is `factors[:, start[s]:start[s + 1]]`. Centred rows are such an F."""

    rows: np.ndarray
    means: np.ndarray  # (sites, features)
    factors: np.ndarray
    start: np.ndarray


def from_rows(features: np.ndarray, start: np.ndarray) -> SiteMoments:
    """`features` has its rows sorted by site, and is overwritten."""
    means = np.zeros((len(start) - 1, len(features)))
    for site, own in enumerate(np.split(features, start[1:-1], axis=1) if features.size else ()):
        means[site] = own.mean(axis=1)
        own -= means[site][:, None]
        own /= np.sqrt(own.shape[1])
    return SiteMoments(np.diff(start).astype(float), means, features, start)


@vector_kernel
def moments_of(sites: SiteMoments, predictors: np.ndarray, response: int) -> tuple[np.ndarray, np.ndarray]:
    """At each site, the means and the covariances of these features. The response comes last."""
    size = len(predictors) + 1
    means, covariances = np.empty((len(sites.rows), size)), np.empty((len(sites.rows), size, size))
    for site in range(len(sites.rows)):
        low, high = sites.start[site], sites.start[site + 1]
        for i in range(size):
            first = predictors[i] if i < size - 1 else response
            means[site, i], a = sites.means[site, first], sites.factors[first, low:high]
            for j in range(i + 1):
                b, product = sites.factors[predictors[j] if j < size - 1 else response, low:high], 0.0
                for row in range(len(a)):
                    product += a[row] * b[row]
                covariances[site, i, j] = covariances[site, j, i] = product
    return means, covariances


@kernel
def pooled(rows: np.ndarray, means: np.ndarray, covariances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means and the covariance of all sites together. A site with 0 `rows` takes no part."""
    size, total = means.shape[1], rows.sum()
    mean, covariance = np.zeros(size), np.zeros((size, size))
    for site in range(len(rows)):
        for i in range(size):
            mean[i] += rows[site] / total * means[site, i]
    for site in range(len(rows)):
        for i in range(size):
            for j in range(size):
                between = (means[site, i] - mean[i]) * (means[site, j] - mean[j])
                covariance[i, j] += rows[site] / total * (covariances[site, i, j] + between)
    return mean, covariance


@kernel
def fit_with_exceptions(
    rows: np.ndarray, means: np.ndarray, covariances: np.ndarray, costs: np.ndarray, weight_cost: float
) -> tuple[float, np.ndarray]:
    """One regression for the sites that agree: the penalised log likelihood, and which sites are exceptions.

    An exception has another mean, another mean and noise, no parents, or a regression of its own. It costs its weights
    and its entry of `costs`. Those that cost nothing start as exceptions, and the others leave the pool worst first.
    """
    sites, size = means.shape
    alone, in_pool = np.empty(sites), rows.copy()
    for site in range(sites):
        cut_off = -rows[site] / 2 * np.log(max(covariances[site, -1, -1], COLLINEAR)) - 2 * weight_cost
        own = -rows[site] / 2 * np.log(regression(covariances[site])[1]) - (size + 1) * weight_cost
        alone[site] = max(cut_off, own)
        if costs[site] == 0 and in_pool.sum() > rows[site]:
            in_pool[site] = 0
    best, is_exception, lead = -np.inf, np.zeros(sites, dtype=np.bool_), np.empty(sites)
    while True:
        mean, covariance = pooled(in_pool, means, covariances)
        weights, noise = regression(covariance)
        total, worst = -(size - 1) * weight_cost, -1
        for site in range(sites):
            offset = spread = 0.0
            for i in range(size):
                offset += weights[i] * (means[site, i] - mean[i])
                for j in range(size):
                    spread += weights[i] * weights[j] * covariances[site, i, j]
            shifted = -rows[site] / 2 * (np.log(noise) + spread / noise - 1)
            usual = shifted - rows[site] / 2 * offset**2 / noise
            rescaled = -rows[site] / 2 * np.log(max(spread, COLLINEAR)) - 2 * weight_cost
            lead[site] = max(alone[site], rescaled, shifted - weight_cost) - costs[site] - usual
            total += usual + (0.0 if in_pool[site] else max(lead[site], 0.0))
            if in_pool[site] and (worst < 0 or lead[site] > lead[worst]):
                worst = site
        if total > best:
            best = total
            for site in range(sites):
                is_exception[site] = in_pool[site] == 0 and lead[site] > 0
        if lead[worst] <= 0 or in_pool.sum() <= rows[worst]:
            return best, is_exception
        in_pool[worst] = 0
