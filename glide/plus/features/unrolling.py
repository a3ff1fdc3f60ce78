"""Turns a series or a panel into an ordinary task: the past as further columns, and each subject's level taken out."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import orth

from glide.errors import InputError
from glide.knowledge import Constraints
from glide.plus.features.scales import has_heavy_tails
from glide.plus.features.short_panels import corrected_present
from glide.plus.features.trends import Calendar
from glide.preparation import Task
from glide.runtime.memory import check_size
from glide.stats.normal_scores import rank
from glide.table import redundancy
from glide.table.gate import FEWEST_ROWS
from glide.table.missing import with_gaps_matched
from glide.table.placing import PlacedTable, Places
from glide.table.table import Column, Table


class Origin(NamedTuple):
    column: int  # in the user's table
    lag: int


@dataclass(frozen=True)
class Unrolled:
    task: Task
    origins: list[Origin]  # of each column of the task's table
    inflation: float = 1.0  # the rows show only as much as so many times fewer independent ones would


def fixed_columns(table: PlacedTable) -> list[int]:
    """Those that differ between subjects, but never change within one."""
    if not table.has_units:
        return []
    run = table.places.run

    def is_fixed(column: Column) -> bool:
        seen = slice(None) if column.filled is None else ~column.filled
        return not np.diff(column.values[seen])[np.diff(run[seen]) == 0].any()

    return [i for i, column in enumerate(table.columns) if i not in table.constant and is_fixed(column)]


def changing_columns(table: PlacedTable, calendar: Calendar) -> list[int]:
    return sorted(set(range(len(table.columns))) - {*fixed_columns(table), *calendar.columns})


def within_runs(task: Task, table: PlacedTable, lags: int, calendar: Calendar) -> Unrolled:
    """The columns that change, at each lag and without the calendar's effects. Only the present gets parents."""
    changing = changing_columns(table, calendar)
    origins = [
        Origin(column, lag) for lag in range(lags + 1) for column in changing if not (lag and column in table.copy_of)
    ]
    rows = table.places.with_past(lags)
    run = table.places.run[rows]
    has_later = np.append(np.diff(run) == 0, False)[: len(rows)] if table.has_units else np.ones(len(rows), dtype=bool)
    if has_later.sum() < FEWEST_ROWS:
        raise InputError(
            f"Only {has_later.sum()} rows are left with {lags} lags"
            f"{' within subjects' if table.has_units else ''}, and at "
            f"least {FEWEST_ROWS} are needed. Use fewer lags, or more rows."
        )
    check_size(len(rows), len(origins))
    sources = [_as_level(column) for column in with_gaps_matched(table).columns] if table.has_units else table.columns

    def within_subjects(values: np.ndarray) -> np.ndarray:
        return (_against_later_rows(values, run) if table.has_units else values)[has_later]

    of_calendar = [within_subjects(own[rows]) for own in calendar.regressors.T]
    basis = orth(np.column_stack([np.ones(has_later.sum()), *of_calendar])) if of_calendar else None

    def column_at(origin: Origin) -> Column:
        source, taken = sources[origin.column], rows - origin.lag
        name = f"{source.name} at lag {origin.lag}" if origin.lag else source.name
        values = source.values[taken][has_later] if source.categorical else within_subjects(source.values[taken])
        if basis is not None and not source.categorical:
            left = values - basis @ (basis.T @ values)
            values = left * (left.std() > 1e-9 * values.std())  # nothing is left of an age but rounding errors
        filled = None if source.filled is None else source.filled[taken][has_later]
        return replace(source.with_values(values, filled), name=name)

    columns, inflation = list(map(column_at, origins)), 1.0
    if table.has_units and lags:
        columns, inflation = _without_bias(columns, origins, table.places.take(rows), run[has_later])
    past = frozenset(i for i, origin in enumerate(origins) if origin.lag)
    return replace(_unrolled(replace(task, past=past), table, columns, origins, rows[has_later]), inflation=inflation)


def _without_bias(
    columns: list[Column], origins: list[Origin], places: Places, run: np.ndarray
) -> tuple[list[Column], float]:
    numbers = [i for i, column in enumerate(columns) if not column.categorical and np.ptp(column.values)]
    numbers.sort(key=lambda i: str(columns[i].name))  # so that not even rounding depends on the order of the columns
    present = [i for i in numbers if not origins[i].lag]
    place = {origins[i].column: own for own, i in enumerate(present)}
    if not (past := [i for i in numbers if origins[i].lag and origins[i].column in place]):
        return columns, 1.0
    of_past = np.array([(place[origins[i].column], origins[i].lag) for i in past])
    now, before = (np.column_stack([columns[i].values for i in own]) for own in (present, past))
    rows, inflation = corrected_present(now, before, of_past, places, run)
    corrected = dict(zip(present, rows.T.copy(), strict=True))
    return [replace(column, values=corrected.get(i, column.values)) for i, column in enumerate(columns)], inflation


def between_subjects(task: Task, table: PlacedTable) -> Unrolled:
    """One row for each subject: what is fixed for it, and the mean of all else."""
    run, fixed = table.places.run, set(fixed_columns(table))
    firsts, counts = np.unique(run, return_index=True)[1], np.bincount(run)[np.unique(run)]

    def of_subjects(place: int, column: Column) -> Column:
        if place in fixed:
            seen = pd.Series(column.values).mask(np.zeros(len(run), bool) if column.filled is None else column.filled)
            known = seen.groupby(run).first().to_numpy()
            values = np.where(np.isnan(known), column.values[firsts], known).astype(column.values.dtype)
            return column.with_values(values, np.isnan(known) if np.isnan(known).any() else None)
        if (level := _as_level(column)).categorical:
            return column.with_values(column.values[firsts])
        return level.with_values(np.add.reduceat(level.values, firsts) / counts)

    columns = [of_subjects(place, column) for place, column in enumerate(table.columns)]
    return _unrolled(task, table, columns, [Origin(column, 0) for column in range(len(columns))], firsts)


def keeps_units(column: Column) -> bool:
    """Whether a subject's level is taken out of the column's own numbers, and not out of its ranks or codes."""
    if column.categorical:
        return column.numbers is not None
    return not (np.ptp(column.values) and has_heavy_tails(column.values - column.values.mean()))


def _as_level(column: Column) -> Column:
    """As numbers of which a mean makes sense. Three or more words have no such form, and stay as they are."""
    if column.categorical and column.numbers is None and column.values.max() > 1:
        return column
    values = column.values.astype(float) if column.numbers is None else column.numbers[column.values]
    if not column.categorical and not keeps_units(column):
        values = rank(values).scores()
    return Column(column.name, values, categorical=False, filled=column.filled)


def _against_later_rows(values: np.ndarray, run: np.ndarray) -> np.ndarray:
    """Each value less the mean of its subject's later ones, scaled (Helmert's contrasts).

    Unlike deviations from the subject's mean these are uncorrelated, so the rows count for no more than they are worth.
    """
    end, sums = np.searchsorted(run, run, side="right"), np.append(0, np.cumsum(values - values.mean()))
    later = end - np.arange(len(run)) - 1
    return (values - values.mean() - (sums[end] - sums[1:]) / np.maximum(later, 1)) * np.sqrt(later / (later + 1))


def _unrolled(
    task: Task, table: PlacedTable, columns: list[Column], origins: list[Origin], rows: np.ndarray
) -> Unrolled:
    sites, site_names, targets = None, table.site_names, task.targets
    if table.sites is not None:
        if len(np.unique(sites := table.sites[rows])) < len(site_names):
            lost = site_names[min(set(range(len(site_names))) - set(sites.tolist()))]
            raise InputError(f"No row of the site {lost!r} has a whole past. Use fewer lags, or leave that site out.")
        if targets is not None:
            targets = targets[:, [origin.column for origin in origins]] & [not origin.lag for origin in origins]
    found = redundancy.survey(columns)
    plain = Table(columns, sites, found.constant, found.copy_of, [], [], found.dummies, site_names, shares=found.shares)
    plain = replace(plain, has_dependent_rows=table.has_dependent_rows, trust=table.trust)
    return Unrolled(
        replace(task, table=plain, constraints=_at_all_lags(task.constraints, origins), targets=targets), origins
    )


def _at_all_lags(known: Constraints, origins: list[Origin]) -> Constraints:
    """An edge that is required at no stated lag only settles the direction within a step."""
    place = {origin: i for i, origin in enumerate(origins)}
    present = {origin.column: i for origin, i in place.items() if not origin.lag}
    if len(present) == len(origins):
        required = [edge for edge in known.required if set(edge) <= present.keys()]
        return replace(known, required=required).among(np.array(list(present), dtype=int))
    pairs = product(place.items(), present.items()) if known.forbids_any or known.forbidden_at else ()
    forbidden = {(i, j) for (origin, i), (effect, j) in pairs if known.forbids_at(origin.column, effect, origin.lag)}
    forbidden |= {(present[j], present[i]) for i, j in known.required if i in present and j in present}
    required = [
        (place[Origin(i, lag)], present[j]) for i, j, lag in known.required_at if (i, lag) in place and j in present
    ]
    return Constraints(np.array([int(not origin.lag) for origin in origins]), frozenset({0}), forbidden, required)
