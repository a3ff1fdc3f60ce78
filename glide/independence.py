"""Stage 1: tests of conditional independence, from counts or from moments."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from glide.compiled import inner_kernel, kernel, lean_kernel
from glide.counting import Counts, split_rows, tabulate
from glide.moments import COLLINEAR, Moments, extend_cholesky
from glide.parallel import Threads

G_TEST, CHI_SQUARE, PARTIAL_CORRELATION = 0, 1, 2
_TABULATED_DEGREES = 200


class Tests(NamedTuple):
    method: int
    counts: Counts
    moments: Moments


class Level(NamedTuple):
    """Critical values at one level: exact for few degrees of freedom, by Wilson-Hilferty beyond."""

    critical: np.ndarray
    normal_quantile: float


def level(alpha: float) -> Level:
    critical = chdtri(np.maximum(np.arange(_TABULATED_DEGREES), 1), alpha)
    return Level(critical, float(-ndtri(alpha)))


@lean_kernel
def _critical_value(at: Level, degrees: int) -> float:
    if degrees < len(at.critical):
        return at.critical[degrees]
    spread = 2 / (9 * degrees)
    return degrees * (1 - spread + at.normal_quantile * np.sqrt(spread)) ** 3


@inner_kernel
def evidence(tests: Tests, at: Level, x: int, others: np.ndarray, given: np.ndarray) -> np.ndarray:
    """For each of `others`, its statistic against x less the critical value: positive means dependent."""
    statistic, degrees = statistics(tests, x, others, given)
    for i in range(len(others)):
        statistic[i] -= _critical_value(at, degrees[i])
    return statistic


@kernel
def statistics(tests: Tests, x: int, others: np.ndarray, given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Chi-square distributed statistics for x against each of `others`, and their degrees of freedom."""
    statistic, degrees = np.zeros(len(others)), np.zeros(len(others), dtype=np.int64)
    if len(others) == 0:
        return statistic, degrees
    if tests.method == PARTIAL_CORRELATION:
        _from_moments(tests.moments, x, others, given, statistic, degrees)
    else:
        _from_counts(tests.counts, tests.method, x, others, given, statistic, degrees)
    return statistic, degrees


@inner_kernel
def _from_counts(
    counts: Counts,
    method: int,
    x: int,
    others: np.ndarray,
    given: np.ndarray,
    statistic: np.ndarray,
    degrees: np.ndarray,
) -> None:
    columns = np.empty(len(given) + 1, dtype=np.int64)
    for i in range(len(given)):
        columns[i] = given[i]
    columns[-1] = x
    mean_levels = 0.0
    for y in others:
        mean_levels += counts.levels[y] / len(others)
    cells = split_rows(counts, columns, mean_levels)
    margins = np.empty((2, 256), dtype=np.int64)
    for i in range(len(others)):
        table = tabulate(counts, cells, others[i])
        statistic[i], degrees[i] = _stratified_statistic(table, counts.levels[x], method, counts.x_log_x, margins)


@lean_kernel
def _stratified_statistic(
    table: np.ndarray, height: int, method: int, x_log_x: np.ndarray, margins: np.ndarray
) -> tuple[float, int]:
    """Each `height` rows are one stratum; only its non-empty rows and columns give degrees of freedom."""
    width = table.shape[1]
    statistic, degrees = 0.0, 0
    for top in range(0, len(table), height):
        for b in range(width):
            margins[1, b] = 0
        total = used_rows = used_columns = 0
        information = 0.0
        for a in range(height):
            in_row = 0
            for b in range(width):
                count = table[top + a, b]
                in_row += count
                margins[1, b] += count
                information += x_log_x[count]
            margins[0, a] = in_row
            information -= x_log_x[in_row]
            total += in_row
            used_rows += in_row > 0
        for b in range(width):
            information -= x_log_x[margins[1, b]]
            used_columns += margins[1, b] > 0
        if used_rows < 2 or used_columns < 2:
            continue
        degrees += (used_rows - 1) * (used_columns - 1)
        if method == G_TEST:
            statistic += 2 * (information + x_log_x[total])
            continue
        for a in range(height):
            for b in range(width):
                expected = margins[0, a] * margins[1, b] / total
                if expected > 0:
                    statistic += (table[top + a, b] - expected) ** 2 / expected
    return statistic, degrees


@inner_kernel
def _from_moments(
    moments: Moments, x: int, others: np.ndarray, given: np.ndarray, statistic: np.ndarray, degrees: np.ndarray
) -> None:
    """Wilks' test, with Bartlett's factor, between two columns given the features of the rest.

    With hinges there are two tests, each column's own value against all features of the other, and the larger counts.
    Hinge against hinge would mostly detect that splines do not remove the conditioning columns exactly.
    """
    gram, first, own = moments.gram, moments.first, moments.own
    widest = 0
    for y in others:
        widest = max(widest, first[y + 1] - first[y])
    room = widest + first[x + 1] - first[x]
    for z in given:
        room += first[z + 1] - first[z]
    factor, chosen = np.empty((room, room)), np.empty(room, dtype=np.int64)
    rest = np.empty((widest, widest))
    size = 0
    for z in given:
        for feature in range(first[z], first[z + 1]):
            size += extend_cholesky(gram, factor, chosen, size, feature) > COLLINEAR
    conditioned, x_end = size, first[x] + own[x]
    for x_has_hinges in (False, True):
        if x_has_hinges and x_end == first[x + 1]:
            break
        for feature in range(x_end, first[x + 1]) if x_has_hinges else range(first[x], x_end):
            size += extend_cholesky(gram, factor, chosen, size, feature) > COLLINEAR
        for i in range(len(others)):
            y = others[i]
            y_end = first[y] + own[y] if x_has_hinges else first[y + 1]
            ratio, width = _wilks_ratio(gram, factor, chosen, conditioned, size, first[y], y_end, rest)
            rows = moments.rows - 1 - conditioned - (size - conditioned + width + 1) / 2
            statistic[i] = max(statistic[i], -max(rows, 0.0) * np.log(ratio))
            degrees[i] = max(degrees[i], width * (size - conditioned))


@lean_kernel
def _wilks_ratio(
    gram: np.ndarray,
    factor: np.ndarray,
    chosen: np.ndarray,
    conditioned: int,
    size: int,
    low: int,
    high: int,
    rest: np.ndarray,
) -> tuple[float, int]:
    """The generalised variance of features `low:high` given all `size` chosen, over that given the first few."""
    ratio, width = 1.0, 0
    for feature in range(low, high):
        row = size + width
        with_x = extend_cholesky(gram, factor, chosen, row, feature)
        # `rest` is the Cholesky factor of the same features without x, from the same triangular solve.
        without_x = 0.0
        for j in range(width + 1):
            value = gram[chosen[size + j], feature]
            for k in range(conditioned):
                value -= factor[row, k] * factor[size + j, k]
            for k in range(j):
                value -= rest[width, k] * rest[j, k]
            if j < width:
                rest[width, j] = value * rest[j, j]
            without_x = value
        if without_x > COLLINEAR:
            rest[width, width] = 1 / np.sqrt(without_x)
            ratio *= min(with_x / without_x, 1.0)
            width += 1
    return max(ratio, 1e-300), width


def dependence(tests: Tests, at: Level, threads: Threads) -> np.ndarray:
    """The evidence for every pair of columns, given nothing: the paper's matrix Φ is `dependence > 0`."""
    size = len(tests.counts.levels)
    matrix = np.zeros((size, size), dtype=np.float32)

    def mirror(start: int, stop: int) -> None:
        matrix[start:stop, :stop] += matrix[:stop, start:stop].T

    # Apart, since threads that write down neighbouring columns fight over cache lines.
    threads.over_ranges(lambda start, stop: _fill_dependence(tests, at, start, stop, matrix), size)
    threads.over_ranges(mirror, size)
    return matrix


@kernel
def _fill_dependence(tests: Tests, at: Level, start: int, stop: int, matrix: np.ndarray) -> None:
    for x in range(start, stop):
        found = evidence(tests, at, x, np.arange(x + 1, len(matrix)), np.empty(0, dtype=np.int64))
        for i in range(len(found)):
            matrix[x, x + 1 + i] = found[i]
