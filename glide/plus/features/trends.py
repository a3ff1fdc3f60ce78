"""Finds trends, seasons and the effects of waves. Each is a common cause of all the columns that share it."""

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri

from glide.runtime.notes import Weight, naming
from glide.table.placing import PlacedTable
from glide.table.table import Column

_LEVEL = 1e-4  # of each test, over all columns
_FEWEST_STEPS, _MOST_WAVES, _FEWEST_IN_WAVE = 60, 100, 10
_DEGREE, _MEMORY, _MOST_FREQUENCIES = 3, 3, 12  # of the trend, of the autoregression in the tests, and of seasons
_NAMES_THE_CALENDAR = re.compile(r"(?i)t|time|trend|year|quarter|season|month|week|weekday|dow|day|hour|wave")


class Calendar(NamedTuple):
    """What the time alone explains."""

    regressors: np.ndarray  # (rows, any number)
    columns: list[int]  # those of the table that only tell the time
    notes: list[str]


def calendar_of(table: PlacedTable) -> Calendar:
    step, names = table.places.step, table.names
    clocks = [i for i, column in enumerate(table.columns) if i not in table.constant and _tells_time(column, table)]
    regressors = [_indicators(table.columns[i].values) for i in clocks]
    text = "Nothing causes the calendar, and {} only follow it. They get no edges, and their effects are taken out."
    notes = [naming(text, sorted((names[i] for i in clocks), key=str), Weight.CHANGES_DATA)] if clocks else []
    numbers = [
        own for i, own in enumerate(table.columns) if not own.categorical and i not in (*clocks, *table.constant)
    ]
    values = pd.DataFrame({own.name: own.values for own in sorted(numbers, key=lambda own: str(own.name))})
    found: dict[str, set[Hashable]] = {}
    if table.has_units and numbers:
        values -= values.groupby(table.places.run).transform("mean")
    if table.has_units and len(np.unique(step)) <= min(_MOST_WAVES, table.rows / _FEWEST_IN_WAVE):
        if differing := _differ_by_wave(values, step):
            regressors.append(_indicators(step))
            found["a change from wave to wave that all subjects share"] = set(differing)
    elif numbers:
        sites = np.zeros(table.rows) if table.sites is None else table.sites
        for at_site in (sites == site for site in np.unique(sites)):
            means = values[at_site].groupby(step[at_site]).mean()
            regressors += [own * at_site[:, None] for own in _trends_and_seasons(means, step, found)]
    for what, own in found.items():
        text = f"There is {what} in {{}}. It would make false edges, so it is taken out of all number columns."
        notes.append(naming(text, sorted(own, key=str), Weight.CHANGES_DATA))
    return Calendar(np.hstack([np.empty((table.rows, 0)), *regressors]), clocks, list(notes))


def _indicators(values: np.ndarray) -> np.ndarray:
    """Of each value, or else the values themselves if they are many."""
    distinct = np.unique(values)
    return (
        (values[:, None] == distinct).astype(float)
        if len(distinct) <= _MOST_WAVES
        else values[:, None] / np.ptp(values)
    )


def _tells_time(column: Column, table: PlacedTable) -> bool:
    """It repeats exactly after some steps, or is named as a part of the calendar and always moves on in one way."""
    step, values, rows = table.places.step, column.values, table.places.with_past(1)
    is_named = bool(_NAMES_THE_CALENDAR.fullmatch(str(column.name)))
    if is_named and len(moved := rows[values[rows] != values[rows - 1]]):
        rises = not column.categorical and (values[moved] > values[moved - 1]).all()
        successors = pd.Series(values[moved]).groupby(values[moved - 1]).agg(["nunique", "size"])
        if rises or (successors["nunique"].max() == 1 and successors["size"].median() > 1):
            return True
    periods = np.unique(np.abs(step[values == values[0]] - step[0]))[1 : 1 + _FEWEST_IN_WAVE]
    for period in periods[3 * periods <= len(np.unique(step))]:
        at_phase = np.zeros(period, dtype=values.dtype)
        at_phase[step % period] = values
        if (at_phase[step % period] == values).all():
            return True
    return False


def _differ_by_wave(values: pd.DataFrame, step: np.ndarray) -> list[Hashable]:
    by_wave = values.groupby(step)
    statistics = (by_wave.transform("mean") ** 2).sum() / values.var()
    return list(values.columns[statistics > chdtri(by_wave.ngroups, _LEVEL / max(values.shape[1], 1))])


def _trends_and_seasons(means: pd.DataFrame, step: np.ndarray, found: dict[str, set[Hashable]]) -> list[np.ndarray]:
    """Regressors for all rows. Each is tested in an autoregression of the steps' `means`, and named in `found`."""
    seen, means = means.index.to_numpy(), means.loc[:, means.std() > 0]
    rows = np.arange(_MEMORY, len(seen))
    rows = rows[seen[rows] - seen[rows - _MEMORY] == _MEMORY]
    if len(rows) < _FEWEST_STEPS or means.empty:
        return []
    values, level = ((means - means.mean()) / means.std()).to_numpy().T, _LEVEL / means.shape[1]

    def scaled(steps: np.ndarray) -> np.ndarray:
        return (2 * (steps - seen[0]) / np.ptp(seen) - 1)[:, None]

    def trend(steps: np.ndarray) -> np.ndarray:
        return scaled(steps) ** np.arange(_DEGREE + 1)

    def waves(steps: np.ndarray, frequencies: list[float]) -> np.ndarray:
        """With terms that let each grow or drift, which also mends a frequency that is slightly off."""
        angles = 2 * np.pi * np.outer(steps, frequencies)
        return np.hstack([wave(angles) * scaled(steps) ** power for wave in (np.sin, np.cos) for power in (0, 1)])

    def unexplained(*given: np.ndarray) -> np.ndarray:
        designs = (np.column_stack([*given, *(own[rows - lag - 1] for lag in range(_MEMORY))]) for own in values)
        return np.array(
            [own[rows] - on @ np.linalg.lstsq(on, own[rows])[0] for own, on in zip(values, designs, strict=True)]
        )

    frequencies: list[float] = []
    seasonal, at = set[Hashable](), seen[rows]
    while len(frequencies) < _MOST_FREQUENCIES and np.ptp(seen) < 2 * len(seen):
        peaks = [_peak(np.bincount(at - at[0], own), level) for own in unexplained(trend(at), waves(at, frequencies))]
        if not any(peaks):
            break
        seasonal |= {name for name, peak in zip(means.columns, peaks, strict=True) if peak}
        frequencies.append(max(filter(None, peaks))[1])
    if frequencies:
        found.setdefault(f"a season of about {1 / min(frequencies):.0f} steps", set()).update(seasonal)
    with_trend, without = (
        unexplained(own, waves(at, frequencies)).var(axis=1) for own in (trend(at), np.ones(len(at)))
    )
    if (has_trend := len(at) * (without - with_trend) > chdtri(_DEGREE, level) * with_trend + 1e-9).any():
        found.setdefault("a trend", set()).update(means.columns[has_trend])
    return ([trend(step)] if has_trend.any() else []) + [waves(step, frequencies)]


def _peak(noise: np.ndarray, level: float) -> tuple[float, float] | None:
    """The height and the frequency of a peak of the periodogram, if it stands far above the frequencies beside it."""
    fine = 8  # points for each Fourier frequency
    power = np.abs(np.fft.rfft(noise, fine * len(noise))) ** 2
    peak = 3 * fine + int(power[3 * fine :].argmax())  # a season comes at least three times
    beside = np.median(power[max(fine, peak - 25 * fine) : peak + 25 * fine]) / np.log(2) + 1e-12
    is_clear = power[peak] > 1.5 * beside * np.log(len(noise) / level)
    return (power[peak] / beside, peak / (fine * len(noise))) if is_clear else None
