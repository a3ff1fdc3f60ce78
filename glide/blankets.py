"""Stage 3: Markov blankets by grow-shrink, joined with the support of the inverse covariance."""

import numpy as np
from scipy.linalg import lapack

from glide import sets
from glide.compiled import inner_kernel, kernel
from glide.independence import PARTIAL_CORRELATION, Level, Tests, evidence
from glide.moments import COLLINEAR
from glide.parallel import Threads
from glide.sets import Sets

LARGEST_GROWN = 24
_LARGEST_INVERTED = 1500  # inversion is cubic and serial; beyond this it would be the slowest stage


def learn_blankets(tests: Tests, at: Level, pairwise: np.ndarray, threads: Threads) -> tuple[Sets, np.ndarray]:
    """Symmetric blankets, and which nodes stopped growing at the bound.

    The first pass starts from a node's marginal dependents. Spouses need not be among those, but they are
    neighbours of its children, so the second pass offers the blankets of its blanket as well.
    """
    size = len(pairwise)
    grown = np.full((size, LARGEST_GROWN), -1, dtype=np.int64)
    bounded = np.zeros(size, dtype=np.bool_)

    def linked() -> np.ndarray:
        return sets.to_pairs(sets.from_padded(grown))

    threads.over_ranges(lambda start, stop: _first_pass(tests, at, pairwise, start, stop, grown, bounded), size)
    support = _precision_support(tests, at)
    first = sets.from_links(np.concatenate([linked(), support]), size)
    threads.over_ranges(lambda start, stop: _second_pass(tests, at, pairwise, first, start, stop, grown, bounded), size)
    return sets.from_links(np.concatenate([linked(), support]), size), bounded


@kernel
def _first_pass(
    tests: Tests, at: Level, pairwise: np.ndarray, start: int, stop: int, grown: np.ndarray, bounded: np.ndarray
) -> None:
    for x in range(start, stop):
        dependents = np.nonzero(pairwise[x] > 0)[0]
        if len(dependents):
            grown[x, 0] = np.argmax(pairwise[x])
            bounded[x] = _grow_shrink(tests, at, x, dependents[dependents != grown[x, 0]], grown[x])


@kernel
def _second_pass(
    tests: Tests,
    at: Level,
    pairwise: np.ndarray,
    first: Sets,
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
        bounded[x] |= _grow_shrink(tests, at, x, np.nonzero(offered)[0], grown[x])


@inner_kernel
def _grow_shrink(tests: Tests, at: Level, x: int, offered: np.ndarray, blanket: np.ndarray) -> bool:
    """Update `blanket`, which is padded with -1; return whether the bound stopped its growth."""
    size = 0
    while size < len(blanket) and blanket[size] >= 0:
        size += 1
    bounded = False
    while len(offered):
        if size == len(blanket) or not _can_condition(tests, x, blanket[:size]):
            bounded = True
            break
        found = evidence(tests, at, x, offered, blanket[:size])
        strongest = np.argmax(found)
        if found[strongest] <= 0:
            break
        blanket[size] = offered[strongest]
        size += 1
        found[strongest] = 0
        offered = offered[found > 0]
    kept = drop_independent(tests, at, x, blanket[:size])
    for i in range(len(blanket)):
        blanket[i] = kept[i] if i < len(kept) else -1
    return bounded


@inner_kernel
def _can_condition(tests: Tests, x: int, given: np.ndarray) -> bool:
    """Whether the rows are enough for a test: ten for each feature, or one for each possible cell."""
    rows = tests.counts.codes.shape[1]
    if tests.method == PARTIAL_CORRELATION:
        features = 0
        for z in given:
            features += tests.moments.first[z + 1] - tests.moments.first[z]
        return 10 * features <= rows
    cells = float(tests.counts.levels[x])
    for z in given:
        cells *= tests.counts.levels[z]
    return cells <= rows


@inner_kernel
def drop_independent(tests: Tests, at: Level, x: int, members: np.ndarray) -> np.ndarray:
    """From the last member to the first, drop each that is independent of x given those still there."""
    kept = members.copy()
    for i in range(len(members) - 1, -1, -1):
        rest = kept[kept != members[i]]
        if evidence(tests, at, x, members[i : i + 1], rest)[0] <= 0:
            kept = rest
    return kept


def _precision_support(tests: Tests, at: Level) -> np.ndarray:
    """Pairs that are correlated given all other columns. It finds the many weak spouses around a hub."""
    gram, first, _, rows = tests.moments
    size = len(first) - 1
    none = np.empty((0, 2), dtype=np.int64)
    if tests.method != PARTIAL_CORRELATION or len(gram) != size or size > min(rows // 2, _LARGEST_INVERTED):
        return none
    factor, failed = lapack.dpotrf(gram)
    if failed or np.diag(factor).min() ** 2 < COLLINEAR:
        return none
    precision = lapack.dpotri(factor)[0]
    diagonal = np.diag(precision)
    squared = np.triu(precision, 1) ** 2 / np.outer(diagonal, diagonal)
    return np.argwhere(squared > -np.expm1(-at.critical[1] / (rows - size)))
