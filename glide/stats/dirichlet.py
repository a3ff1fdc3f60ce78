"""The Dirichlet marginal likelihood of a categorical column given others, averaged over a few priors."""

from math import lgamma

import numpy as np

from glide.runtime.compiling import inner_kernel, kernel, lean_kernel
from glide.stats.counts import Counts, split_rows, tabulate, value_counts_of

# Each prior's pseudo-count for a cell is the sum of: a share of a total for the table (BDeu), an amount of its own,
# and a share, by the node's marginal, of a total for its row. The first suits near-deterministic nodes, the second
# tables without structure, and the last skewed ones.
PRIORS = np.array(
    [[1, 0, 0], [10, 0, 0], [0, 1, 0], [0, 4, 0], [0, 0, 1], [0, 0, 10]],
    dtype=np.float64,
)
_SMALL_COUNT = 32
_STIRLING_FROM = 10  # from here on it is exact to 1e-13
_HALF_LOG_TWO_PI = 0.5 * np.log(2 * np.pi)


@lean_kernel
def _log_gamma(x: float, x_log_x: np.ndarray) -> float:
    """Stirling's series, with log x from a table. With the C library's lgamma the search takes a third longer."""
    whole = int(x + 0.5)
    if not _STIRLING_FROM <= whole < len(x_log_x):
        return lgamma(x)
    t, inverse = (x - whole) / (x + whole), 1 / x
    log_x = x_log_x[whole] / whole + 2 * t * (1 + t * t * (1 / 3 + t * t * (1 / 5 + t * t / 7)))
    square = inverse * inverse
    series = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square * (1 / 1680 - square / 1188))))
    return (x - 0.5) * log_x - x + _HALF_LOG_TWO_PI + series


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
    width, rows = counts.levels[node], counts.codes.shape[1]
    if len(parents):
        table = tabulate(counts, split_rows(counts, parents, float(width)), node)
    else:
        table = value_counts_of(counts, node).astype(np.int32).reshape(1, width)
    terms = _distinct_counts(table)
    share, cells = np.zeros(width + 1), float(width)
    for term in terms:
        share[term[0]] += term[1] * term[2] / rows
    for parent in parents:
        cells *= counts.levels[parent]

    alpha, log_gamma = np.empty(width + 1), np.empty(width + 1)
    total = -np.inf
    for prior in PRIORS:
        for value in range(width + 1):
            alpha[value] = (prior[0] / cells + prior[1]) * (1 if value < width else width) + prior[2] * share[value]
            log_gamma[value] = lgamma(alpha[value])
        under_prior = 0.0
        for term in terms:
            rising = _log_gamma(alpha[term[0]] + term[1], counts.x_log_x) - log_gamma[term[0]]
            under_prior += term[2] * (rising if term[0] < width else -rising)
        total = np.logaddexp(total, under_prior)
    return total - np.log(len(PRIORS))
