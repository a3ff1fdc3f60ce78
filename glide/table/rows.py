"""Rows that are not one independent observation each: counts and repeats."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from glide.errors import InputError, unknown
from glide.runtime.memory import check_size
from glide.table.dependence import NOTHING_DETERMINED, note_on_dependence
from glide.table.table import Column, where

_NAMES_A_COUNT = re.compile(r"(?i)freq(uency|uencies)?|counts?|n|num(ber)?|cases|anzahl")
_MOST_CELLS, _MOST_LEVELS = 100_000, 30
_FEWEST_REPEATS, _LEAST_REPEATED_SHARE, _TIMES_CHANCE = 5, 0.02, 10
_SEVERE_SHARE = 1 / 3


def rows_for_counts(frame: pd.DataFrame, count: Hashable) -> np.ndarray:
    """Each row's position, as often as its count says. They are shuffled, as a sample would be."""
    if list(frame.columns).count(count) != 1:
        raise unknown("count column", count, set(frame.columns) - {count})
    counts = pd.to_numeric(frame[count], errors="coerce").to_numpy(np.float64, na_value=np.nan)
    if not (is_whole := np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts))).all():
        row = int(is_whole.argmin())
        raise InputError(
            f"The count {count!r} is {frame[count].iloc[row]} in {where(frame[count], row)}. A count is a whole number "
            "of observations, so weights will not do."
        )
    check_size(int(counts.sum()), frame.shape[1], bytes_per_cell=30)
    return np.random.default_rng(0).permutation(np.repeat(np.arange(len(frame)), counts.astype(np.int64)))


def note_on_frequencies(frame: pd.DataFrame) -> list[str]:
    """A table of frequencies has each combination of a few categories once, and a column that is named as a count."""
    if frame.size > _MOST_CELLS or frame.shape[1] < 3 or len(frame) < 4:
        return []
    named = [place for place, name in enumerate(frame.columns) if _NAMES_A_COUNT.fullmatch(str(name).strip())]
    for place in named:
        counts = frame.iloc[:, place]
        if counts.dtype.kind not in "iuf" or not ((counts >= 0) & (counts % 1 == 0)).all() or counts.nunique() < 3:
            continue
        others = frame.iloc[:, np.arange(frame.shape[1]) != place].astype(str)
        levels = others.nunique().to_numpy(float)
        # Distinct rows are no surprise among many more combinations than rows.
        most_combinations = len(frame) ** 2 / 6
        if (
            levels.max() <= _MOST_LEVELS
            and levels.prod() <= max(most_combinations, len(frame))
            and not others.duplicated().any()
        ):
            return [
                f"Each combination of the other columns comes once, so {counts.name!r} may be its frequency. It is "
                f"read as a variable; --count {counts.name} takes each row that many times."
            ]
    return []


def check_independence(frame: pd.DataFrame, columns: list[Column]) -> tuple[list[str], bool]:
    """Notes on rows that depend on each other, and whether they do so much that no direction can be trusted."""
    rows, repeats, dependence = len(frame), _repeats_beyond_chance(columns), note_on_dependence(frame, columns)
    notes, is_severe = [], bool(dependence) or repeats > _SEVERE_SHARE * rows
    if repeats:
        notes.append(
            f"{repeats} of the {rows} rows repeat an earlier one, which is more than chance allows. Each is used as an "
            "observation of its own, which makes false edges. If they are copies, keep one of each."
        )
    notes += filter(None, [dependence])
    if is_severe:
        notes[-1] += f" {NOTHING_DETERMINED}"
    return notes, is_severe


def _repeats_beyond_chance(columns: list[Column]) -> int:
    rows = len(columns[0].values)
    numbers = [column.values for column in columns if not column.categorical]
    if numbers and len(pd.unique(numbers[0])) > rows - max(_FEWEST_REPEATS, _LEAST_REPEATED_SHARE * rows):
        return 0
    fingerprints = np.zeros(rows, dtype=np.uint64)
    for column in columns:
        values = column.values.astype(np.uint64) if column.categorical else pd.util.hash_array(column.values)
        fingerprints = fingerprints * np.uint64(0x9E3779B97F4A7C15) + values
    _, firsts, times = np.unique(fingerprints, return_index=True, return_counts=True)
    repeats = rows - len(firsts)
    if repeats < max(_FEWEST_REPEATS, _LEAST_REPEATED_SHARE * rows):
        return 0
    # Two rows agree in a column by chance. The root allows for columns that depend on each other.
    shares = (np.unique(values[firsts], return_counts=True)[1] / len(firsts) for values in numbers)
    by_chance = rows**2 / 2 * np.prod([np.sqrt(share @ share - 1 / len(firsts) + 1e-12) for share in shares])
    is_pasted = len(firsts) >= 30 and np.gcd.reduce(times) > 1
    return repeats if is_pasted or (len(numbers) > 1 and repeats > _TIMES_CHANCE * by_chance) else 0
