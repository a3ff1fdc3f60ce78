"""Numbers that are not measurements: codes that stand for a missing value, and wild values."""

import re
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from glide.errors import unknown
from glide.runtime.notes import Note, Weight, naming
from glide.table.table import where

# For all columns, or for each column by name.
MissingValues = Sequence[Any] | Mapping[Hashable, Any] | str | float | None

# 99, -999, 9998, 999.9, -9, 777, the ends of the integer types, and the fill values of scientific formats.
_CODE = re.compile(
    r"-?(9+[5-9](\.9+)?|7{2,}|8{2,})|-[1789]|-?3276[78]|65535|-?214748364[78]|-?(1|9\.9\d*|3\.40\d*)e\+[23]\d"
)
_GAP_OF_CODE = 1.5  # in ranges of the other values
_SURE_BELOW_ZERO = -95  # a code down from here needs no gap, if no other value is negative
_MOST_WILD, _MOST_WILD_SHARE = 3, 0.005
_GAP_OF_WILD, _GAP_BEYOND_LONG_TAIL, _QUARTILE_RANGES_OF_LONG_TAIL = 3.0, 30.0, 4.6
_DEVIATIONS_WORTH_A_LOOK = 6.0


def without_codes(frame: pd.DataFrame, given: MissingValues, spared: set[Hashable]) -> tuple[pd.DataFrame, list[str]]:
    """With gaps in place of the `given` values or, if that is None, of the codes that can be recognised.

    No codes are looked for in the `spared` columns.
    """
    if isinstance(given, Mapping):
        for name in given.keys() - set(frame.columns):
            raise unknown("column in missing:", name, frame.columns)
    if isinstance(given, list | tuple) and not given:
        return frame, []
    replaced, found, notes = {}, {}, []
    for place in range(frame.shape[1]) if given is not None else _worth_a_look(frame):
        series = frame.iloc[:, place]
        if given is None and series.name in spared:
            continue
        if given is None:
            codes = _codes_in(_numbers_of(series))
        else:
            codes = np.ravel(
                np.array(given.get(series.name, []) if isinstance(given, Mapping) else given, dtype=object)
            ).tolist()
        if codes and (is_code := _matches(series, codes)).any():
            series = replaced[place] = series.mask(is_code)
            found[series.name] = (codes, int(is_code.sum()))
        if given is None:
            notes += _note_on_wild_values(series) or _note_on_possible_code(series)
    if replaced:
        frame = frame.copy(deep=False)
        for place, series in replaced.items():
            frame.isetitem(place, series)
    if found and given is None:
        shown = " and ".join(f"{code:.10g}" for code in sorted({code for codes, _ in found.values() for code in codes}))
        text = (
            f"{shown} lies far outside the other values of {{}}, and is read as missing "
            f"({sum(count for _, count in found.values())} cells). --missing names the codes yourself, and "
            "--missing '' says that there are none."
        )
        notes.append(naming(text, list(found), Weight.CHANGES_DATA))
    return frame, notes


def _worth_a_look(frame: pd.DataFrame) -> list[int]:
    """A few quick passes clear the plain columns, of which a wide table has thousands."""
    is_float = np.array([dtype == np.float64 for dtype in frame.dtypes])
    floats = (frame if is_float.all() else frame.loc[:, is_float]).to_numpy(np.float64)
    head = floats[:500]
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):  # of a column without values
        low, high = np.fmin.reduce(floats, initial=np.inf), np.fmax.reduce(floats, initial=-np.inf)
        middle, spread = np.nanmean(head, axis=0), np.nanstd(head, axis=0)
        reach = np.maximum(high - middle, middle - low)
        is_plain = reach < spread * min(_DEVIATIONS_WORTH_A_LOOK, 0.7 * np.sqrt(len(head)))
    is_plain &= ~np.array([_is_code(a) or _is_code(b) for a, b in zip(low.tolist(), high.tolist(), strict=True)], bool)
    others = [place for place, dtype in enumerate(frame.dtypes) if dtype != np.float64 and dtype.kind in "iufO"]
    categories = {place for place in others if isinstance(frame.dtypes.iloc[place], pd.CategoricalDtype)}
    return sorted({*np.flatnonzero(is_float)[~is_plain].tolist(), *others} - categories)


def _is_code(value: float) -> bool:
    return bool(_CODE.fullmatch(repr(value).removesuffix(".0")))


def _numbers_of(series: pd.Series) -> np.ndarray:
    if series.dtype.kind != "O":
        return series.to_numpy(np.float64, na_value=np.nan)
    try:
        codes, cells = pd.factorize(series)
        return np.append(pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce").to_numpy(np.float64), np.nan)[
            codes
        ]
    except TypeError:
        return np.full(len(series), np.nan)


def _matches(series: pd.Series, codes: list[Any]) -> np.ndarray:
    """A code matches as a number, or as text in any case."""
    numbers = pd.to_numeric(pd.Series(codes, dtype=object), errors="coerce").dropna().to_numpy(np.float64)
    is_code = (
        np.isin(_numbers_of(series), numbers) if series.dtype.kind in "iufO" else np.zeros(len(series), dtype=bool)
    )
    if series.dtype.kind == "O":
        is_code |= (
            series.astype(str)
            .str.strip()
            .str.casefold()
            .isin([str(code).strip().casefold() for code in codes])
            .to_numpy()
        )
    return is_code


def _codes_in(values: np.ndarray) -> list[float]:
    """The values at either end that look like codes, as many of them as lie far from all the rest."""
    distinct = np.unique(values[np.isfinite(values)]).tolist()
    low, high = (
        next((i for i, value in enumerate(side) if not _is_code(value)), 0) for side in (distinct, distinct[::-1])
    )
    while (low or high) and len(rest := distinct[low : len(distinct) - high]) > 1:
        span = rest[-1] - rest[0]
        least_below = 0 if low and distinct[low - 1] <= _SURE_BELOW_ZERO and rest[0] >= 0 else _GAP_OF_CODE
        if low and rest[0] - distinct[low - 1] <= least_below * span:
            low -= 1
        elif high and distinct[-high] - rest[-1] <= _GAP_OF_CODE * span:
            high -= 1
        else:
            return distinct[:low] + distinct[len(distinct) - high :]
    return []


def _note_on_wild_values(series: pd.Series) -> list[str]:
    values = _numbers_of(series)
    ordered = np.sort(values[np.isfinite(values)])
    most = max(_MOST_WILD, int(_MOST_WILD_SHARE * len(ordered)))
    if len(ordered) < 10 * _MOST_WILD:
        return []
    with np.errstate(over="ignore", invalid="ignore"):
        span, quartiles = ordered[-most - 1] - ordered[most], np.ptp(ordered[[len(ordered) // 4, -len(ordered) // 4]])
        gap = span * (_GAP_OF_WILD if span < _QUARTILE_RANGES_OF_LONG_TAIL * quartiles else _GAP_BEYOND_LONG_TAIL)
        jumps = np.flatnonzero(np.diff(ordered) > gap)
    if not quartiles or not len(jumps):
        return []
    middle = len(ordered) // 2
    low = ordered[max(jumps[jumps < middle], default=-1) + 1]
    high = ordered[min(jumps[jumps >= middle], default=len(ordered) - 1)]
    rows = np.flatnonzero((values < low) | (values > high)).tolist()
    shown = ", ".join(f"{values[row]:g} in {where(series, row)}" for row in rows[:3])
    text = (
        f"{series.name!r} has {shown}{f' and {len(rows) - 3} more' if len(rows) > 3 else ''}, "
        "far from its other values "
        f"({low:g} to {high:g}). They are used as they are; --missing VALUE reads a value as missing."
    )
    return [Note(text, kind="wild values", column=series.name)]


def _note_on_possible_code(series: pd.Series) -> list[str]:
    """Such as -9 among ages. It could as well be a day before the first visit, so it stays."""
    values = _numbers_of(series)
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 3 or not (_is_code(float(distinct[0])) and distinct[0] < 0 <= distinct[1]):
        return []
    if distinct[1] - distinct[0] <= 2 * np.median(np.diff(distinct[1:])):
        return []
    text = (
        f"{series.name!r} has {distinct[0]:g} in {np.count_nonzero(values == distinct[0])} rows, and no other negative "
        f"value. It is used as it is; if it means missing, say so with --missing={distinct[0]:g}."
    )
    return [Note(text, kind="possible code", column=series.name)]
