"""GLIDE+ on a series or a panel: unroll it, learn as from any table, and fold the edges back onto its columns."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from glide.errors import InputError
from glide.notes import naming
from glide.plus import steps
from glide.plus.features.trends import notes_on_trends
from glide.plus.features.unrolling import Unrolled, between_subjects, fixed_columns, keeps_units, within_runs
from glide.plus.verdict.records import EdgeRecord
from glide.posing import Task
from glide.settings import SearchSettings, Settings
from glide.table.gate import FEWEST_ROWS
from glide.table.placing import PlacedTable

Records = dict[tuple[int, int, int], EdgeRecord]  # by cause, effect and lag

_FIRST_AUTOMATIC_LAGS, _MOST_AUTOMATIC_LAGS, _ROWS_FOR_LAG = 3, 12, 4
# Taking out the mean of T rows gives a lagged pair a correlation of about 1 / T. An edge needs this many times that.
_OVER_BIAS_OF_LAGS = 1.5


@dataclass(frozen=True)
class Folded:
    result: steps.Result  # on the unrolled table
    names: list[Hashable]  # of its columns
    lags: int
    records: Records
    notes: list[str]


def without_lags(result: steps.Result, names: list[Hashable]) -> Folded:
    """The result for an ordinary table, in the same form."""
    return Folded(result, names, 0, {(*arrow, 0): record for arrow, record in result.judgement.records.items()}, [])


def learn(task: Task, table: PlacedTable, settings: Settings, search: SearchSettings) -> Folded:
    if search.hidden_causes and table.lags:
        raise InputError("Hidden causes are not modelled across time. Leave out either --hidden-causes or --lags.")
    fixed = fixed_columns(table)
    if search.hidden_causes and fixed:
        raise InputError("Hidden causes are modelled only within subjects. --drop the columns that never change there.")
    if table.has_units and search.score_type == "auto":
        search = replace(search, score_type="mixed")  # a subject's level can be taken out of a straight line alone
    lags, notes = _chosen_lags(task, table, settings, search) if table.lags == "auto" else table.lags, []
    if table.lags == "auto":
        notes.append(f"The edges reach back {lags} step{'s' * (lags != 1)}, so that is the number of lags.")

    unrolled = within_runs(task, table, lags)
    result = steps.learn(unrolled.task, settings, search)
    records = _folded(unrolled, result, table)
    if lags and table.has_units:
        notes.append(
            f"Taking out each subject's level distorts lagged edges, so those with a strength below "
            f"{_least_lagged_strength(table):.2f} are left out. More rows for each subject would lower that."
        )
    if fixed:
        names = sorted((table.names[column] for column in fixed), key=str)
        if len(np.unique(table.places.run)) < FEWEST_ROWS:
            notes.append(
                naming("{} never change within a subject, and the subjects are too few to give them edges.", names)
            )
        else:
            notes.append(naming("{} never change within a subject, so their edges rest on comparing subjects.", names))
            between = between_subjects(task, table)
            found = _folded(between, steps.learn(between.task, settings, search), table)
            records |= {edge: record for edge, record in found.items() if set(edge[:2]) & set(fixed)}
    if table.has_units and (words := [own.name for own in unrolled.task.table.columns if own.categorical]):
        text = "A subject's level cannot be taken out of the categories of {}, so edges among them may be false."
        notes.append(naming(text, sorted(words, key=str)))
    notes += notes_on_trends(table) if table.lags else []
    return Folded(result, unrolled.task.table.names, lags, dict(sorted(records.items())), notes)


def _least_lagged_strength(table: PlacedTable) -> float:
    return _OVER_BIAS_OF_LAGS * len(np.unique(table.places.run)) / table.rows if table.has_units else 0.0


def _folded(unrolled: Unrolled, result: steps.Result, table: PlacedTable) -> Records:
    records, least = {}, _least_lagged_strength(table)
    for (i, j), record in result.judgement.records.items():
        cause, effect = unrolled.origins[i], unrolled.origins[j]
        if table.has_units and (
            cause.lag or not all(keeps_units(table.columns[own.column]) for own in (cause, effect))
        ):
            record = record._replace(coefficient=np.nan, standard_error=np.nan)
        if not cause.lag:
            records[cause.column, effect.column, 0] = record
        elif record.strength >= least:
            records[cause.column, effect.column, cause.lag] = record._replace(rests_on="time", withheld="")
    return records


def _chosen_lags(task: Task, table: PlacedTable, settings: Settings, search: SearchSettings) -> int:
    """The longest lag of a sure edge, in a search that had two lags to spare."""
    most = int(np.clip(np.median(np.bincount(table.places.run)) // _ROWS_FOR_LAG, 1, _MOST_AUTOMATIC_LAGS))
    lags = min(_FIRST_AUTOMATIC_LAGS, most)
    while True:
        unrolled = within_runs(task, table, lags)
        records = _folded(unrolled, steps.learn(unrolled.task, settings, search), table)
        longest = max([1, *(lag for (*_, lag), record in records.items() if record.edge_confidence >= 0.5)])
        if longest + 2 <= lags or lags == most:
            return longest
        lags = min(2 * lags, most)
