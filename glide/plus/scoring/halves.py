"""A score again on each half of the rows, from which the verdict learns how stable an edge is."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
import scipy.sparse

from glide.plus.features.features import Features
from glide.scores.linear import LinearScore
from glide.scores.protocol import Score
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import fill_products

# Half the rows halve each edge's gain. Its cost must fall nearly as much, or every weak edge would seem unstable.
PENALTY_ON_HALF = 0.6

# From random numbers and the pairs that a search may join, the scores of the two halves of one split of the rows.
Halves = Callable[[np.random.Generator, np.ndarray], Iterable[Score]]


def built_anew(features: Features, build: Callable[[Features], Score]) -> Halves:
    return lambda rng, links: map(build, features.halves(rng))


def patched_in_place(score: LinearScore, values: np.ndarray, edge_cost: float, features: Features) -> Halves:
    """The same for a score that reads only the Gram matrix of `values`, with no second matrix.

    A search reads only the entries between a node and its candidates. So those are overwritten for each half, and put
    back at the end. A half's score is valid until the next is asked for.
    """
    moments, rows = score.tests.moments, values.shape[1]
    on_half = score._replace(tests=MomentTests(moments._replace(rows=rows // 2)), edge_cost=edge_cost)

    def halves(rng: np.random.Generator, links: np.ndarray) -> Iterator[Score]:
        pairs = _pairs_within_families(links, len(values))
        share, (first, second) = (rows // 2) / rows, pairs.T
        weights, of_half = features.half_of_rows(rng) / (rows // 2), np.empty(len(pairs))
        features.task.threads.over_ranges(
            lambda low, high: fill_products(values, weights, pairs[low:high], of_half[low:high]), len(pairs)
        )
        of_all = moments.gram[first, second]
        try:
            for entries in (of_half, (of_all - share * of_half) / (1 - share)):
                moments.gram[first, second] = moments.gram[second, first] = entries
                yield on_half
        finally:
            moments.gram[first, second] = moments.gram[second, first] = of_all

    return halves


def _pairs_within_families(links: np.ndarray, size: int) -> np.ndarray:
    member_of = scipy.sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(size, size))
    member_of = member_of + member_of.T + scipy.sparse.eye_array(size)
    together = scipy.sparse.triu(member_of @ member_of, format="csr").tocoo()
    return np.column_stack([together.row, together.col]).astype(np.int64)
