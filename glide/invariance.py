"""Stage 7: how much P(X | Z) varies between environments."""

from collections.abc import Sequence

import numpy as np

from glide.candidates import ParentSet
from glide.environments import Environments
from glide.runtime import node_sets
from glide.runtime.compiling import inner_kernel, kernel
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.stats.cholesky import regression
from glide.stats.counts import Counts, index_rows
from glide.stats.pooling import Pooled
from glide.stats.site_moments import moments_of, pooled

_LEAST_SHARE_OF_NOISE = 0.01


def variances(
    counts: Counts,
    candidates: Sequence[Sequence[ParentSet]],
    shifts: Sequence[Environments],
    shifts_of: NodeSets,
    threads: Threads,
    as_printed: bool = False,
) -> list[list[float]]:
    """Theorem 1's statistic for every candidate set of every node, over the node's shifts (sets of environments).

    It is the root of the mean, over environments i and observed cells, of P_i(x, z) (P_i(x | z) - mean over i)².
    `as_printed` gives Equation 2 instead: the mean over environments of the sum over cells, with no weights or root.
    """
    tested = node_sets.from_lists([(*parents, x) for x, offered in enumerate(candidates) for parents in offered])
    found = np.zeros(len(tested.start) - 1)
    if shifts:
        groups = np.stack([shift.group for shift in shifts])
        start = np.cumsum([0, *(len(shift.membership) for shift in shifts)])
        membership = np.concatenate([shift.membership for shift in shifts])
        threads.over_ranges(
            lambda low, high: _fill_variances(
                counts, tested, groups, membership, start, shifts_of, as_printed, low, high, found
            ),
            len(found),
        )
    flat = iter(found.tolist())
    return [[next(flat) for _ in offered] for offered in candidates]


def regression_variances(
    summaries: Pooled, candidates: Sequence[Sequence[ParentSet]], targets: np.ndarray | None
) -> list[list[float]]:
    """The same from summaries: what a regression for each site gains over one for all, beyond chance, for each row.

    That estimates the mean divergence of each site's P(X | Z) from their common one. A target's own sites take no part.
    """

    def features(node: int) -> range:
        return range(summaries.first[node], summaries.first[node + 1])

    def variance(x: int, parents: ParentSet) -> float:
        rows = summaries.sites.rows if targets is None or targets[:, x].all() else summaries.sites.rows * ~targets[:, x]
        predictors, gain = np.array([i for parent in parents for i in features(parent)], dtype=np.int64), 0.0
        for response in features(x):
            means, covariances = moments_of(summaries.sites, predictors, response)
            together = regression(pooled(rows, means, covariances)[1])[1]
            apart = np.array([regression(covariance)[1] for covariance in covariances])
            # A category that a site lacks has no noise there, which says nothing of its parents.
            gain += rows @ np.log(together / np.maximum(apart, _LEAST_SHARE_OF_NOISE * together)) / 2
            gain -= (np.count_nonzero(rows) - 1) * (len(predictors) + 2) / 2
        return float(gain / rows.sum())

    return [[variance(x, parents) for parents in offered] for x, offered in enumerate(candidates)]


@kernel
def _fill_variances(
    counts: Counts,
    tested: NodeSets,
    groups: np.ndarray,
    membership: np.ndarray,
    first_group: np.ndarray,
    shifts_of: NodeSets,
    as_printed: bool,
    start: int,
    stop: int,
    found: np.ndarray,
) -> None:
    for i in range(start, stop):
        columns = tested.members[tested.start[i] : tested.start[i + 1]]
        x = columns[-1]
        cell, cells = index_rows(counts.codes, counts.levels, columns)
        shifts = shifts_of.members[shifts_of.start[x] : shifts_of.start[x + 1]]
        for shift in shifts:
            table = _count(cell, cells, groups[shift], membership[first_group[shift] : first_group[shift + 1]])
            found[i] += conditional_variance(table, counts.levels[x], as_printed) / len(shifts)
        found[i] = found[i] if as_printed else np.sqrt(found[i])


@inner_kernel
def _count(cell: np.ndarray, cells: int, group: np.ndarray, membership: np.ndarray) -> np.ndarray:
    """The table of cells against environments."""
    groups, environments = membership.shape
    if cells * groups <= 4 * len(cell):
        by_group = np.zeros((cells, groups), dtype=np.int32)
        for row in range(len(cell)):
            by_group[cell[row], group[row]] += 1
        return np.dot(by_group.astype(np.float32), membership)
    table = np.zeros((cells, environments), dtype=np.float32)
    for row in range(len(cell)):
        for i in range(environments):
            table[cell[row], i] += membership[group[row], i]
    return table


@kernel
def conditional_variance(table: np.ndarray, levels: int, as_printed: bool = False) -> float:
    """From counts or probabilities of (z, x) in each environment, x varying fastest.

    An environment that lacks a value of z has no P(x | z), and takes no part in that value's cells.
    """
    cells, environments = table.shape
    sizes, in_stratum = np.zeros(environments), np.empty(environments)
    for cell in range(cells):
        for i in range(environments):
            sizes[i] += table[cell, i]
    total, observed = 0.0, 0
    for top in range(0, cells, levels):
        present = 0
        for i in range(environments):
            in_stratum[i] = 0.0
            for cell in range(top, top + levels):
                in_stratum[i] += table[cell, i]
            present += in_stratum[i] > 0
        for cell in range(top, top + levels):
            mean = 0.0
            for i in range(environments):
                if table[cell, i] > 0:
                    mean += table[cell, i] / in_stratum[i] / present
            observed += mean > 0
            for i in range(environments):
                if table[cell, i] > 0 or (as_printed and in_stratum[i] > 0):
                    weight = 1.0 if as_printed else table[cell, i] / sizes[i]
                    total += weight * (table[cell, i] / in_stratum[i] - mean) ** 2
    return total / ((1 if as_printed else max(observed, 1)) * environments)
