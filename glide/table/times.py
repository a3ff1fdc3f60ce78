"""Numbers the steps of a column of times, by the one reading of it that makes them even."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.table.table import where
from glide.table.time_formats import Reading, first_odd_cell, readings_of

_TOLERANCE = 0.1  # of a step. Months that are counted in days or in decimal years differ by a little less
_CLEARLY_FULLER = 2
_LARGER_UNITS = {"second": {"day": 86_400, "hour": 3600, "minute": 60}, "day": {"week": 7}, "month": {"year": 12}}


class Steps(NamedTuple):
    of_row: np.ndarray
    reading: Reading
    length: float  # of a step, in the reading's unit
    gaps: int
    fullness: float  # the share of the steps that have a row

    def in_words(self, series: pd.Series) -> str:
        first, last = (_cell(series, int(row)) for row in (self.reading.times.argmin(), self.reading.times.argmax()))
        length, unit = self.length, self.reading.unit
        for larger, size in _LARGER_UNITS.get(unit, {}).items():
            if round(length / size, 3) % 1 == 0 and length >= size / 2:
                length, unit = length / size, larger
                break
        step = f"{length:.4g} {unit}{'s' if round(length, 3) != 1 else ''}" if unit else f"{length:.4g}"
        gaps = f"{self.gaps} gap{'s' if self.gaps > 1 else ''}" if self.gaps else "no gap"
        return f"{self.reading.format}, from {first} to {last} in steps of {step}, with {gaps}"


def _cell(series: pd.Series, row: int) -> str:
    return str(series.iloc[row])[:60].removesuffix(".0").removesuffix(" 00:00:00")


def steps_of(series: pd.Series, runs: np.ndarray) -> Steps:
    """A run is the rows of one subject or site."""
    if (is_blank := series.isna().to_numpy()).any():
        raise InputError(f"The time {series.name!r} is missing in {where(series, int(is_blank.argmax()))}. Fill it in.")
    even, problems = [], []
    for reading in readings_of(series):
        try:
            even.append(_numbered(series, reading, runs))
        except InputError as error:
            problems.append(error)
    if not even:
        raise problems[0] if problems else _unreadable(series)
    fullest = max(even, key=lambda steps: (steps.fullness, bool(steps.reading.unit)))
    least = 1 if fullest.fullness == 1 else fullest.fullness / _CLEARLY_FULLER
    for other in (steps for steps in even if steps.fullness >= least):
        if _disagree(fullest, other, runs):
            raise InputError(
                f"The time {series.name!r} can be read in two ways: as {fullest.in_words(series)}; or as "
                f"{other.in_words(series)}. Write the dates as 2024-01-31."
            )
    return fullest


def _disagree(fuller: Steps, other: Steps, runs: np.ndarray) -> bool:
    """Whether they put the rows in another order. In the same order, the other one only sees more gaps."""
    return not np.array_equal(np.lexsort((fuller.of_row, runs)), np.lexsort((other.of_row, runs)))


def _unreadable(series: pd.Series) -> InputError:
    row = first_odd_cell(series)
    fault = "is not written as the times before it are" if row else "is neither a number nor a date"
    return InputError(
        f"The time {series.name!r} is {_cell(series, row)!r} in {where(series, row)}, which {fault}. Write all as "
        "numbers, or all as 2024-01-31."
    )


def _numbered(series: pd.Series, reading: Reading, runs: np.ndarray) -> Steps:
    times, order = reading.times, np.lexsort((reading.times, runs))
    within = np.flatnonzero(np.diff(runs[order]) == 0)
    gaps, later = np.diff(times[order])[within], order[within + 1]
    if not len(gaps):
        return Steps(np.zeros(len(times), dtype=np.int64), reading, 1, 0, 1)
    usual = np.quantile(gaps, 0.5, method="lower")
    if (gaps == 0).any():
        row = int(later[gaps.argmin()])
        advice = _on_change_of_clocks(reading, later[gaps == 0]) or (
            "If the rows are of several subjects or sites, name that column with --unit or --site; otherwise keep one "
            "row for each time."
        )
        raise InputError(f"The time {_cell(series, row)} comes again in {where(series, row)}. {advice}")
    length = gaps[np.abs(gaps / usual - 1) <= 2 * _TOLERANCE].mean()
    whole = np.maximum(np.round(gaps / length), 1)
    if (is_uneven := np.abs(gaps / length - whole) > _TOLERANCE * whole).any():
        row = int(later[is_uneven.argmax()])
        advice = (
            _on_change_of_clocks(reading, later[is_uneven]) or "Lags need equal steps, so resample the table first."
        )
        raise InputError(
            f"The times are uneven: {_cell(series, row)} in {where(series, row)} is "
            f"{gaps[is_uneven.argmax()] / length:.2g} of the usual step after the one before it. {advice}"
        )
    # Each run starts at the step of its first time, so that subjects who were seen together share their steps.
    moves = np.round((times[order] - times.min()) / length)
    moves[within + 1] = whole
    steps = np.empty(len(times), dtype=np.int64)
    steps[order] = pd.Series(moves).groupby(runs[order]).cumsum().clip(upper=2**40)
    return Steps(steps, reading, float(length), int((whole > 1).sum()), float(len(whole) / whole.sum()))


def _on_change_of_clocks(reading: Reading, rows: np.ndarray) -> str:
    """Advice, if all these rows are on a Sunday morning in spring or autumn."""
    if reading.local is None:
        return ""
    dates = reading.local[rows]
    if not ((dates.day_of_week == 6) & (dates.hour < 12) & dates.month.isin([3, 4, 9, 10, 11])).all():
        return ""
    return "The clocks were changed then, for daylight saving. Write the times in UTC, or with their offset, as +01:00."
