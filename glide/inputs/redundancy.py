"""Columns that add nothing: constants, copies and exact sums."""

import zlib

import numpy as np
from scipy.linalg import lapack, solve_triangular

from glide.inputs.table import Column

MOST_COLUMNS_FOR_SUMS = 1000  # the search is cubic
_EXACT = 1e-10  # share of variance left unexplained
_PROBE_ROWS = 32


def find_constants(columns: list[Column]) -> list[int]:
    return [i for i, c in enumerate(columns) if c.values[0] == c.values[-1] and (c.values == c.values[0]).all()]


def find_copies(columns: list[Column], among: list[int]) -> dict[int, int]:
    """Maps each copy, in any units or labels, to its twin whose name sorts first."""
    originals: dict[tuple[bool, int], list[int]] = {}
    copy_of, fingerprints = {}, _fingerprints(columns)
    for i in sorted(among, key=lambda i: str(columns[i].name)):
        alike = originals.setdefault((columns[i].categorical, fingerprints[i]), [])
        twin = next((j for j in alike if _is_copy(columns[i], columns[j])), None)
        if twin is None:
            alike.append(i)
        else:
            copy_of[i] = twin
    return copy_of


def _fingerprints(columns: list[Column]) -> list[int]:
    """Equal for copies; for numbers, the pattern of ups and downs, with a fixed sign."""
    heads = np.array([column.values[: 8 * _PROBE_ROWS] for column in columns])
    patterns = (heads[:, 1:] > heads[:, :-1]).view(np.int8) - (heads[:, 1:] < heads[:, :-1]).view(np.int8)
    return [
        zlib.crc32(column.values.tobytes()) if column.categorical else min(zlib.crc32(steps), zlib.crc32(negated))
        for column, steps, negated in zip(columns, patterns, -patterns, strict=True)
    ]


def _is_copy(a: Column, b: Column) -> bool:
    if a.categorical:
        return np.array_equal(a.values, b.values)
    unit = _unit_rows(np.stack([a.values, b.values]))
    return bool(1 - (unit[0] @ unit[1]) ** 2 < _EXACT)


def _unit_rows(rows: np.ndarray) -> np.ndarray:
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.maximum(np.abs(rows).max(axis=1, keepdims=True), np.finfo(float).tiny)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.finfo(float).tiny)


def find_sums(columns: list[Column], among: list[int]) -> list[list[int]]:
    """Groups of number columns in which each is an exact weighted sum of the others."""
    numeric = sorted((i for i in among if not columns[i].categorical), key=lambda i: str(columns[i].name))
    probe = len(numeric) + _PROBE_ROWS
    if not 3 <= len(numeric) <= MOST_COLUMNS_FOR_SUMS or len(numeric) + 2 > len(columns[0].values):
        return []
    # A few more rows than columns reveal a dependency; all rows then confirm it.
    step = max(1, len(columns[0].values) // probe)
    sample = _unit_rows(np.stack([columns[i].values[::step] for i in numeric]))
    factor, pivots, rank, _ = lapack.dpstrf(sample @ sample.T, tol=_EXACT)
    groups = []
    for place in range(rank, len(numeric)):
        weights = solve_triangular(factor[:rank, :rank], factor[:rank, place])
        group = [numeric[j - 1] for j in (*pivots[:rank][np.abs(weights) > 1e-4], pivots[place])]
        unit = _unit_rows(np.stack([columns[i].values for i in group]))
        if np.linalg.eigvalsh(unit @ unit.T)[0] < _EXACT:
            groups.append(sorted(group))
    return groups
