"""One Gram matrix of a few functions of each column: all that tests on continuous and mixed tables need."""

from typing import NamedTuple

import numpy as np

from glide.binning import Columns, quantiles
from glide.compiled import lean_kernel, vector_kernel
from glide.inputs.limits import check_size
from glide.parallel import Threads

SPLINE_PIECES = 6
NON_GAUSSIAN_SHARE = 0.05
# A feature whose residual variance is below this is an exact function of the others.
COLLINEAR = 1e-9
_TILE_FEATURES = 512
_TILE_ROWS = 16_384


class Moments(NamedTuple):
    """Column i owns the orthonormal features `first[i]:first[i + 1]`: `own[i]` that are it, then any hinges."""

    gram: np.ndarray
    first: np.ndarray
    own: np.ndarray
    rows: int


NO_MOMENTS = Moments(np.empty((0, 0)), np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64), 0)


def looks_linear(columns: Columns) -> bool:
    """A linear-Gaussian model has Gaussian columns only, and hardly any other model has."""
    continuous = ~columns.categorical
    return bool((continuous & ~columns.gaussian).sum() <= NON_GAUSSIAN_SHARE * continuous.sum())


def features(columns: Columns, i: int, splines: bool) -> np.ndarray:
    """Categories are dummy-coded; a continuous column gives its value and, with `splines`, hinges at quantiles."""
    if columns.categorical[i]:
        dummies = columns.codes[i] == np.arange(1, columns.levels[i])[:, None]
        block = _orthonormal(dummies.astype(np.float64))
    elif splines:
        values = columns.values[i]
        block = _orthonormal(np.vstack([values, np.maximum(values, quantiles(values, SPLINE_PIECES)[:, None])]))
    else:
        block = columns.values[i][None]
    # Single precision halves the time of a product many times the size of the linear one.
    return block.astype(np.float32) if splines else block


def measure(columns: Columns, splines: bool, threads: Threads) -> Moments:
    widths = np.where(columns.categorical, columns.levels - 1, SPLINE_PIECES if splines else 1)
    check_size(columns.rows, columns.size, int(widths.sum()))
    if columns.matrix is not None and not splines:
        return Moments(_gram(columns.matrix, threads), np.arange(columns.size + 1), widths, columns.rows)
    pieces = threads.over_ranges(
        lambda low, high: [features(columns, i, splines) for i in range(low, high)], len(widths)
    )
    blocks = [block for piece in pieces for block in piece]
    first = np.cumsum([0, *map(len, blocks)], dtype=np.int64)
    own = np.minimum(np.diff(first), np.where(columns.categorical, columns.levels, 1))
    return Moments(_gram([feature for block in blocks for feature in block], threads), first, own, columns.rows)


def _gram(features: list[np.ndarray] | np.ndarray, threads: Threads) -> np.ndarray:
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
            gram[spans[i], spans[j]] += (stacks[i] @ stacks[j].T).astype(np.float64, copy=False) / rows
            if i != j:
                gram[spans[j], spans[i]] = gram[spans[i], spans[j]].T

        # The tiles on the diagonal cost half, so they go last.
        threads.map(add_product, [(i, i + gap) for gap in range(tiles - 1, -1, -1) for i in range(tiles - gap)])
    return gram


@vector_kernel
def _orthonormal(features: np.ndarray) -> np.ndarray:
    """Gram-Schmidt in place, to mean 0 and variance 1; a feature that adds nothing is dropped."""
    n = features.shape[1]
    kept = 0
    for feature in features:
        mean = feature.sum() / n
        for i in range(n):
            feature[i] -= mean
        for earlier in features[:kept]:
            weight = 0.0
            for i in range(n):
                weight += feature[i] * earlier[i]
            weight /= n
            for i in range(n):
                feature[i] -= weight * earlier[i]
        squares = 0.0
        for i in range(n):
            squares += feature[i] * feature[i]
        if squares > COLLINEAR * n:
            scale, out = np.sqrt(n / squares), features[kept]
            for i in range(n):
                out[i] = feature[i] * scale
            kept += 1
    return features[:kept]


@lean_kernel
def extend_cholesky(gram: np.ndarray, factor: np.ndarray, chosen: np.ndarray, size: int, feature: int) -> float:
    """Write row `size` of the Cholesky factor of the `chosen` features; return the new one's residual variance.

    The diagonal holds reciprocals, and 0 for a collinear feature, which then explains nothing.
    """
    chosen[size] = feature
    residual = gram[feature, feature]
    for j in range(size):
        value = gram[chosen[j], feature]
        for k in range(np.uint64(j)):  # unsigned, so that the loop has no check for negative indices and vectorises
            value -= factor[size, k] * factor[j, k]
        value *= factor[j, j]
        factor[size, j] = value
        residual -= value * value
    factor[size, size] = 1 / np.sqrt(residual) if residual > COLLINEAR else 0.0
    return max(residual, COLLINEAR)
