"""Reads a column of times, as numbers or as dates, and numbers its steps."""

import warnings

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.table.table import where

_TOLERANCE = 0.05  # of a step, by which a clock may be off
_LEAST_SHARE_OF_NEIGHBOURS = 0.5  # of the rows that follow another after exactly one step


def steps_of(series: pd.Series, runs: np.ndarray) -> np.ndarray:
    """The step of each row. Steps are comparable only within a run, which is the rows of one subject or site."""
    if (is_blank := series.isna().to_numpy()).any():
        raise InputError(f"The time {series.name!r} is missing in {where(series, int(is_blank.argmax()))}. Fill it in.")
    problems = []
    for times in _readings(series):
        try:
            return _numbered(series, times, runs)
        except InputError as error:
            problems.append(error)
    raise problems[0]


def _readings(series: pd.Series) -> list[np.ndarray]:
    """Each way in which the cells can be read as times: 03/04/2020 may have the day or the month first."""
    if pd.api.types.is_timedelta64_dtype(series):
        return [series.dt.total_seconds().to_numpy()]
    if isinstance(series.dtype, pd.PeriodDtype):
        return [series.array.asi8.astype(float)]
    if pd.api.types.is_datetime64_any_dtype(series):
        return _on_calendar(series)
    numbers = pd.to_numeric(series.astype(object), errors="coerce").to_numpy(float)
    if np.isfinite(numbers).all():
        is_compact_date = (numbers % 1 == 0).all() and numbers.min() > 15e6 and numbers.max() < 22e6  # 20200131
        dates = pd.to_datetime(pd.Series(numbers).map("{:.0f}".format), format="%Y%m%d", errors="coerce")
        return [*(_on_calendar(dates) if is_compact_date and dates.notna().all() else []), numbers]
    texts = series.astype(str).str.strip().str.replace(r"(?i)^(\d{4})[ -]?(q[1-4])$", r"\1\2", regex=True)
    found, first_bad = [], 0
    for options in ({}, {"dayfirst": True}, {"format": "mixed"}):
        with warnings.catch_warnings(action="ignore"):
            dates = pd.to_datetime(texts, errors="coerce", utc=True, **options)
        if dates.notna().all():
            found += _on_calendar(dates)
        first_bad = max(first_bad, int(dates.isna().to_numpy().argmax()))
        if found and options:
            break
    if not found:
        raise InputError(
            f"The time {series.name!r} is {series.iloc[first_bad]!r} in {where(series, first_bad)}, which is neither a "
            "number nor a date. Write it as 2024-01-31."
        )
    return found


def _on_calendar(dates: pd.Series) -> list[np.ndarray]:
    """Months differ in length, and trading days skip the weekend, so those are counted as such."""
    parts = dates.dt
    if parts.is_month_end.all() or parts.day.nunique() == parts.time.nunique() == 1:
        return [(12 * parts.year + parts.month).to_numpy(float)]
    seconds = (dates - dates.min()).dt.total_seconds().to_numpy()
    if parts.time.nunique() == 1 and parts.day_of_week.max() < 5 and parts.day_of_week.nunique() == 5:
        days = parts.tz_localize(None).to_numpy().astype("datetime64[D]")
        return [np.busday_count(days.min(), days).astype(float)]
    return [seconds]


def _numbered(series: pd.Series, times: np.ndarray, runs: np.ndarray) -> np.ndarray:
    order = np.lexsort((times, runs))
    within = np.flatnonzero(np.diff(runs[order]) == 0)
    gaps, later = np.diff(times[order])[within], order[within + 1]
    if not len(gaps):
        return np.zeros(len(times), dtype=np.int64)
    if (gaps == 0).any():
        row = int(later[gaps.argmin()])
        raise InputError(
            f"The time {series.iloc[row]} comes again in {where(series, row)}. If the rows are of several subjects or "
            "sites, name that column with --unit or --site; otherwise keep one row for each time."
        )
    in_steps = gaps / np.quantile(gaps, _LEAST_SHARE_OF_NEIGHBOURS, method="lower")
    whole = np.maximum(np.round(in_steps), 1)
    if (is_uneven := np.abs(in_steps - whole) > _TOLERANCE * whole).any():
        row = int(later[is_uneven.argmax()])
        raise InputError(
            f"The times are uneven: {series.iloc[row]} in {where(series, row)} is {in_steps[is_uneven.argmax()]:.2g} "
            "of the usual step after the one before it. Lags need equal steps, so resample the table first."
        )
    moves, steps = np.zeros(len(times), dtype=np.int64), np.empty(len(times), dtype=np.int64)
    moves[within + 1] = whole
    steps[order] = np.cumsum(moves)
    return steps
