"""Stage 4: from each blanket M to M*, its parents and children."""

import numpy as np

from glide.runtime import node_sets
from glide.runtime.compiling import inner_kernel, kernel
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.stats.independence import Level, Statistics, evidence

# Separating sets are drawn from a node's strongest neighbours: at most 12 + 66 + 220 of them.
_SEPARATOR_POOL = 12
_LARGEST_SEPARATOR = 3


def remove_spouses(
    tests: Statistics, level: Level, pairwise: np.ndarray, blankets: NodeSets, threads: Threads
) -> tuple[NodeSets, np.ndarray]:
    """M* of Theorem 7: a pair goes if a subset of either blanket separates it. Also says who hit the bound."""
    size = len(pairwise)
    pairs = node_sets.to_pairs(blankets)
    kept = pairwise[pairs[:, 0], pairs[:, 1]] > 0
    bounded = np.zeros(size, dtype=np.bool_)
    # `blankets` is symmetric and sorted, so this order lists the same pairs the other way round.
    mirrored = np.argsort(pairs[:, 1], kind="stable")
    for depth in range(1, _LARGEST_SEPARATOR + 1):

        def separate(start: int, stop: int, depth: int = depth) -> None:
            _separate(tests, level, pairwise, blankets, depth, start, stop, kept, bounded)

        bounded[:] = False
        threads.over_ranges(separate, size)
        kept[:] = kept & kept[mirrored]
    return node_sets.from_pairs(pairs[kept], size), bounded


@kernel
def _separate(
    tests: Statistics,
    level: Level,
    pairwise: np.ndarray,
    blankets: NodeSets,
    depth: int,
    start: int,
    stop: int,
    kept: np.ndarray,
    bounded: np.ndarray,
) -> None:
    for x in range(start, stop):
        entries = np.nonzero(kept[blankets.start[x] : blankets.start[x + 1]])[0] + blankets.start[x]
        if len(entries) <= depth:
            continue
        neighbours = blankets.members[entries]
        pool = _strongest(pairwise[x], neighbours, _SEPARATOR_POOL)
        bounded[x] = len(pool) < len(neighbours)
        subset = np.arange(depth)
        while True:
            given = pool[subset]
            open_ = kept[entries]
            for z in given:
                open_ &= neighbours != z
            tested = entries[open_]
            found = evidence(tests, level, x, blankets.members[tested], given)
            for i in range(len(tested)):
                kept[tested[i]] = found[i] > 0
            if not _next_subset(subset, len(pool)):
                break


@inner_kernel
def _strongest(strength: np.ndarray, members: np.ndarray, most: int) -> np.ndarray:
    left = strength[members]
    chosen = np.empty(min(most, len(members)), dtype=np.int64)
    for i in range(len(chosen)):
        best = np.argmax(left)
        chosen[i], left[best] = members[best], -np.inf
    return chosen


@inner_kernel
def _next_subset(subset: np.ndarray, size: int) -> bool:
    """Advance to the next subset of `range(size)` in lexical order, if there is one."""
    for i in range(len(subset) - 1, -1, -1):
        if subset[i] < size - len(subset) + i:
            subset[i] += 1
            for j in range(i + 1, len(subset)):
                subset[j] = subset[j - 1] + 1
            return True
    return False
