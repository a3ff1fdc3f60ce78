"""Columns that add nothing: constants, copies, dummies, shares of a whole and exact sums."""

import re
import zlib
from os.path import commonprefix
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import lapack, solve_triangular

from glide.runtime.notes import Note, Weight, listed, naming
from glide.table.table import Column

MOST_COLUMNS_FOR_SUMS = 1000  # the search is cubic
_EXACT = 1e-10  # share of variance left unexplained
_NEARLY_EXACT, _FEWEST_FUNCTIONS, _MOST_PROBED_COLUMNS = 0.005, 8, 100
_PROBE_ROWS, _ROWS_FOR_CODES = 32, 512
_OVERLAP_BY_CHANCE = 10  # rows
_LARGEST_SUM_WORTH_NAMING = 12  # among columns that nearly fix each other anyway
_ROUNDING_OF_SHARES = 0.005  # of their total


class Redundancies(NamedTuple):
    constant: list[int]
    copy_of: dict[int, int]
    dummies: list[list[int]]
    near_functions: list[int]
    shares: list[int]
    notes: list[str]


def survey(columns: list[Column]) -> Redundancies:
    def names(places: list[int]) -> list[object]:
        return [columns[i].name for i in places]

    constant = find_constants(columns)
    varying = sorted(set(range(len(columns))) - set(constant))
    notes: list[str] = (
        [naming("Constant, so kept without edges: {}.", names(constant), Weight.INFORMS)] if constant else []
    )
    copy_of = find_copies(columns, varying)
    for copy, twin in copy_of.items():
        text = f"{columns[copy].name!r} is a copy of {columns[twin].name!r} and is joined to it alone."
        notes.append(Note(text, Weight.INFORMS, "copy", columns[copy].name))
    distinct = [i for i in varying if i not in copy_of]
    dummies = find_dummies(columns, distinct)
    for group in dummies:
        text = (
            f"{listed(names(group))} are the dummies of one variable, so no edge among them is determined. One column "
            "of categories in their place gives a clearer graph."
        )
        notes.append(Note(text, kind="dummies"))
    if shares := find_shares(columns, distinct):
        text = (
            "{} are shares of a whole: they add up to the same in every row. That alone makes edges among them, so "
            "none of those is determined. Amounts in their place would give a clearer graph."
        )
        notes.append(naming(text, names(shares)))
    free = [i for i in distinct if i not in shares[:1]]  # without one of them, the other shares are not fixed
    sums, fixed = find_sums(columns, free), find_near_functions(columns, free)
    if fixed:
        text = (
            "Many columns are nearly functions of each other, such as {}. That hides dependences, so the edges among "
            "them are unreliable. Keep one column for each thing that was measured."
        )
        notes.append(naming(text, names(fixed)))
    for group in (group for group in sums if not fixed or len(group) <= _LARGEST_SUM_WORTH_NAMING):
        text = (
            f"One of {listed(names(group))} is an exact weighted sum of the others. Edges near them are unreliable; "
            "drop the one that was computed."
        )
        notes.append(Note(text, kind="sum"))
    near_functions = [i for i in distinct if fixed and not columns[i].categorical]
    return Redundancies(constant, copy_of, dummies, near_functions, shares, notes)


def find_shares(columns: list[Column], among: list[int]) -> list[int]:
    """Three or more columns without a negative value, whose plain sum is the same in every row but for rounding."""
    numeric = (i for i in among if not columns[i].categorical and columns[i].filled is None)
    parts = [i for i in numeric if columns[i].values[:_PROBE_ROWS].min() >= 0 and columns[i].values.min() >= 0]
    if len(parts) < 3:
        return []
    sample = np.stack([columns[i].values[:: max(1, len(columns[i].values) // 2000)] for i in parts], axis=1)
    sample = sample / sample.max(initial=1e-300)
    choices = [np.ones(len(parts), dtype=bool)]
    if len(parts) < min(len(sample) / 2, MOST_COLUMNS_FOR_SUMS):
        # Among other columns, the shares are those that have equal weights in a constant sum.
        weights = np.linalg.lstsq(sample, np.ones(len(sample)))[0]
        choices.append(np.abs(weights / weights[np.argmax(weights * sample.mean(axis=0))] - 1) < 0.1)
    for chosen in (chosen for chosen in choices if chosen.sum() >= 3):
        total, spread = sample[:, chosen].sum(axis=1), np.sqrt(sample[:, chosen].var(axis=0).sum())
        if total.std() < min(_ROUNDING_OF_SHARES * total.mean(), spread / 10):
            return sorted(np.array(parts)[chosen].tolist(), key=lambda i: str(columns[i].name))
    return []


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
    coded = _codes_of_labels(columns, [i for i in among if i not in copy_of])
    return {copy: coded.get(twin, twin) for copy, twin in copy_of.items()} | coded


def _codes_of_labels(columns: list[Column], among: list[int]) -> dict[int, int]:
    """Maps each column of numbers that has one value for each category of another column to that one."""
    labels = {columns[i].values[:_ROWS_FOR_CODES].tobytes(): i for i in among if columns[i].categorical}
    found = {}
    for i in (i for i in among if labels and not columns[i].categorical):
        twin = labels.get(pd.factorize(columns[i].values[:_ROWS_FOR_CODES])[0].astype(np.int16).tobytes())
        if twin is not None and np.array_equal(pd.factorize(columns[i].values)[0], columns[twin].values):
            found[i] = twin
    return found


def find_dummies(columns: list[Column], among: list[int]) -> list[list[int]]:
    """Groups of yes-or-no columns that are never yes together: one for each category of a variable, or all but one."""
    binary = [i for i in among if columns[i].numbers is not None and sorted(columns[i].numbers) == [0, 1]]  # type: ignore[arg-type]
    if len(binary) < 2:
        return []
    is_yes = np.array([columns[i].values == np.argmax(columns[i].numbers) for i in binary])  # type: ignore[arg-type]
    rows, counts = is_yes.shape[1], np.count_nonzero(is_yes, axis=1)
    probe = is_yes[:, :: max(1, rows // _ROWS_FOR_CODES)].astype(np.float32)
    never_seen_together = probe @ probe.T == 0
    waiting, groups = sorted(range(len(binary)), key=lambda k: (-counts[k], str(columns[binary[k]].name))), []
    while waiting:
        group = [waiting.pop(0)]
        covered = is_yes[group[0]].copy()
        for k in [k for k in waiting if never_seen_together[group[0], k]]:
            if never_seen_together[k, group].all() and not (covered & is_yes[k]).any():
                group.append(k)
                covered |= is_yes[k]
        stem = commonprefix([str(columns[binary[k]].name) for k in group])
        is_no_accident = len(group) > 1 and counts[group[0]] * counts[group[1:]].sum() / rows > _OVERLAP_BY_CHANCE
        if (len(group) > 2 and covered.all()) or (is_no_accident and re.search(r"\w\w[\W_]", stem)):
            groups.append(sorted(binary[k] for k in group))
            waiting = [k for k in waiting if k not in group]
    return groups


def find_near_functions(columns: list[Column], among: list[int]) -> list[int]:
    """The number columns that the others all but fix, if most of them are such."""
    numeric = sorted((i for i in among if not columns[i].categorical), key=lambda i: str(columns[i].name))
    rows = len(columns[0].values)
    probed = numeric[: min(_MOST_PROBED_COLUMNS, rows // 3)]
    if len(probed) < _FEWEST_FUNCTIONS:
        return []
    sample = _unit_rows(np.stack([columns[i].values[:: max(1, rows // 1000)] for i in probed]))
    unexplained = 1 / np.diag(np.linalg.inv(sample @ sample.T + _EXACT * np.eye(len(probed))))
    fixed = [i for i, share in zip(probed, unexplained, strict=True) if share < _NEARLY_EXACT]
    return fixed if 2 * len(fixed) > len(probed) and len(fixed) >= _FEWEST_FUNCTIONS else []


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
