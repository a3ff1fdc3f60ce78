"""Turns a series or a panel into an ordinary task: the past as further columns, and each subject's level taken out."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import rankdata

from glide.errors import InputError
from glide.knowledge import Constraints
from glide.plus.features.scales import has_heavy_tails
from glide.posing import Task
from glide.runtime.memory import check_size
from glide.table import redundancy
from glide.table.gate import FEWEST_ROWS
from glide.table.missing import with_gaps_matched
from glide.table.placing import PlacedTable
from glide.table.table import Column, Table


class Origin(NamedTuple):
    column: int  # in the user's table
    lag: int


@dataclass(frozen=True)
class Unrolled:
    task: Task
    origins: list[Origin]  # of each column of the task's table


def fixed_columns(table: PlacedTable) -> list[int]:
    """Those that differ between subjects, but never change within one."""
    if not table.has_units:
        return []
    run = table.places.run

    def is_fixed(column: Column) -> bool:
        seen = slice(None) if column.filled is None else ~column.filled
        return not np.diff(column.values[seen])[np.diff(run[seen]) == 0].any()

    return [i for i, column in enumerate(table.columns) if i not in table.constant and is_fixed(column)]


def within_runs(task: Task, table: PlacedTable, lags: int) -> Unrolled:
    """The columns that change, at each lag. Only the present gets parents."""
    changing = sorted(set(range(len(table.columns))) - set(fixed_columns(table)))
    origins = [
        Origin(column, lag) for lag in range(lags + 1) for column in changing if not (lag and column in table.copy_of)
    ]
    rows = table.places.with_past(lags)
    run = table.places.run[rows]
    has_later = np.append(np.diff(run) == 0, False)[: len(rows)] if table.has_units else np.ones(len(rows), dtype=bool)
    if has_later.sum() < FEWEST_ROWS:
        raise InputError(
            f"Only {has_later.sum()} rows are left with {lags} lags{' within subjects' * table.has_units}, and at "
            f"least {FEWEST_ROWS} are needed. Use fewer lags, or more rows."
        )
    check_size(len(rows), len(origins))
    sources = [_as_level(column) for column in with_gaps_matched(table).columns] if table.has_units else table.columns

    def column_at(origin: Origin) -> Column:
        source, taken = sources[origin.column], rows - origin.lag
        name = f"{source.name} at lag {origin.lag}" if origin.lag else source.name
        values = source.values[taken]
        if table.has_units and not source.categorical:
            values = _against_later_rows(values, run)
        filled = None if source.filled is None else source.filled[taken][has_later]
        return replace(source.with_values(values[has_later], filled), name=name)

    kept = rows[has_later]
    past = frozenset(i for i, origin in enumerate(origins) if origin.lag)
    return _unrolled(
        replace(task, past=past, blocks=table.blocks()[kept]), table, list(map(column_at, origins)), origins, kept
    )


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
        values = ndtri(rankdata(values) / (len(values) + 1))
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
    return Unrolled(
        replace(task, table=plain, constraints=_at_all_lags(task.constraints, origins), targets=targets), origins
    )


def _at_all_lags(known: Constraints, origins: list[Origin]) -> Constraints:
    """What is forbidden is so at every lag, but for a column's own memory. A required edge is one within a step."""
    present = {origin.column: i for i, origin in enumerate(origins) if not origin.lag}
    if len(present) == len(origins):
        required = [edge for edge in known.required if set(edge) <= present.keys()]
        return replace(known, required=required).among(np.array(list(present), dtype=int))
    pairs = product(enumerate(origins), present.items()) if known.forbids_any else ()
    forbidden = {
        (i, j) for (i, origin), (effect, j) in pairs if origin.column != effect and known.forbids(origin.column, effect)
    }
    required = [(present[i], present[j]) for i, j in known.required if i in present and j in present]
    return Constraints(np.array([int(not origin.lag) for origin in origins]), frozenset({0}), forbidden, required)
