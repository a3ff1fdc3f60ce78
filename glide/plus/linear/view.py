"""The table as a linear model reads it: one number for each column, and the correlations of those within the sites."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse

from glide.graph import Graph, Pair
from glide.scores.linear import EQUAL_NOISE, LinearScore
from glide.stats.cholesky import partial_correlations
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments
from glide.stats.normal_scores import unit_diagonal

_LEAST_VARIANCE = 1e-4


@dataclass(frozen=True)
class LinearView:
    correlations: np.ndarray
    rows: float
    penalty: float

    @property
    def size(self) -> int:
        return len(self.correlations)

    @property
    def weight_cost(self) -> float:
        return float(self.penalty * np.log(self.rows) / 2)

    @property
    def edge_cost(self) -> float:
        """With its weight, as in the Gaussian score."""
        return self.weight_cost + float(self.penalty * np.log(self.size))

    def made_definite(self) -> "LinearView":
        """Collinear columns, or correlations that were estimated pair by pair, can leave a variance of 0 or less."""
        values, vectors = np.linalg.eigh(self.correlations)
        if values[0] > _LEAST_VARIANCE:
            return self
        return replace(self, correlations=unit_diagonal(vectors * np.maximum(values, _LEAST_VARIANCE) @ vectors.T))

    def strengths(self, arrows: list[Pair]) -> dict[Pair, float]:
        """The partial correlation of the ends of each arrow, given the other parents of its effect."""
        return {
            (cause, effect): float(value)
            for effect, causes in enumerate(Graph.from_arrows(range(self.size), arrows).parents())
            if causes
            for cause, value in zip(causes, partial_correlations(self.correlations, [effect, *causes]), strict=True)
        }

    def score(self) -> LinearScore:
        return LinearScore(self.tests(), self.edge_cost, EQUAL_NOISE)

    def tests(self) -> MomentTests:
        ones = np.ones(self.size, dtype=np.int64)
        return MomentTests(Moments(self.correlations, np.arange(self.size + 1), ones, int(self.rows)))


def linear_view(moments: Moments, size: int, rows: float, penalty: float) -> LinearView:
    """Of the first `size` columns of `moments`. One more is the site, which is regressed out.

    Categories become numbers by optimal scaling.
    """
    gram, first, plain, _ = moments
    if len(gram) == size == len(plain) and (plain == 1).all():
        return LinearView(gram, rows, penalty)
    features = np.concatenate([np.arange(start, start + width) for start, width in zip(first, plain, strict=False)])
    gram, first = gram[np.ix_(features, features)], np.append(0, np.cumsum(plain))
    own, of_site = slice(first[size]), slice(first[size], None)
    gram = gram[own, own] - gram[own, of_site] @ np.linalg.lstsq(gram[of_site, of_site], gram[of_site, own])[0]
    scales = scipy.sparse.lil_array((size, len(gram)))
    for node in np.flatnonzero(plain[:size]):
        span = slice(first[node], first[node + 1])
        with_others = np.delete(gram[span], span, axis=1)
        scales[node, span] = np.linalg.eigh(with_others @ with_others.T)[1][:, -1] if plain[node] > 1 else 1
    reduced = unit_diagonal(scales.tocsr() @ (scales.tocsr() @ gram).T)
    np.fill_diagonal(reduced, 1)
    return LinearView(reduced, rows, penalty)
