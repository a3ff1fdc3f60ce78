"""Every way in which a whole column can be read as times. Each reading uses one format for all cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types

_DAY = 86_400
_MOST_DRIFT_OF_DAYS, _MOST_DRIFT_OF_MONTHS = 0.1, 4  # in days: by a change of clocks, and by weekends and holidays
_PROBE_CELLS = 200
_CLOCK = re.compile(
    r"^(?P<date>.*?)(?:(?:^|[ ,_]+|(?<=\d)t)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?"
    r"(?P<half>[ap]m)? ?(?:z|utc|gmt)? ?(?:(?P<zone_hour>[+-]\d\d):?(?P<zone_minute>\d\d)?)?)?$"
)
_FILLER = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|(?<=\d{4})m(?=\d)")
_MONTH_NAME = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
# Cells are first cut into words and numbers, so a space stands for any separator.
_WITH_YEAR = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%Y %m", "%m %Y", "%b %Y", "%Y %b"),
)
_COMPACT = {"%Y%m%d": 8, "%d%m%Y": 8, "%m%d%Y": 8, "%y%m%d": 6, "%d%m%y": 6, "%m%d%y": 6, "%Y%m": 6, "%G%V": 6}
_COMPACT |= {"%Y%j": 7, "%Y%m%d%H": 10, "%Y%m%d%H%M": 12, "%Y%m%d%H%M%S": 14}
_FORMATS = (
    *_WITH_YEAR,
    *(own.replace("%Y", "%y") for own in _WITH_YEAR),
    *("%G w %V %u", "%G w %V", "w %V %G", "%G %V", "%Y %j", "%b %d", "%d %b", "%m %d", "%d %m"),
    *_COMPACT,
)
_PARTS_OF_YEAR = {
    "quarters": (r"(?P<year>\d{4}) ?(?:q )?(?P<part>[1-4])|(?:q )?(?P<first>[1-4]) (?:q )?(?P<last>\d{4})", 3),
    "half years": (r"(?P<year>\d{4}) (?:[hs] )?(?P<part>[12])|[hs] (?P<first>[12]) (?P<last>\d{4})", 6),
}
# The range of plausible values, the unit, and the day from which it counts.
_EPOCHS = {
    "Excel's serial days": (2e4, 8e4, _DAY, "1899-12-30"),
    "Unix seconds": (1e8, 5e9, 1, "1970"),
    "Unix milliseconds": (1e11, 5e12, 1e-3, "1970"),
}
_WORD_OF_CODE = {"Y": "year", "y": "year", "G": "year", "m": "month", "b": "month", "d": "day", "j": "day", "u": "day"}
_WORD_OF_CODE |= {"V": "week", "H": "hour", "M": "minute", "S": "second"}


class Reading(NamedTuple):
    format: str  # in words
    times: np.ndarray
    unit: str = ""  # of `times`; none for plain numbers
    local: pd.DatetimeIndex | None = None  # the dates, if they name no time zone


def readings_of(series: pd.Series) -> list[Reading]:
    """The column has no gaps. Few cells are tried first, so a long column of something else is given up at once."""
    if len(series) > _PROBE_CELLS and not any(_readings(series.iloc[:: len(series) // _PROBE_CELLS])):
        return []
    return list(_readings(series))


def first_odd_cell(series: pd.Series) -> int:
    """Of a column without a reading: the first cell that no format shares with the cells before it."""

    def reads_on(start: int, stop: int) -> bool:
        """A sample stands for the cells before `start`, which are known to be good."""
        return bool(readings_of(series.iloc[np.r_[0 : start : 1 + start // _PROBE_CELLS, start:stop]]))

    good, bad = 0, 1
    while bad < len(series) and reads_on(good, bad):
        good, bad = bad, min(2 * bad, len(series))
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if reads_on(good, middle) else (good, middle)
    return good


def _readings(series: pd.Series) -> Iterator[Reading]:
    if isinstance(series.dtype, pd.PeriodDtype):
        yield Reading("periods", series.array.asi8.astype(float), "period")
    elif types.is_timedelta64_dtype(series):
        yield Reading("durations", series.dt.total_seconds().to_numpy(), "second")
    elif types.is_datetime64_any_dtype(series):
        dates = pd.DatetimeIndex(series)
        local = dates.tz_localize(None)
        yield _on_calendar("dates", local, dates.tz_convert(None) if dates.tz else None)
    elif np.isfinite(numbers := pd.to_numeric(series.astype(object), errors="coerce").to_numpy(float)).all():
        yield Reading("numbers", numbers)
        yield from _dates_in_numbers(numbers)
    else:
        texts = series.astype(str).str.strip().str.casefold()
        yield from list(_dates_in_text(texts)) or _counts_in_text(series, texts)


def _dates_in_numbers(numbers: np.ndarray) -> Iterator[Reading]:
    for name, (low, high, seconds, start) in _EPOCHS.items():
        if low < numbers.min() and numbers.max() < high:
            yield _on_calendar(name, pd.Timestamp(start) + pd.to_timedelta(np.round(numbers * seconds, 3), "s"), None)
    decimals = next((own for own in range(5) if np.allclose(numbers.round(own), numbers, rtol=0, atol=1e-9)), None)
    # A short number such as 3.5 is no date.
    if decimals is not None and numbers.min() >= (1 if decimals == 4 else 1000 if decimals else 10_000):
        yield from _dates_in_text(pd.Series(numbers).map(f"{{:.{decimals}f}}".format))


def _counts_in_text(series: pd.Series, texts: pd.Series) -> Iterator[Reading]:
    """Labels such as `wave 2`, durations, and the levels of an ordered factor."""
    parts = texts.str.extract(r"^(\D*?)(-?\d+(?:\.\d+)?)(\D*)$")
    if parts[1].notna().all() and parts[0].str.rstrip("-").nunique() == parts[2].str.rstrip("s").nunique() == 1:
        counts = parts[1].astype(float).to_numpy()
        yield Reading("numbered labels", np.abs(counts) if (counts <= 0).all() and parts[0].iloc[0] else counts)
    elif texts.str.contains("day").all() and (spans := pd.to_timedelta(texts, errors="coerce")).notna().all():
        yield Reading("durations", spans.dt.total_seconds().to_numpy(), "second")
    elif isinstance(series.dtype, pd.CategoricalDtype) and series.dtype.ordered:
        yield Reading("ordered levels", series.cat.codes.to_numpy(float))


def _dates_in_text(texts: pd.Series) -> Iterator[Reading]:
    codes, cells = pd.factorize(texts)
    parts = pd.Series(cells, dtype=object).str.extract(_CLOCK)
    if parts["date"].isna().any() or parts["zone_hour"].isna().nunique() > 1:
        return
    hour, minute, second, zone_hour, zone_minute = (
        parts[name].astype(float).fillna(0).to_numpy()
        for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    hour = np.where(parts["half"].isna(), hour, hour % 12 + 12 * (parts["half"] == "pm"))
    clock = pd.to_timedelta((3600 * hour + 60 * minute + second)[codes], "s")
    zone = pd.to_timedelta((3600 * zone_hour + np.copysign(60 * zone_minute, zone_hour))[codes], "s")
    day_codes, days = pd.factorize(parts["date"])
    for name, dates in _days(pd.Series([_as_words(day) for day in days], dtype=object)):
        local = dates[day_codes[codes]] + clock
        yield _on_calendar(name, local, local - zone if parts["zone_hour"].notna().all() else None)


def _as_words(date: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", _MONTH_NAME.sub(r"\1", _FILLER.sub(" ", date))))


def _days(words: pd.Series) -> Iterator[tuple[str, pd.DatetimeIndex]]:
    if (words == "").all():
        yield "times of day", pd.DatetimeIndex(["2001"] * len(words))
    for name, (pattern, months) in _PARTS_OF_YEAR.items():
        if re.fullmatch(pattern, words[0]) and words.str.fullmatch(pattern).all():
            found = words.str.extract(f"^(?:{pattern})$").astype(float)
            year, part = found["year"].fillna(found["last"]), found["part"].fillna(found["first"])
            yield name, pd.DatetimeIndex((12 * (year - 1970) + months * (part - 1)).to_numpy(int).astype("M8[M]"))
    for pattern in _FORMATS:
        if _parsed(words[:1], pattern) is not None and (dates := _parsed(words, pattern)) is not None:
            yield "/".join(_WORD_OF_CODE[code] for code in re.findall("%(.)", pattern)), dates


def _parsed(words: pd.Series, pattern: str) -> pd.DatetimeIndex | None:
    if width := _COMPACT.get(pattern):
        words = words.str.zfill(width) if pattern[1] in "dmy" else words  # a number has lost its first zero
        if not (words.str.len() == width).all():
            return None
    if "%V" in pattern and "%u" not in pattern:
        words, pattern = words + " 1", pattern + " %u"
    if not re.search("%[YyG]", pattern):
        attempts = (_parsed(words + f" {year}", pattern + " %Y") for year in (2001, 2000))  # the latter has 29 February
        return next((dates for dates in attempts if dates is not None), None)
    dates = pd.DatetimeIndex(pd.to_datetime(words, format=pattern, errors="coerce"))
    if dates.hasnans:
        return None
    return _in_one_stretch(dates) if "%y" in pattern else dates


def _in_one_stretch(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Years of two digits begin after the longest stretch without any, and not at a fixed one."""
    years = np.unique(dates.year)
    last = years[np.diff(years, append=years[0] + 100).argmax()]
    return dates.where(dates.year <= last, dates - pd.DateOffset(years=100))


def _on_calendar(name: str, local: pd.DatetimeIndex, universal: pd.DatetimeIndex | None) -> Reading:
    """Months differ in length, and trading days skip the weekend, so each is counted as such."""
    seconds = (local - local.min()).total_seconds().to_numpy()
    if np.abs(seconds / _DAY - np.round(seconds / _DAY)).max() > _MOST_DRIFT_OF_DAYS or seconds.max() < _DAY / 2:
        if universal is None:
            return Reading(name, seconds, "second", local)
        is_by_wall_clock = len(np.unique(np.diff(np.sort(seconds)))) == 1
        return Reading(
            name, seconds if is_by_wall_clock else (universal - universal.min()).total_seconds().to_numpy(), "second"
        )
    if len(np.unique(np.round(seconds / _DAY))) < len(np.unique(seconds)) / 2:  # a few readings each day
        return Reading(name, seconds, "second")
    days = np.datetime64(local.min().date()) + np.round(seconds / _DAY).astype(int)
    for shifted in (days, days + _MOST_DRIFT_OF_MONTHS + 1):  # the second is for the ends of months
        months = shifted.astype("M8[M]")
        keeps_its_day = np.ptp(shifted - months).astype(int) <= _MOST_DRIFT_OF_MONTHS
        if keeps_its_day and 1 < len(np.unique(months)) == len(np.unique(days)):
            return Reading(name, months.astype(float), "month")
    is_used = np.isin(np.arange(7), pd.DatetimeIndex(days).day_of_week)
    if is_used.sum() in (5, 6) and len(np.unique(days)) > 3 * 7:
        return Reading(name, np.busday_count(days.min(), days, weekmask=is_used).astype(float), "trading day")
    return Reading(name, days.astype(float), "day")
