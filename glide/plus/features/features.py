"""The columns as the search reads them: on which scale, with what in their gaps, and from which site."""

from dataclasses import dataclass, replace

import numpy as np

from glide.errors import InputError
from glide.plus.features.curves import in_a_curve
from glide.plus.features.scales import Scales, as_recorded, choose_scales
from glide.preparation import Task, prepare_problem
from glide.runtime.ablation import is_on
from glide.runtime.notes import Note, arranged
from glide.scores.protocol import ScoreInputs
from glide.settings import Settings
from glide.stages import Problem
from glide.stats.columns import Columns
from glide.table.missing import with_gaps_matched
from glide.table.table import Column, Table


@dataclass(frozen=True)
class Features:
    """The rows are sorted by site, so that each site is one run of them."""

    task: Task
    problem: Problem  # its columns are on the scales that they have as parents
    scales: Scales

    def inputs(self, penalty: float, columns: Columns | None = None) -> ScoreInputs:
        problem = self.problem
        return ScoreInputs(
            columns or problem.columns,
            problem.sites,
            penalty,
            problem.threads,
            targets=problem.targets,
            pooled=problem.pooled,
        )

    def notes(self) -> list[str]:
        columns = [self.task.table.columns[self.problem.columns.source[node]] for node in self.scales.spikes]
        return arranged(_note_on_spike(column) for column in sorted(columns, key=lambda column: str(column.name)))


def make_features(task: Task, settings: Settings, score_type: str) -> Features:
    """A score that was asked for by name reads the columns as they were recorded."""
    table = task.table
    _check_score_applies(table, score_type)
    chooses_scales = score_type == "auto" and not table.summaries
    if table.sites is not None and (np.diff(table.sites) < 0).any():
        table = table.on_rows(np.argsort(table.sites, kind="stable"))
    # The choice of scales draws missing numbers anew, but not missing categories.
    if not chooses_scales or any(column.categorical and column.filled is not None for column in table.columns):
        table = with_gaps_matched(table)
    task = replace(task, table=table)
    problem = prepare_problem(task, settings)
    if task.past:
        problem = replace(problem, columns=_allowing_for_autocorrelation(problem.columns))
    if not chooses_scales:
        return Features(task, problem, as_recorded(problem.columns, problem.missing))
    with task.stopwatch("scales"):
        columns = problem.columns
        # Imputed values, pooled sites and the memory of a series would each pass for a curve.
        if problem.missing is None and problem.sites is None and not task.past and is_on("curves_of_pairs"):
            columns = replace(columns, non_normality=np.where(in_a_curve(columns), np.inf, columns.non_normality))
        scales = choose_scales(columns, problem.missing, problem.sites, task.seed, task.threads)
        return Features(task, replace(problem, columns=scales.as_parents(problem.sites)), scales)


def _allowing_for_autocorrelation(columns: Columns) -> Columns:
    """An autocorrelated series has few independent values, so by chance it looks further from Gaussian."""
    memory = np.array([np.mean(own[1:] * own[:-1]) if len(own) else 0.0 for own in columns.values])
    cubed = np.minimum(np.abs(memory), 0.99) ** 3
    return replace(columns, non_normality=columns.non_normality * (1 - cubed) / (1 + cubed))


def _check_score_applies(table: Table, score_type: str) -> None:
    if table.summaries and score_type not in ("auto", "linear", "mixed"):
        raise InputError(f"The {score_type} score needs rows. From summaries, score_type can be auto, linear or mixed.")
    aside = {*table.constant, *table.copy_of}
    has_categories = any(column.categorical for i, column in enumerate(table.columns) if i not in aside)
    if score_type in ("linear", "nonlinear") and has_categories:
        raise InputError(
            f"The {score_type} score needs continuous columns only. Use the mixed score, or declare the columns "
            "continuous."
        )


def _note_on_spike(column: Column) -> Note:
    values, counts = np.unique(column.values, return_counts=True)
    value = f"{values[counts.argmax()]:g}"
    text = (
        f"{column.name!r} is {value} in {counts.max()} rows, in which the related columns are "
        f"about average. It is used as it is; if it stands for no reading, say so with --missing={value}."
    )
    return Note(text, kind="spike", column=column.name)
