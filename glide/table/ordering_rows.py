"""Finds the subject and the step of each row: from the columns that the user names, or from what the table shows."""

import re
from collections.abc import Collection, Hashable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glide.errors import InputError, unknown
from glide.files.dates import DATE
from glide.runtime.notes import Note, Weight
from glide.table.table import where
from glide.table.time_formats import readings_of
from glide.table.times import steps_of

_NAMES_THE_TIME = re.compile(r"(?i)t|time|timestamp|date|datetime|year|wave|step|period|day|week|month")
_HASHED_COLUMNS = 20


class Timing(NamedTuple):
    steps: np.ndarray
    column: Hashable | None  # that has the time, and so is no variable
    notes: list[str]


def with_index_as_columns(frame: pd.DataFrame, time: Any, unit: Any) -> pd.DataFrame:
    """The levels of the index that hold times, or that the user names. It refuses a name that is no column's."""
    for role, name in (("time", time), ("unit", unit)):
        if not isinstance(name, Hashable):
            raise InputError(
                f"{role} takes the name of one column, and not a {type(name).__name__}. Add the values to the table as "
                "one column, and name that."
            )
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        holds_times = values.dtype.kind in "mM" or isinstance(values, pd.PeriodIndex)
        name = "index" if name is None else name
        if name not in frame.columns and (name in (time, unit) or (holds_times and time is None)):
            frame = frame.copy(deep=False)
            frame[name] = values
    for role, name in (("time", time), ("unit", unit)):
        if name is not None and list(frame.columns).count(name) != 1:
            raise unknown(f"{role} column", name, set(frame.columns) - {name})
    return frame


def runs_of(frame: pd.DataFrame, sites: Any, unit: Hashable | None) -> np.ndarray:
    """A number for the rows of each subject at each site. Subjects are in an order that their names do not affect."""
    runs = np.zeros(len(frame), dtype=np.int64) if sites is None else pd.factorize(pd.Series(sites))[0] + 1
    if unit is not None:
        subjects = _subjects(frame[unit])
        others = sorted((name for name in frame.columns if name != unit), key=str)[:_HASHED_COLUMNS]
        contents = np.zeros(subjects.max() + 1, dtype=np.uint64)
        np.add.at(
            contents, subjects, pd.util.hash_pandas_object(frame[others], index=False, categorize=False).to_numpy()
        )
        runs = runs * len(frame) + contents.argsort(kind="stable").argsort()[subjects]
        if len(np.unique(runs)) == len(frame):
            raise InputError(f"Every row has a {unit!r} of its own, so there is nothing to group. Leave out --unit.")
    return np.unique(runs, return_inverse=True)[1]


def _subjects(ids: pd.Series) -> np.ndarray:
    if ids.dtype.kind == "f" and ids.abs().max() >= 2 ** (24 if ids.dtype.itemsize == 4 else 53):
        raise InputError(
            f"The unit {ids.name!r} holds floats that are too long to keep all their digits, so subjects may have "
            "merged. Read it as text."
        )
    texts = ids.astype(str).str.strip().mask(ids.isna(), "")
    is_missing = texts == ""
    if texts[texts != "NA"].str.isdecimal().all():
        is_missing |= texts == "NA"
    if is_missing.any():
        raise InputError(f"The unit {ids.name!r} is missing in {where(ids, int(is_missing.argmax()))}. Fill it in.")
    return pd.factorize(texts)[0]


def timing_of(
    frame: pd.DataFrame, runs: np.ndarray, time: Hashable | None, needs_steps: bool, declared: Collection[Hashable]
) -> Timing:
    """Without `time`, any column of dates is taken for it, unless the user has `declared` it as something else."""
    if time is not None:
        with suppress(*([] if needs_steps else [InputError])):  # without lags, the times need not be even
            steps = steps_of(frame[time], runs)
            text = f"The time {time!r} is read as {steps.in_words(frame[time])}."
            return Timing(steps.of_row, time, [Note(text, Weight.DESCRIBES)])
    doubts: list[str] = []
    for name in sorted((name for name in frame.columns if needs_steps and name not in declared), key=str):
        if not _may_be_time(series := frame[name], runs):
            continue
        try:
            steps = steps_of(series, runs)
        except InputError as error:
            doubts += _doubts_on_order(series, runs, error)
        else:
            text = (
                f"{name!r} is taken as the time, and read as {steps.in_words(series)}. To take the rows in their order "
                f"instead, --drop it."
            )
            return Timing(steps.of_row, name, [Note(text, Weight.CHANGES_DATA)])
    empty = _empty_rows_before(frame.index)
    text = f"The rows are taken to be in order of time{', and an empty row is a gap' if empty[-1] else ''}."
    steps_in_order = pd.Series(runs).groupby(runs).cumcount().to_numpy() + empty
    return Timing(steps_in_order, time, [Note(text, Weight.DESCRIBES), *doubts] if needs_steps else [])


def _may_be_time(series: pd.Series, runs: np.ndarray) -> bool:
    """Dates that change within a run, or numbers under a name such as `year` that only rise or only fall."""
    if series.dtype.kind in "iuf":
        if not _NAMES_THE_TIME.fullmatch(str(series.name)):
            return False
        changes = series.astype(float).groupby(runs).diff().dropna()
        return bool((changes > 0).all() or (changes < 0).all())
    present = series.dropna()
    is_dated = len(present) > len(series) / 2 and (
        _holds_dates(series) or any(re.search("year|quarter", own.format) for own in readings_of(present))
    )
    return is_dated and bool(series.astype(str).groupby(runs).nunique().max() > 1)


def _holds_dates(series: pd.Series) -> bool:
    if series.dtype.kind == "M" or isinstance(series.dtype, pd.PeriodDtype):
        return True
    return bool(series.dropna().head(200).astype(str).str.strip().map(DATE.fullmatch).notna().mean() > 0.9)


def _doubts_on_order(series: pd.Series, runs: np.ndarray, error: InputError) -> list[str]:
    """Times that cannot number the steps can still show that the rows are out of order, which is refused."""
    present = series.notna().to_numpy()
    changes = (pd.Series(own.times).groupby(runs[present]).diff() for own in readings_of(series[present]))
    if not any((own.fillna(0) >= 0).all() for own in changes):
        raise InputError(
            f"{series.name!r} holds times, and the rows are not in their order. If it is the time, mend it and give "
            f"--time {series.name}; if not, --drop it. {error}"
        )
    return [f"The order of the rows may not give equal steps, since {series.name!r} does not. {error}"]


def _empty_rows_before(index: pd.Index) -> np.ndarray:
    """Readers leave out empty rows, but label each row with its line in the file."""
    if index.name not in ("line", "sheet row", "place"):
        return np.zeros(len(index), dtype=np.int64)
    lines = index.str.extract(r"(\d+)$", expand=False).astype(int) if index.name == "place" else index
    leaps = np.diff(lines.to_numpy())
    usual = leaps[leaps > 0].min(initial=len(index))  # 2 in a file with an empty line after each row
    return np.append(0, np.cumsum(np.maximum(leaps - usual, 0)))
