"""Stage 3: Markov blankets by grow-shrink, joined with the support of the inverse covariance."""

import numpy as np
from scipy.linalg import lapack

from glide.runtime import node_sets
from glide.runtime.compiling import inner_kernel, kernel
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.stats.cholesky import COLLINEAR
from glide.stats.independence import Level, Statistics, evidence
from glide.stats.moment_tests import MomentTests

LARGEST_GROWN = 24
_LARGEST_INVERTED = 1500  # inversion is cubic and serial; beyond this it would be the slowest stage


def learn_blankets(
    tests: Statistics, level: Level, pairwise: np.ndarray, threads: Threads
) -> tuple[NodeSets, np.ndarray]:
    """Symmetric blankets, and which nodes stopped growing at the bound.

    The first pass starts from a node's marginal dependents. Spouses need not be among those, but they are
    neighbours of its children, so the second pass offers the blankets of its blanket as well.
    """
    size = len(pairwise)
    grown = np.full((size, LARGEST_GROWN), -1, dtype=np.int64)
    bounded = np.zeros(size, dtype=np.bool_)

    def linked() -> np.ndarray:
        return node_sets.to_pairs(node_sets.from_padded(grown))

    threads.over_ranges(lambda start, stop: _first_pass(tests, level, pairwise, start, stop, grown, bounded), size)
    support = _precision_support(tests, level)
    first = node_sets.from_links(np.concatenate([linked(), support]), size)
    threads.over_ranges(
        lambda start, stop: _second_pass(tests, level, pairwise, first, start, stop, grown, bounded), size
    )
    return node_sets.from_links(np.concatenate([linked(), support]), size), bounded


@kernel
def _first_pass(
    tests: Statistics, level: Level, pairwise: np.ndarray, start: int, stop: int, grown: np.ndarray, bounded: np.ndarray
) -> None:
    for x in range(start, stop):
        dependents = np.nonzero(pairwise[x] > 0)[0]
        if len(dependents):
            grown[x, 0] = np.argmax(pairwise[x])
            bounded[x] = _grow_shrink(tests, level, x, dependents[dependents != grown[x, 0]], grown[x])


@kernel
def _second_pass(
    tests: Statistics,
    level: Level,
    pairwise: np.ndarray,
    first: NodeSets,
    start: int,
    stop: int,
    grown: np.ndarray,
    bounded: np.ndarray,
) -> None:
    for x in range(start, stop):
        offered = pairwise[x] > 0
        for y in first.members[first.start[x] : first.start[x + 1]]:
            offered[y] = True
            for z in first.members[first.start[y] : first.start[y + 1]]:
                offered[z] = True
        offered[x] = False
        for y in grown[x]:
            if y >= 0:
                offered[y] = False
        bounded[x] |= _grow_shrink(tests, level, x, np.nonzero(offered)[0], grown[x])


@inner_kernel
def _grow_shrink(tests: Statistics, level: Level, x: int, offered: np.ndarray, blanket: np.ndarray) -> bool:
    """Update `blanket`, which is padded with -1; return whether the bound stopped its growth."""
    size = 0
    while size < len(blanket) and blanket[size] >= 0:
        size += 1
    bounded = False
    while len(offered):
        if size == len(blanket) or not tests.can_condition(x, blanket[:size]):
            bounded = True
            break
        found = evidence(tests, level, x, offered, blanket[:size])
        strongest = np.argmax(found)
        if found[strongest] <= 0:
            break
        blanket[size] = offered[strongest]
        size += 1
        found[strongest] = 0
        offered = offered[found > 0]
    kept = drop_independent(tests, level, x, blanket[:size])
    for i in range(len(blanket)):
        blanket[i] = kept[i] if i < len(kept) else -1
    return bounded


@inner_kernel
def drop_independent(tests: Statistics, level: Level, x: int, members: np.ndarray) -> np.ndarray:
    """From the last member to the first, drop each that is independent of x given those still there."""
    kept = members.copy()
    for i in range(len(members) - 1, -1, -1):
        rest = kept[kept != members[i]]
        if evidence(tests, level, x, members[i : i + 1], rest)[0] <= 0:
            kept = rest
    return kept


def _precision_support(tests: Statistics, level: Level) -> np.ndarray:
    """Pairs that are correlated given all other columns. It finds the many weak spouses around a hub."""
    none = np.empty((0, 2), dtype=np.int64)
    if not isinstance(tests, MomentTests):
        return none
    gram, rows, size = tests.moments.gram, tests.moments.rows, tests.columns()
    if len(gram) != size or size > min(rows // 2, _LARGEST_INVERTED):
        return none
    factor, failed = lapack.dpotrf(gram)
    if failed or np.diag(factor).min() ** 2 < COLLINEAR:
        return none
    precision = lapack.dpotri(factor)[0]
    diagonal = np.diag(precision)
    squared = np.triu(precision, 1) ** 2 / np.outer(diagonal, diagonal)
    return np.argwhere(squared > -np.expm1(-level.critical[1] / (rows - size)))
