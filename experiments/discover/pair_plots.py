"""A small plot of the two columns of an edge. It shows counts in a coarse grid, and so holds no row of the table."""

import io
from typing import NamedTuple

import numpy as np
from PIL import Image

from experiments.render.page import data_url
from glide.table.placing import PlacedTable
from glide.table.table import Column, Table

_BINS, _TAIL = 16, 0.005
_MOST_ROWS = 20_000
_SHADES = 16
_PALETTE = np.linspace((255, 255, 255), (0, 70, 120), _SHADES).astype(np.uint8).tobytes()


class Axis(NamedTuple):
    bins: np.ndarray  # of each row, or -1 in a gap
    size: int
    ticks: list[str]  # each category, or the least and the greatest number


class PairPlot(NamedTuple):
    image: str
    across: list[str]
    upwards: list[str]


class PairPlots:
    def __init__(self, table: Table) -> None:
        self._table, self._columns = table, {str(column.name): column for column in table.columns}
        self._axes: dict[str, Axis] = {}

    def of(self, cause: str, effect: str, lag: int) -> PairPlot | None:
        """None for summaries, which have no rows."""
        table = self._table
        if table.summaries:
            return None
        rows = table.places.with_past(lag) if isinstance(table, PlacedTable) else np.arange(table.rows)
        rows = rows[:: -(-len(rows) // _MOST_ROWS)]
        across, upwards = self._axis(cause), self._axis(effect)
        x, y = across.bins[rows - lag], upwards.bins[rows]
        counts = np.bincount((y * across.size + x)[(x >= 0) & (y >= 0)], minlength=across.size * upwards.size)
        grid = counts.reshape(upwards.size, across.size)[::-1]
        if self._columns[cause].categorical:  # shares, or a rare category would stay blank
            grid = grid / np.maximum(grid.sum(axis=0), 1)
        image = Image.fromarray(np.ceil((_SHADES - 1) * (grid / (grid.max() or 1)) ** 0.7).astype(np.uint8))
        image.putpalette(_PALETTE)
        image.save(buffer := io.BytesIO(), "png", bits=4)
        return PairPlot(data_url(buffer.getvalue(), "image/png"), across.ticks, upwards.ticks)

    def _axis(self, name: str) -> Axis:
        if name not in self._axes:
            column = self._columns[name]
            bins, count, ticks = _of_categories(column) if column.categorical else _of_numbers(column.values)
            self._axes[name] = Axis(bins if column.filled is None else np.where(column.filled, -1, bins), count, ticks)
        return self._axes[name]


def _of_numbers(values: np.ndarray) -> Axis:
    """The few most extreme values go into the outer bins."""
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL])
    low, high = (low, high) if high > low else (values.min(), values.max())
    count = min(_BINS, len(np.unique(values[:_MOST_ROWS].clip(low, high))))
    bins = ((values - low) / ((high - low) or 1) * count).clip(0, count - 1).astype(np.int16)
    return Axis(bins, count, [f"{low:.4g}", f"{high:.4g}"])


def _of_categories(column: Column) -> Axis:
    labels = np.arange(column.values.max() + 1) if column.labels is None else column.labels
    order = np.argsort(labels if column.numbers is None else column.numbers, kind="stable")
    ticks = [str(label) for label in labels[order]]
    return Axis(np.argsort(order)[column.values], len(order), ticks if len(ticks) <= 8 else [ticks[0], ticks[-1]])
