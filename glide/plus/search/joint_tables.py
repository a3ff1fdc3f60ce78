"""How clearly a categorical column depends on a set of others, for every way of adding one more to that set."""

from collections.abc import Sequence

import numpy as np

from glide.plus.search.half_bytes import BLOCK, count_rows, pack_indicators
from glide.runtime.compiling import inner_kernel, vector_kernel
from glide.stats.counts import Counts, index_rows

_MOST_ROWS = 2**16 - 1  # so that counts fit in 16 bits
_END, _VALUE, _CLOSES_CELL = 0, 1, 2  # of a run of rows with the same values of the set and of the node


class JointTables:
    """Holds each row as indicators of all values of all columns. Adding up rows then fills all tables in one pass."""

    def __init__(self, counts: Counts) -> None:
        self._codes = np.ascontiguousarray(counts.codes[:, :: -(-counts.codes.shape[1] // _MOST_ROWS)])
        self.levels, self._first = counts.levels, counts.first
        self._indicators = pack_indicators(self._codes, self._first)

    @staticmethod
    def cost_of_set(counts: Counts) -> int:
        return min(counts.codes.shape[1], _MOST_ROWS) * int(counts.first[-1])

    def above_chance(self, node: int, sets: Sequence[Sequence[int]]) -> np.ndarray:
        """For each set, and each column as one more member: Pearson's statistic, turned into a standard normal one.

        Unlike the G-test's, its mean stays right in a table whose cells hold a row or two. The sets are of one size.
        """
        columns = np.array([[*members, node] for members in sets], dtype=np.int64)
        by_value = _statistics(self._indicators, self._codes, self.levels, columns)[..., : self._first[-1]]
        statistic, occupied = np.add.reduceat(by_value.astype(float), self._first[:-1], axis=2)
        degrees = np.maximum((occupied - 1) * (self.levels[node] - 1), 1)
        return (np.cbrt(statistic / degrees) - 1 + 2 / (9 * degrees)) / np.sqrt(2 / (9 * degrees))  # Wilson-Hilferty


@vector_kernel
def _statistics(indicators: np.ndarray, codes: np.ndarray, levels: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """For each set and indicator, its part of the statistic and its number of occupied cells."""
    (blocks, rows, _), node = indicators.shape, columns[0, -1]
    weights = np.zeros(levels[node], dtype=np.float32)
    for value in codes[node]:
        weights[value] += 1
    for value in range(len(weights)):
        weights[value] = rows / max(weights[value], 1)
    order, runs = np.empty((len(columns), rows), dtype=np.uint16), np.empty((len(columns), rows, 3), dtype=np.uint16)
    for i in range(len(columns)):
        cell, cells = index_rows(codes, levels, columns[i])
        _sort_into_runs(cell, cells, levels[node], order[i], runs[i])
    found = np.empty((2, len(columns), blocks * BLOCK), dtype=np.float32)
    for block in range(blocks):
        for i in range(len(columns)):
            sums = _sum_runs(indicators[block], order[i], runs[i], weights)
            for k in range(BLOCK):
                found[0, i, block * BLOCK + k], found[1, i, block * BLOCK + k] = sums[k], sums[BLOCK + k]
    return found


@inner_kernel
def _sort_into_runs(cell: np.ndarray, cells: int, width: int, order: np.ndarray, runs: np.ndarray) -> None:
    """In `cell` the node varies fastest, and has `width` values."""
    place = np.zeros(cells, dtype=np.int64)
    for row in range(len(cell)):
        place[cell[row]] += 1
    end = run = last = 0
    for i in range(cells):
        size, place[i] = place[i], end
        if size:
            if run:
                runs[run - 1, _CLOSES_CELL] = i // width != last // width
            end += size
            runs[run, _END], runs[run, _VALUE], runs[run, _CLOSES_CELL] = end, i % width, True
            run, last = run + 1, i
    for row in range(len(cell)):
        order[place[cell[row]]] = row
        place[cell[row]] += 1


@inner_kernel
def _sum_runs(indicators: np.ndarray, order: np.ndarray, runs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The parts of the statistic for one block, followed by the numbers of occupied cells."""
    sums, counted = np.zeros(2 * BLOCK, dtype=np.float32), np.zeros(BLOCK, dtype=np.uint16)
    totals, squares = np.zeros(BLOCK, dtype=np.float32), np.zeros(BLOCK, dtype=np.float32)
    start = run = 0
    while start < len(order):
        end, weight = runs[run, _END], weights[runs[run, _VALUE]]
        count_rows(indicators, order[start:end], counted)
        for k in range(BLOCK):
            count = np.float32(counted[k])
            totals[k] += count
            squares[k] += weight * count * count
        if runs[run, _CLOSES_CELL]:
            for k in range(BLOCK):
                is_occupied = np.float32(totals[k] > 0)
                sums[k] += squares[k] / (totals[k] + np.float32(1) - is_occupied) - totals[k]
                sums[BLOCK + k] += is_occupied
                totals[k] = squares[k] = 0
        start, run = end, run + 1
    return sums
