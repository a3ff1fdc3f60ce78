"""The tables behind andrey's scores for categories, counted by the kernels that GLIDE uses.

They are the same tables. Counting was nearly all of GES's time on long ones, and kept it from ending on Munin.
"""

import weakref
from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np
from andrey.core.categorical import table_counts as plain_table_counts

from baselines.numerics.chi_square import MOST_CATEGORIES
from glide.runtime.compiling import kernel
from glide.runtime.threads import Threads
from glide.stats.counts import Counts, family_table, pack, value_counts_of

_packed: dict[int, Counts] = {}  # by the identity of the library's codes, for as long as those live


def table_counts(
    codes: np.ndarray, levels: np.ndarray, node: int, parent_sets: Sequence[Sequence[int]]
) -> list[np.ndarray]:
    """For each set of parents, the counts of the node's values in those cells of the parents that have any rows."""
    if levels.max() > MOST_CATEGORIES:
        return plain_table_counts(codes, levels, node, parent_sets)
    if id(codes) not in _packed:
        _packed[id(codes)] = pack(codes.T.astype(np.uint8, order="C"), levels, Threads())
        weakref.finalize(codes, _packed.pop, id(codes))
    members, ends = np.fromiter(chain(*parent_sets), np.int64), np.cumsum([0, *map(len, parent_sets)])
    cells, cell_ends = _stacked_tables(_packed[id(codes)], int(node), members, ends)
    return [cells[start:end] for start, end in pairwise(cell_ends.tolist())]


@kernel
def _stacked_tables(counts: Counts, node: int, members: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    width, used = counts.levels[node], 0
    cells, cell_ends = np.empty((len(ends), width), dtype=np.int64), np.zeros(len(ends), dtype=np.int64)
    for i in range(len(ends) - 1):
        if ends[i] == ends[i + 1]:
            table = value_counts_of(counts, node).astype(np.int32).reshape(1, width)
        else:
            table = family_table(counts, node, members[ends[i] : ends[i + 1]])
        if used + len(table) > len(cells):
            cells = np.concatenate((cells, np.empty((used + len(table), width), dtype=np.int64)))
        for row in table:
            if row.any():
                for value in range(width):
                    cells[used, value] = row[value]
                used += 1
        cell_ends[i + 1] = used
    return cells, cell_ends
