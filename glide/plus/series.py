"""GLIDE+ on a series or a panel: unroll it, learn as from any table, and fold the edges back onto its columns."""

from dataclasses import replace

import numpy as np
import pandas as pd

from glide.edge_tables import pairs_of
from glide.errors import InputError
from glide.plus import steps
from glide.plus.features.trends import Calendar, calendar_of
from glide.plus.features.unrolling import (
    Unrolled,
    between_subjects,
    changing_columns,
    fixed_columns,
    keeps_units,
    within_runs,
)
from glide.plus.verdict.judging import PlusResult
from glide.preparation import Task
from glide.runtime.notes import Note, Weight, naming
from glide.settings import SearchSettings, Settings
from glide.table.gate import FEWEST_ROWS
from glide.table.placing import PlacedTable

_FIRST_AUTOMATIC_LAGS, _MOST_AUTOMATIC_LAGS, _ROWS_FOR_LAG = 3, 12, 4


def learn(task: Task, settings: Settings, search: SearchSettings) -> PlusResult:
    table = task.table
    assert isinstance(table, PlacedTable)
    if search.hidden_causes and table.lags:
        raise InputError("Hidden causes are not modelled across time. Leave out either --hidden-causes or --lags.")
    fixed, calendar = fixed_columns(table), calendar_of(table)
    if search.hidden_causes and fixed:
        raise InputError("Hidden causes are modelled only within subjects. --drop the columns that never change there.")
    if not set(changing_columns(table, calendar)) - set(table.constant):
        raise InputError(
            "No column changes but with the subject or the calendar. Keep one row for each subject, and leave out "
            "--unit and --lags."
        )
    if table.has_units and search.score_type == "auto":
        search = replace(search, score_type="mixed")  # a fixed effect can be taken out of a straight line alone
    result = _within_runs(task, table, calendar, settings, search)
    edges, notes = result.edges, [*result.notes, *calendar.notes]
    if fixed:
        names = sorted((table.names[column] for column in fixed), key=str)
        if len(np.unique(table.places.run)) < FEWEST_ROWS:
            notes.append(
                naming("{} never change within a subject, and the subjects are too few to give them edges.", names)
            )
        else:
            notes.append(naming("{} never change within a subject, so their edges rest on comparing subjects.", names))
            between = _folded(between_subjects(task, table), table, settings, search).edges
            ends = between[["cause", "effect"]]
            is_kept = ends.isin(fixed).any(axis=1) & ~ends.isin(calendar.columns).any(axis=1)
            edges = pd.concat([edges, between[is_kept]], ignore_index=True)
    return replace(result, edges=edges, notes=notes)


def _within_runs(
    task: Task, table: PlacedTable, calendar: Calendar, settings: Settings, search: SearchSettings
) -> PlusResult:
    known, notes = task.constraints, list[str]()
    required_lags = max((lag for _, _, lag in known.required_at), default=0)
    if table.lags == "auto":
        lags = max(_chosen_lags(task, table, calendar, settings, search), required_lags)
        text = f"The edges reach back {_steps(lags)}, so that is the number of lags."
        notes.append(Note(text, Weight.INFORMS))
    elif (lags := table.lags) < required_lags:
        raise InputError(f"The knowledge requires an edge at lag {required_lags}. Give at least so many --lags.")
    result = _folded(unrolled := within_runs(task, table, lags, calendar), table, settings, search)
    if lags and (absent := sorted(set(known.required) - set(pairs_of(result.edges)))):
        # These are required, and were found at no lag.
        task = replace(
            task, constraints=replace(known, required_at=[*known.required_at, *((*own, 0) for own in absent)])
        )
        result = _folded(within_runs(task, table, lags, calendar), table, settings, search)
    if lags:
        text = (
            f"{len(table.places.with_past(lags))} rows have their whole past of {_steps(lags)}, and those are fitted."
        )
        notes.append(Note(text, Weight.DESCRIBES))
    if table.has_units and (words := [own.name for own in unrolled.task.table.columns if own.categorical]):
        text = "A subject's level cannot be taken out of the categories of {}, so edges among them may be false."
        notes.append(naming(text, sorted(words, key=str)))
    return replace(result, notes=[*result.notes, *notes], lags=lags)


def _steps(count: int) -> str:
    return f"{count} step{'s' if count != 1 else ''}"


def _folded(unrolled: Unrolled, table: PlacedTable, settings: Settings, search: SearchSettings) -> PlusResult:
    """The result on the unrolled table, with its edges between the user's columns."""
    search = replace(search, penalty=search.penalty * unrolled.inflation)
    result, (column, lag) = steps.learn(unrolled.task, settings, search), np.array(unrolled.origins).T
    cause, effect = result.edges["cause"], result.edges["effect"]
    edges = result.edges.assign(cause=column[cause], effect=column[effect], lag=lag[cause])
    edges.loc[edges["lag"] > 0, "rests_on"] = "time"
    edges["standard_error"] *= np.sqrt(unrolled.inflation)
    if table.has_units:
        has_units = np.array([keeps_units(own) for own in table.columns])
        lacks_slope = ~has_units[edges["cause"]] | ~has_units[edges["effect"]]
        edges.loc[lacks_slope, ["coefficient", "standard_error"]] = np.nan
    behind_factors = result.behind_factors and column[result.behind_factors].tolist()
    return replace(result, edges=edges, behind_factors=behind_factors)


def _chosen_lags(task: Task, table: PlacedTable, calendar: Calendar, settings: Settings, search: SearchSettings) -> int:
    """The longest lag of a sure edge, in a search that had two lags to spare."""
    most = int(np.clip(np.median(np.bincount(table.places.run)) // _ROWS_FOR_LAG, 1, _MOST_AUTOMATIC_LAGS))
    while most > 1 and len(table.places.with_past(most)) < max(len(table.places.with_past(1)) / 2, 2 * FEWEST_ROWS):
        most -= 1  # gaps leave few rows with so long a past
    lags = min(_FIRST_AUTOMATIC_LAGS, most)
    while True:
        edges = _folded(within_runs(task, table, lags, calendar), table, settings, search).edges
        longest = int(max([1, *edges["lag"][edges["edge_confidence"] >= 0.5]]))
        if longest + 2 <= lags or lags == most or task.stopwatch.is_up():
            return longest
        lags = min(2 * lags, most)
