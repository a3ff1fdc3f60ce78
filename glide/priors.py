"""Stage 6a: priors for a basis variable that downsampling can reach. A stack of marginals gives a stack of results."""

import warnings
from functools import lru_cache

import numpy as np
from scipy.cluster.vq import kmeans2

DRAWS = 10_000


def downsampling_rate(marginal: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """Theorem 4: the largest share of rows that can be kept while the marginal becomes `prior` (or each row of it)."""
    ratio = np.divide(marginal, prior, out=np.full(prior.shape, np.inf), where=prior > 0)
    return ratio.min(axis=-1)


def hull_points(marginal: np.ndarray, gamma: float) -> np.ndarray:
    """Theorem 6: row k moves the marginal towards value k for as long as a share `gamma` of the rows can stay."""
    # Where a value's share is gamma or more, even the point mass on it keeps enough rows.
    alpha = np.maximum(1 - marginal / gamma, 0) / np.maximum(1 - marginal, np.finfo(float).tiny)
    return alpha[..., None] * marginal[..., None, :] + (1 - alpha[..., None]) * np.eye(marginal.shape[-1])


def draw_weights(values: int, seed: int) -> np.ndarray:
    """Uniform draws of the weights with which hull points are mixed."""
    return np.random.default_rng([seed, values]).dirichlet(np.ones(values), DRAWS)


@lru_cache(maxsize=256)
def _representative_weights(values: int, count: int, seed: int) -> np.ndarray:
    draws = draw_weights(values, seed)
    # A cluster that empties keeps its centre, which is a valid prior, so scipy's warning of it says nothing.
    with warnings.catch_warnings(action="ignore"):
        return kmeans2(draws, draws[:count].copy(), iter=10, minit="matrix", check_finite=False)[0]


def representative_priors(marginal: np.ndarray, gamma: float, count: int, seed: int) -> np.ndarray:
    """`count` priors spread over the hull: K-means centres of the draws.

    The mixing weights are clustered, not their images, so one clustering serves all variables with as many values.
    """
    return _representative_weights(marginal.shape[-1], count, seed) @ hull_points(marginal, gamma)
