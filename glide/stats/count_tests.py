"""The G-test and the chi-square test of conditional independence, on categories or bins."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, lean_kernel
from glide.stats.counts import Counts, split_rows, tabulate


class CountTests(NamedTuple):
    counts: Counts
    is_g_test: bool

    def columns(self) -> int:
        return len(self.counts.levels)

    @inner_kernel
    def can_condition(self, x: int, given: np.ndarray) -> bool:
        """Whether there is a row for each possible cell."""
        cells = float(self.counts.levels[x])
        for z in given:
            cells *= self.counts.levels[z]
        return cells <= self.counts.codes.shape[1]

    @inner_kernel
    def fill_statistics(
        self, x: int, others: np.ndarray, given: np.ndarray, statistic: np.ndarray, degrees: np.ndarray
    ) -> None:
        counts = self.counts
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
            statistic[i], degrees[i] = _stratified_statistic(
                table, counts.levels[x], self.is_g_test, counts.x_log_x, margins
            )


@lean_kernel
def _stratified_statistic(
    table: np.ndarray, height: int, is_g_test: bool, x_log_x: np.ndarray, margins: np.ndarray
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
        if is_g_test:
            statistic += 2 * (information + x_log_x[total])
            continue
        for a in range(height):
            for b in range(width):
                expected = margins[0, a] * margins[1, b] / total
                if expected > 0:
                    statistic += (table[top + a, b] - expected) ** 2 / expected
    return statistic, degrees
