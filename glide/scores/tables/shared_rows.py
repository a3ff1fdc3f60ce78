"""The marginal likelihood of a table of probabilities in which many rows are the same.

Experts write such tables: of sixty diseases, fifty leave a symptom as it is. A free table pays for sixty rows, and so
loses to a false parent with few values. Here the rows fall into groups, by a Chinese restaurant process. The sum over
all groupings is approximated in one pass from the fullest row down, in which each row joins its likeliest group.
"""

import numpy as np

from glide.runtime.compiling import inner_kernel
from glide.scores.tables.log_gamma import replace_by_log_gamma

_MOST_GROUPS = 31
_APPEAL_OF_NEW_GROUP = 2.0  # that of a group with this many rows
_NEGLIGIBLE = 12.0  # in log likelihood, below the likeliest group


@inner_kernel
def shared_rows_likelihood(table: np.ndarray, pseudo_counts: np.ndarray) -> float:
    """`table` has the counts of the node's values in each cell of its parents. `pseudo_counts` is a group's prior."""
    width = table.shape[1]
    sizes = np.zeros(len(table), dtype=np.int64)
    for row in range(len(table)):
        for value in range(width):
            sizes[row] += table[row, value]
    # For each value, and last for all values together: each group's counts with the prior, and their log gamma.
    held = np.empty((width + 1, _MOST_GROUPS + 1))
    for value in range(width + 1):
        held[value, :] = pseudo_counts[value] if value < width else pseudo_counts.sum()
    log_held = held.copy()
    replace_by_log_gamma(log_held.reshape(-1))
    log_joined, log_chance = np.empty_like(held), np.empty(_MOST_GROUPS + 1)
    members, log_appeal = np.zeros(_MOST_GROUPS + 1), np.full(_MOST_GROUPS + 1, np.log(_APPEAL_OF_NEW_GROUP))

    total, groups = 0.0, 0
    for placed, row in enumerate(_fullest_first(sizes)):
        options = min(8 * (groups // 8 + 1), _MOST_GROUPS + 1)  # whole SIMD registers; those past `groups` are new
        for group in range(options):
            log_chance[group] = log_appeal[group]
        for value in range(width + 1):
            count, sign = (table[row, value], 1.0) if value < width else (sizes[row], -1.0)
            if count:
                for group in range(options):
                    log_joined[value, group] = held[value, group] + count
                replace_by_log_gamma(log_joined[value, :options])
                for group in range(options):
                    log_chance[group] += sign * (log_joined[value, group] - log_held[value, group])
        best, chances = int(np.argmax(log_chance[: groups + 1])), 0.0
        for group in range(groups + 1):
            if log_chance[group] > log_chance[best] - _NEGLIGIBLE:
                chances += np.exp(log_chance[group] - log_chance[best])
        total += log_chance[best] + np.log(chances / (placed + _APPEAL_OF_NEW_GROUP))
        if best < _MOST_GROUPS:
            groups, members[best] = max(groups, best + 1), members[best] + 1
            log_appeal[best] = np.log(members[best])
            for value in range(width + 1):
                if count := table[row, value] if value < width else sizes[row]:
                    held[value, best], log_held[value, best] = held[value, best] + count, log_joined[value, best]
    return total


@inner_kernel
def _fullest_first(sizes: np.ndarray) -> np.ndarray:
    """The rows that are not empty. Insertion is quick on tables this short, and compiles far faster than a sort."""
    order, used = np.empty(len(sizes), dtype=np.int64), 0
    for row in range(len(sizes)):
        if sizes[row]:
            place = used
            while place and sizes[order[place - 1]] < sizes[row]:
                order[place] = order[place - 1]
                place -= 1
            order[place], used = row, used + 1
    return order[:used]
