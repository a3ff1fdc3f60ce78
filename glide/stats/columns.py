"""The columns as arithmetic reads them: standardised, binned, and in an order that does not depend on the table's."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from glide.runtime.compiling import kernel, vector_kernel
from glide.runtime.threads import Threads
from glide.table.table import Table

QUANTILE_ROWS = 4096  # enough to place a quartile within 1%
NORMALITY_LIMIT = 18.4  # of the Jarque-Bera statistic, at the level 0.0001
_STRIP_BYTES = 4096


@dataclass(frozen=True)
class Columns:
    """The columns that are searched, in canonical order; `source[i]` is column i's place in the table."""

    source: np.ndarray
    values: list[np.ndarray]  # standardised if continuous
    categorical: np.ndarray
    codes: np.ndarray  # (columns, rows), uint8
    levels: np.ndarray
    non_normality: np.ndarray  # the Jarque-Bera statistic of each column of numbers
    matrix: np.ndarray | None = None  # if all are continuous: `values` as one array, in the same memory

    @property
    def size(self) -> int:
        return len(self.source)

    @property
    def rows(self) -> int:
        return self.codes.shape[1]

    def take(self, nodes: list[int] | slice, rows: np.ndarray) -> "Columns":
        """Some columns in some rows. The values keep their scale, so they are only about standardised."""
        chosen = np.arange(self.size)[nodes]
        matrix = None if self.matrix is None else self.matrix[nodes].take(rows, axis=1)
        if matrix is None:
            values = [self.values[i] if self.categorical[i] else self.values[i][rows] for i in chosen]
        described = {name: getattr(self, name)[nodes] for name in ("source", "categorical", "levels", "non_normality")}
        codes = self.codes[nodes].take(rows, axis=1)
        return Columns(values=values if matrix is None else list(matrix), codes=codes, matrix=matrix, **described)

    def with_numbers(self, numbers: dict[int, np.ndarray], bins: int = 4) -> "Columns":
        """The same with these columns continuous, and these standardised values in them."""
        if not numbers:
            return self
        categorical, codes, levels = self.categorical.copy(), self.codes.copy(), self.levels.copy()
        for i, values in numbers.items():
            digitise(values, quantiles(values, bins), codes[i])
            categorical[i], levels[i] = False, int(codes[i].max()) + 1
        replaced = [numbers.get(i, values) for i, values in enumerate(self.values)]
        matrix = None if categorical.any() else np.array(replaced)
        replaced = replaced if matrix is None else list(matrix)
        return replace(self, values=replaced, categorical=categorical, codes=codes, levels=levels, matrix=matrix)


def encode(table: Table, searched: list[int], bins: int, binning: str, threads: Threads) -> Columns:
    """Every later tie is broken by position, so positions come from the content of the columns alone."""
    chosen = [table.columns[i] for i in searched]
    categorical = np.array([column.categorical for column in chosen], dtype=bool)
    codes = np.empty((len(chosen), table.rows), dtype=np.uint8)
    matrix, row_of = np.empty((np.count_nonzero(~categorical), table.rows)), np.cumsum(~categorical) - 1
    non_normality = np.full(len(chosen), np.inf)
    keys: list[tuple[int, str]] = [(0, "")] * len(chosen)

    def encode_range(start: int, stop: int) -> None:
        for i in range(start, stop):
            if categorical[i]:
                codes[i] = chosen[i].values
            else:
                values = matrix[row_of[i]]
                non_normality[i] = standardise(chosen[i].values, values)
                edges = quantiles(values, bins) if binning == "quantile" else _equal_steps(values, bins)
                digitise(values, edges, codes[i])
            keys[i] = (zlib.crc32(codes[i].data), str(chosen[i].name))

    threads.over_ranges(encode_range, len(chosen))
    order = np.array(sorted(range(len(chosen)), key=keys.__getitem__))
    _reorder(codes, order, threads)
    _reorder(matrix, row_of[order[~categorical[order]]], threads)
    rows = iter(matrix)
    return Columns(
        source=np.array(searched, dtype=np.int64)[order],
        values=[np.empty(0) if categorical[i] else next(rows) for i in order],
        categorical=categorical[order],
        codes=codes,
        levels=codes.max(axis=1).astype(np.int64) + 1,
        non_normality=non_normality[order],
        matrix=None if categorical.any() else matrix,
    )


def _reorder(matrix: np.ndarray, order: np.ndarray, threads: Threads) -> None:
    """The rows, in place: a strip at a time needs no second matrix."""
    width = _STRIP_BYTES // matrix.itemsize

    def reorder_strip(start: int) -> None:
        matrix[:, start : start + width] = matrix[order, start : start + width]

    threads.map(reorder_strip, range(0, matrix.shape[1], width))


def quantiles(values: np.ndarray, parts: int) -> np.ndarray:
    """Distinct observed values that cut `values` into up to `parts` parts of about equal size."""
    return _distinct_cuts(np.sort(values[:: -(-len(values) // QUANTILE_ROWS)]), values, parts)


@kernel
def _distinct_cuts(sample: np.ndarray, values: np.ndarray, parts: int) -> np.ndarray:
    edges, count = np.empty(parts), 0
    for part in range(1, parts):
        edge = sample[part * len(sample) // parts]
        # A cut at the least value would leave the part below it empty, so it moves up to the next value.
        if edge == sample[0] and count == 0:
            above = np.inf
            for value in values:
                above = min(above, value) if value > edge else above
            edge = above if above < np.inf else edge
        if count == 0 or edge > edges[count - 1]:
            edges[count] = edge
            count += 1
    return edges[:count]


def _equal_steps(values: np.ndarray, parts: int) -> np.ndarray:
    return np.linspace(values.min(), values.max(), parts + 1)[1:-1]


@vector_kernel
def standardise(values: np.ndarray, out: np.ndarray) -> float:
    """Write mean 0, variance 1 and a sign fixed by the first change of value; return the Jarque-Bera statistic."""
    n = len(values)
    first_change = 0.0
    for value in values:
        first_change = value - values[0]
        if first_change != 0:
            break
    if first_change == 0:
        out[:] = 0.0
        return 0.0
    # Dividing by the spread first keeps squares finite for values near the ends of the float range.
    spread = 0.0
    for i in range(n):
        out[i] = values[i] - values[0]
        spread += abs(out[i])
    scale = np.sign(first_change) * n / spread
    total = 0.0
    for i in range(n):
        out[i] *= scale
        total += out[i]
    mean, squares = total / n, 0.0
    for i in range(n):
        out[i] -= mean
        squares += out[i] * out[i]
    scale = 1 / np.sqrt(squares / n)
    third = fourth = 0.0
    for i in range(n):
        z = out[i] * scale
        out[i] = z
        third += z * z * z
        fourth += z * z * z * z
    return n / 6 * ((third / n) ** 2 + (fourth / n - 3) ** 2 / 4)


@kernel
def digitise(values: np.ndarray, edges: np.ndarray, out: np.ndarray) -> None:
    out[:] = 0
    for edge in edges:
        for i in range(len(values)):
            out[i] += values[i] >= edge
