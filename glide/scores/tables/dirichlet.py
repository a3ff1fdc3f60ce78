"""The Dirichlet marginal likelihood of a categorical column given others, averaged over a few priors."""

import numpy as np

from glide.runtime.compiling import inner_kernel, kernel
from glide.scores.tables.log_gamma import replace_by_log_gamma
from glide.scores.tables.shared_rows import shared_rows_likelihood
from glide.stats.counts import Counts, family_table, value_counts_of

# Each prior's pseudo-count for a cell is the sum of: a share of a total for the table (BDeu), an amount of its own,
# and a share, by the node's marginal, of a total for its row. The first suits near-deterministic nodes, the second
# tables without structure, and the last skewed ones. With a large total the last expects rows close to the marginal,
# which is how they look given only some of a node's many parents.
PRIORS = np.array(
    [[1, 0, 0], [10, 0, 0], [0, 1, 0], [0, 4, 0], [0, 0, 1], [0, 0, 10], [0, 0, 60], [0, 0, 400]],
    dtype=np.float64,
)
# Shared rows are tried if a parent has many values and a prior for extreme probabilities fits best. They make any
# parent cheap, a false one too, so each costs extra.
_VALUES_FOR_SHARING, _MOST_SHARED_ROWS, _COST_OF_SHARING_PARENT = 12, 600, 8.0
_FOR_EXTREMES = (0, 1, 4)
_SMALL_COUNT = 32
_LEAST_PSEUDO_COUNT = 1e-200  # for a value that never occurs


@inner_kernel
def _distinct_counts(table: np.ndarray) -> np.ndarray:
    """Rows of (value, count, cells with it); a row's total has the value `width`. A sparse table has few of them."""
    rows, width = table.shape
    terms = np.empty((rows * (width + 1), 3), dtype=np.int64)
    term_of_small = np.full((width + 1, _SMALL_COUNT), -1)
    used = 0
    for row in range(rows):
        total = 0
        for value in range(width + 1):
            count = table[row, value] if value < width else total
            total += count
            if count == 0:
                continue
            if count < _SMALL_COUNT and term_of_small[value, count] >= 0:
                terms[term_of_small[value, count], 2] += 1
                continue
            if count < _SMALL_COUNT:
                term_of_small[value, count] = used
            terms[used, 0], terms[used, 1], terms[used, 2] = value, count, 1
            used += 1
    return terms[:used]


@kernel
def marginal_likelihood(counts: Counts, node: int, parents: np.ndarray) -> float:
    """Of a free table, or of one with shared rows if that is higher."""
    width, rows = counts.levels[node], counts.codes.shape[1]
    if len(parents):
        table = family_table(counts, node, parents)
    else:
        table = value_counts_of(counts, node).astype(np.int32).reshape(1, width)
    terms = _distinct_counts(table)
    share, cells, rows_in_use = np.zeros(width + 1), float(width), 0
    for term in range(len(terms)):
        share[terms[term, 0]] += terms[term, 1] * terms[term, 2] / rows
        rows_in_use += terms[term, 2] * (terms[term, 0] == width)
    most_values = 0
    for parent in parents:
        cells, most_values = cells * counts.levels[parent], max(most_values, counts.levels[parent])

    under_prior = _under_each_prior(terms, share, cells)
    best, total = np.argmax(under_prior), 0.0
    for prior in range(len(PRIORS)):
        total += np.exp(under_prior[prior] - under_prior[best])
    free = under_prior[best] + np.log(total / len(PRIORS))
    may_share = counts.may_share_rows and most_values >= _VALUES_FOR_SHARING and rows_in_use <= _MOST_SHARED_ROWS
    if best not in _FOR_EXTREMES or not may_share:
        return free
    for value in range(width):
        share[value] = (share[value] + 1 / width) / 2
    return max(free, shared_rows_likelihood(table, share[:width]) - _COST_OF_SHARING_PARENT * len(parents))


@inner_kernel
def _under_each_prior(terms: np.ndarray, share: np.ndarray, cells: float) -> np.ndarray:
    """`share` is the node's marginal followed by 1, and `cells` the size of its whole table."""
    width = len(share) - 1
    # A row for each value and then for each term, with a column for each prior.
    gammas = np.empty((width + 1 + len(terms), len(PRIORS)))
    for value in range(width + 1):
        for prior in range(len(PRIORS)):
            of_cell = PRIORS[prior, 0] / cells + PRIORS[prior, 1]
            pseudo_count = of_cell * (1 if value < width else width) + PRIORS[prior, 2] * share[value]
            gammas[value, prior] = max(pseudo_count, _LEAST_PSEUDO_COUNT)
    for term in range(len(terms)):
        for prior in range(len(PRIORS)):
            gammas[width + 1 + term, prior] = gammas[terms[term, 0], prior] + terms[term, 1]
    replace_by_log_gamma(gammas.reshape(-1))

    under_prior = -_cost_of_marginal(terms, share)
    for term in range(len(terms)):
        value = terms[term, 0]
        times = float(terms[term, 2] if value < width else -terms[term, 2])
        for prior in range(len(PRIORS)):
            under_prior[prior] += times * (gammas[width + 1 + term, prior] - gammas[value, prior])
    return under_prior


@inner_kernel
def _cost_of_marginal(terms: np.ndarray, share: np.ndarray) -> np.ndarray:
    """What each prior owes for the marginal that it takes from the data: BIC's cost, on the rows that tell of it.

    Without this, false parents would cut the table into rows that hold little but the prior, and so fit it for free.
    """
    width, costs, commonest = len(share) - 1, np.zeros(len(PRIORS)), 0
    for value in range(width):
        commonest = value if share[value] > share[commonest] else commonest
    for prior in range(len(PRIORS)):
        total, telling = PRIORS[prior, 2], 0.0
        if total > 0:
            for term in range(len(terms)):
                if terms[term, 0] == width:
                    telling += terms[term, 2] * terms[term, 1] * (total + 1) / (terms[term, 1] + total)
            for value in range(width):
                if value != commonest:
                    costs[prior] += np.log1p(telling * share[value]) / 2
    return costs
