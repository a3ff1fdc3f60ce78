"""Stage 0: codes for every column, and an order of columns that does not depend on the table's."""

import zlib
from dataclasses import dataclass

import numpy as np

from glide.compiled import kernel, vector_kernel
from glide.inputs.table import Table
from glide.parallel import Threads

QUANTILE_ROWS = 4096  # enough to place a quartile within 1%


@dataclass(frozen=True)
class Columns:
    """The columns that are searched, in canonical order; `source[i]` is column i's place in the table."""

    source: np.ndarray
    values: list[np.ndarray]  # standardised if continuous
    categorical: np.ndarray
    codes: np.ndarray  # (columns, rows), uint8
    levels: np.ndarray
    gaussian: np.ndarray  # whether each column passes a test of normality

    @property
    def size(self) -> int:
        return len(self.source)

    @property
    def rows(self) -> int:
        return self.codes.shape[1]


def encode(table: Table, searched: list[int], bins: int, binning: str, threads: Threads) -> Columns:
    """Every later tie is broken by position, so positions come from the content of the columns alone."""
    codes = np.empty((len(searched), table.rows), dtype=np.uint8)
    values: list[np.ndarray] = [np.empty(0)] * len(searched)
    gaussian = np.zeros(len(searched), dtype=bool)
    keys: list[tuple[int, str]] = [(0, "")] * len(searched)

    def encode_range(start: int, stop: int) -> None:
        for i in range(start, stop):
            column = table.columns[searched[i]]
            if column.categorical:
                codes[i] = column.values
            else:
                values[i] = np.empty(table.rows)
                gaussian[i] = _standardise(column.values, values[i]) < _NORMALITY_LIMIT
                edges = quantiles(values[i], bins) if binning == "quantile" else _equal_steps(values[i], bins)
                _digitise(values[i], edges, codes[i])
            keys[i] = (zlib.crc32(codes[i].data), str(column.name))

    threads.over_ranges(encode_range, len(searched))
    order = sorted(range(len(searched)), key=keys.__getitem__)
    codes = codes[order]
    return Columns(
        source=np.array(searched, dtype=np.int64)[order],
        values=[values[i] for i in order],
        categorical=np.array([table.columns[searched[i]].categorical for i in order], dtype=bool),
        codes=codes,
        levels=codes.max(axis=1).astype(np.int64) + 1,
        gaussian=gaussian[order],
    )


def quantiles(values: np.ndarray, parts: int) -> np.ndarray:
    """Distinct observed values that cut `values` into up to `parts` parts of about equal size."""
    sample = np.sort(values[:: -(-len(values) // QUANTILE_ROWS)])
    edges = np.unique(sample[np.arange(1, parts) * len(sample) // parts])
    # A cut at the least value would leave the part below it empty.
    if edges[0] == sample[0]:
        above = values[values > edges[0]]
        edges = np.unique([*edges[1:], above.min()]) if len(above) else edges
    return edges


def _equal_steps(values: np.ndarray, parts: int) -> np.ndarray:
    return np.linspace(values.min(), values.max(), parts + 1)[1:-1]


_NORMALITY_LIMIT = 18.4  # Jarque-Bera at level 1e-4


@vector_kernel
def _standardise(values: np.ndarray, out: np.ndarray) -> float:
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
def _digitise(values: np.ndarray, edges: np.ndarray, out: np.ndarray) -> None:
    out[:] = 0
    for edge in edges:
        for i in range(len(values)):
            out[i] += values[i] >= edge
