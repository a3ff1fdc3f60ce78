"""Tests of conditional independence, from counts or from moments."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from glide.runtime.compiling import declare_method, kernel, lean_kernel
from glide.runtime.threads import Threads
from glide.stats.count_tests import CountTests
from glide.stats.moment_tests import MomentTests

_TABULATED_DEGREES = 200

Statistics = CountTests | MomentTests
declare_method("can_condition")
declare_method("fill_statistics")


class Level(NamedTuple):
    """Critical values at one level: exact for few degrees of freedom, by Wilson-Hilferty beyond."""

    critical: np.ndarray
    normal_quantile: float


def level_of(alpha: float) -> Level:
    critical = chdtri(np.maximum(np.arange(_TABULATED_DEGREES), 1), alpha)
    return Level(critical, float(-ndtri(alpha)))


@lean_kernel
def _critical_value(level: Level, degrees: int) -> float:
    if degrees < len(level.critical):
        return level.critical[degrees]
    spread = 2 / (9 * degrees)
    return degrees * (1 - spread + level.normal_quantile * np.sqrt(spread)) ** 3


@kernel
def evidence(tests: Statistics, level: Level, x: int, others: np.ndarray, given: np.ndarray) -> np.ndarray:
    """For each of `others`, its statistic against x less the critical value: positive means dependent."""
    statistic, degrees = statistics(tests, x, others, given)
    for i in range(len(others)):
        statistic[i] -= _critical_value(level, degrees[i])
    return statistic


@kernel
def statistics(tests: Statistics, x: int, others: np.ndarray, given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Chi-square distributed statistics for x against each of `others`, and their degrees of freedom."""
    statistic, degrees = np.zeros(len(others)), np.zeros(len(others), dtype=np.int64)
    if len(others):
        tests.fill_statistics(x, others, given, statistic, degrees)
    return statistic, degrees


def dependence(tests: Statistics, level: Level, threads: Threads) -> np.ndarray:
    """The evidence for every pair of columns, given nothing: the paper's matrix Φ is `dependence > 0`."""
    size = tests.columns()
    matrix = np.zeros((size, size), dtype=np.float32)

    def mirror(start: int, stop: int) -> None:
        matrix[start:stop, :stop] += matrix[:stop, start:stop].T

    # Apart, since threads that write down neighbouring columns fight over cache lines.
    threads.over_ranges(lambda start, stop: _fill_dependence(tests, level, start, stop, matrix), size)
    threads.over_ranges(mirror, size)
    return matrix


@kernel
def _fill_dependence(tests: Statistics, level: Level, start: int, stop: int, matrix: np.ndarray) -> None:
    for x in range(start, stop):
        found = evidence(tests, level, x, np.arange(x + 1, len(matrix)), np.empty(0, dtype=np.int64))
        for i in range(len(found)):
            matrix[x, x + 1 + i] = found[i]
