"""One Gram matrix of a few functions of each column: all that tests on continuous and mixed tables need."""

from functools import partial
from typing import NamedTuple

import numpy as np

from glide.runtime.memory import check_size
from glide.runtime.threads import Threads
from glide.stats.columns import NORMALITY_LIMIT, Columns
from glide.stats.spline_gram import piecewise_gram
from glide.stats.splines import SPLINE_PIECES, piecewise

_NON_GAUSSIAN_SHARE = 0.05
_TILE_FEATURES = 512
_TILE_ROWS = 16_384


class Moments(NamedTuple):
    """Column i has the orthonormal features `first[i]:first[i + 1]`.

    The first `plain[i]` of them are its value or its dummies, and any others are the hinges of a spline.
    """

    gram: np.ndarray
    first: np.ndarray
    plain: np.ndarray
    rows: int

    def has_splines(self) -> bool:
        return bool(len(self.gram) > self.plain.sum())


def looks_linear(columns: Columns) -> bool:
    """A linear-Gaussian model has Gaussian columns only, and hardly any other model has."""
    continuous = ~columns.categorical
    return bool(
        (continuous & (columns.non_normality >= NORMALITY_LIMIT)).sum() <= _NON_GAUSSIAN_SHARE * continuous.sum()
    )


def features(columns: Columns, i: int, splines: bool) -> np.ndarray:
    """Categories are dummy-coded; a continuous column gives its value and, with `splines`, hinges at quantiles."""
    return piecewise(columns, i).at_rows() if splines or columns.categorical[i] else columns.values[i][None]


def measure(columns: Columns, splines: bool | np.ndarray, threads: Threads) -> Moments:
    """`splines` says whether number columns get hinges: all of them, none, or those that it marks."""
    pieces = np.where(np.broadcast_to(splines, columns.size), SPLINE_PIECES, 1)
    widths = np.where(columns.categorical, columns.levels - 1, pieces)
    check_size(columns.rows, columns.size, int(widths.sum()))
    if columns.matrix is not None and not np.any(splines):
        return Moments(gram_matrix(columns.matrix, threads), np.arange(columns.size + 1), widths, columns.rows)
    if np.any(splines):
        compact = threads.map_in_batches(lambda i: piecewise(columns, i, int(pieces[i])), range(columns.size))
        first = np.cumsum([0, *(len(column.weights) for column in compact)], dtype=np.int64)
        gram = piecewise_gram(compact, first, threads)
    else:
        blocks = threads.map_in_batches(partial(features, columns, splines=False), range(columns.size))
        first = np.cumsum([0, *map(len, blocks)], dtype=np.int64)
        gram = gram_matrix([feature for block in blocks for feature in block], threads)
    plain = np.minimum(np.diff(first), np.where(columns.categorical, columns.levels, 1))
    return Moments(gram, first, plain, columns.rows)


def gram_matrix(features: list[np.ndarray] | np.ndarray, threads: Threads) -> np.ndarray:
    """Tile by tile, each on one thread, so that every sum has a fixed order."""
    size, rows = len(features), len(features[0])
    tiles = max(-(-size // _TILE_FEATURES), 2 if size >= 64 else 1)
    spans = [slice(size * i // tiles, size * (i + 1) // tiles) for i in range(tiles)]
    gram = np.zeros((size, size))
    for low in range(0, rows, _TILE_ROWS):

        def stack(span: slice, low: int = low) -> np.ndarray:
            if isinstance(features, np.ndarray):
                return features[span, low : low + _TILE_ROWS]
            return np.stack([feature[low : low + _TILE_ROWS] for feature in features[span]])

        stacks = threads.map(stack, spans)

        def add_product(pair: tuple[int, int], stacks: list[np.ndarray] = stacks) -> None:
            i, j = pair
            gram[spans[i], spans[j]] += stacks[i] @ stacks[j].T / rows
            if i != j:
                gram[spans[j], spans[i]] = gram[spans[i], spans[j]].T

        # The tiles on the diagonal cost half, so they go last.
        threads.map(add_product, [(i, i + gap) for gap in range(tiles - 1, -1, -1) for i in range(tiles - gap)])
    return gram
