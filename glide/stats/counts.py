"""Contingency tables: popcounts over bit-packed columns while a table is small, one pass over the rows otherwise."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, kernel, lean_kernel, popcount
from glide.runtime.threads import Threads

# A popcount covers 64 rows for about half the cost of counting one row directly.
POPCOUNT_CELLS = 128
_CROSSED_CELLS = 256  # crossing two halves of a family writes no mask for a cell, so it pays for longer
SPARSE_STRATA = 256  # past this many strata, the empty ones are dropped


class Counts(NamedTuple):
    codes: np.ndarray  # (columns, rows)
    levels: np.ndarray
    bits: np.ndarray  # row first[i] + v marks the rows where column i has value v
    first: np.ndarray
    x_log_x: np.ndarray  # for every possible count
    may_share_rows: bool = True  # for the Dirichlet score


class Cells(NamedTuple):
    """The rows, split by the values of some columns: either a bit mask for each cell or a cell for each row."""

    masks: np.ndarray
    of_row: np.ndarray
    sizes: np.ndarray


def pack(codes: np.ndarray, levels: np.ndarray, threads: Threads) -> Counts:
    rows = codes.shape[1]
    first = np.concatenate([[0], np.cumsum(levels)])
    packed = np.zeros((first[-1], -(-rows // 64) * 8), dtype=np.uint8)

    def pack_range(start: int, stop: int) -> None:
        for value in range(levels[start:stop].max()):
            having = start + np.flatnonzero(levels[start:stop] > value)
            packed[first[having] + value, : -(-rows // 8)] = np.packbits(codes[having] == value, axis=1)

    threads.over_ranges(pack_range, len(codes))
    counts = np.arange(rows + 1.0)
    return Counts(codes, levels, packed.view(np.uint64), first, counts * np.log(np.maximum(counts, 1)))


@kernel
def value_counts_of(counts: Counts, column: int) -> np.ndarray:
    found = np.empty(counts.levels[column], dtype=np.int64)
    for value in range(len(found)):
        mask = counts.bits[counts.first[column] + value]
        found[value] = _overlap(mask, mask)
    return found


@kernel
def index_rows(codes: np.ndarray, levels: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, int]:
    """Each row's cell and the number of cells. The last column varies fastest and keeps all its values."""
    n = codes.shape[1]
    cell = np.zeros(n, dtype=np.uint32)
    cells = 1
    for column in columns:
        if cells > SPARSE_STRATA:
            cells = _renumber(cell, cells)
        width, values = np.uint32(levels[column]), codes[column]
        for row in range(n):
            cell[row] = np.uint32(cell[row] * width) + np.uint32(values[row])
        cells *= levels[column]
    return cell, cells


@inner_kernel
def _renumber(cell: np.ndarray, cells: int) -> int:
    number = np.zeros(cells, dtype=np.uint32)
    for row in range(len(cell)):
        number[cell[row]] = 1
    used = 0
    for i in range(cells):
        occurs = number[i]
        number[i] = used
        used += occurs
    for row in range(len(cell)):
        cell[row] = number[cell[row]]
    return used


@kernel
def split_rows(counts: Counts, columns: np.ndarray, next_levels: float) -> Cells:
    """Split by one or more columns, in the form that is cheaper to tabulate against `next_levels` values."""
    product = 1.0
    for column in columns:
        product *= counts.levels[column]
    if product * max(next_levels - 1, 1) > POPCOUNT_CELLS:
        of_row, cells = index_rows(counts.codes, counts.levels, columns)
        return Cells(np.empty((0, 0), dtype=np.uint64), of_row, np.empty(cells, dtype=np.int64))

    masks = _masks_of_cells(counts, columns)
    sizes = np.empty(len(masks), dtype=np.int64)
    for cell in range(len(masks)):
        sizes[cell] = _overlap(masks[cell], masks[cell])
    return Cells(masks, np.empty(0, dtype=np.uint32), sizes)


@inner_kernel
def _masks_of_cells(counts: Counts, columns: np.ndarray) -> np.ndarray:
    """The last column varies fastest. The masks of a single column are not copied."""
    masks = counts.bits[counts.first[columns[0]] : counts.first[columns[0] + 1]]
    for column in columns[1:]:
        width = counts.levels[column]
        finer = np.empty((len(masks) * width, masks.shape[1]), dtype=np.uint64)
        for cell in range(len(masks)):
            for value in range(width):
                _intersect(masks[cell], counts.bits[counts.first[column] + value], finer[cell * width + value])
        masks = finer
    return masks


@inner_kernel
def family_table(counts: Counts, node: int, parents: np.ndarray) -> np.ndarray:
    """The table of the parents' cells against the node's values. A large one may leave out empty cells.

    A small one crosses the masks of one half of the family with those of the other, so that few masks are written.
    """
    family, cells = np.full(len(parents) + 1, node), float(counts.levels[node])
    for place, parent in enumerate(parents):
        family[place], cells = parent, cells * counts.levels[parent]
    if cells > _CROSSED_CELLS:
        return tabulate(counts, split_rows(counts, parents, np.inf), node)
    half = len(family) // 2
    left, right = _masks_of_cells(counts, family[:half]), _masks_of_cells(counts, family[half:])
    table = np.empty((len(left), len(right)), dtype=np.int32)
    for row in range(0, len(left), 2):
        for column in range(0, len(right), 2):
            _fill_square(left, right, row, column, table)
    return table.reshape(-1, counts.levels[node])


@lean_kernel
def _fill_square(left: np.ndarray, right: np.ndarray, row: int, column: int, table: np.ndarray) -> None:
    """Four overlaps in one pass, which reads half as much as four passes. At the table's edge, two of them coincide."""
    next_row, next_column = min(row + 1, len(left) - 1), min(column + 1, len(right) - 1)
    upper, lower, first, second = left[row], left[next_row], right[column], right[next_column]
    upper_first = upper_second = lower_first = lower_second = 0
    for word in range(len(upper)):
        upper_first += popcount(upper[word] & first[word])
        upper_second += popcount(upper[word] & second[word])
        lower_first += popcount(lower[word] & first[word])
        lower_second += popcount(lower[word] & second[word])
    table[row, column], table[row, next_column] = upper_first, upper_second
    table[next_row, column], table[next_row, next_column] = lower_first, lower_second


@kernel
def tabulate(counts: Counts, cells: Cells, column: int) -> np.ndarray:
    """The table of cells against the values of one more column."""
    width = counts.levels[column]
    table = np.zeros((len(cells.sizes), width), dtype=np.int32)
    if len(cells.of_row):
        values, of_row = counts.codes[column], cells.of_row
        for row in range(len(values)):
            table[of_row[row], values[row]] += 1
        return table
    for cell in range(len(table)):
        left = cells.sizes[cell]
        for value in range(width - 1):
            if left == 0:
                break
            table[cell, value] = _overlap(cells.masks[cell], counts.bits[counts.first[column] + value])
            left -= table[cell, value]
        table[cell, width - 1] = left
    return table


@lean_kernel
def _intersect(a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for word in range(len(out)):
        out[word] = a[word] & b[word]


@lean_kernel
def _overlap(a: np.ndarray, b: np.ndarray) -> int:
    total = 0
    for word in range(len(a)):
        total += popcount(a[word] & b[word])
    return total
