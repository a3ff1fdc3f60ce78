"""Tables of methods against cases, independent of any file format."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from experiments.report.cases import Series, case_of_rows, named_series
from experiments.report.contest import Contest
from experiments.report.frames import COUNT_MARK, SITES_MARK, TARGETS_MARK, TRUTH_MARK
from experiments.report.published import published
from experiments.report.timing import usual_hardware
from glide.metrics.table import METRICS

MARK_NOTES = {
    TRUTH_MARK: f"{TRUTH_MARK} Given the true Markov blankets.",
    SITES_MARK: f"{SITES_MARK} Given the site of each row.",
    TARGETS_MARK: f"{TARGETS_MARK} Given the site of each row and the targets of each site.",
    COUNT_MARK: f"{COUNT_MARK} Given the number of true edges.",
}
PUBLISHED_NOTE = "[x] The paper's figure."


@dataclass
class Cell:
    text: str
    value: float | None = None  # to sort by
    bold: bool = False


@dataclass
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)
    naming_columns: int = 1  # the first columns, which say what a row is about
    in_sections: bool = False  # whether the rows with the same first cell belong together
    groups: list[str] = field(default_factory=list)  # a heading above each column, which neighbours may share

    @property
    def flat_header(self) -> list[str]:
        groups = self.groups or [""] * len(self.header)
        return [f"{group}: {title}" if group else title for group, title in zip(groups, self.header, strict=True)]


def mark_notes(labels: Iterable[str]) -> list[str]:
    """What the marks in these labels mean."""
    text = "".join(labels)
    return [note for mark, note in MARK_NOTES.items() if mark in text]


def outcome(status: str) -> str:
    """From "3 timeout" to "timeout"; several kinds keep their counts."""
    return (status if "," in status else status.lstrip("0123456789 ")).replace("_", " ")


def contests(summary: pd.DataFrame, series: Series, metric: str) -> list[Contest]:
    """One for each case of the series."""
    rows = list(zip(summary.itertuples(), case_of_rows(summary), strict=True))
    return [Contest(metric, [row for row, of_row in rows if of_row == case]) for case in series.cases]


def _cell(contest: Contest, label: str) -> Cell:
    row = next((row for row in contest.rows if row.label == label), None)
    if row is None:
        return Cell("not run")
    if label not in contest.values:
        return Cell("" if row.seeds else outcome(row.status))
    failures = f" ({row.status})".replace("_", " ") * (row.status != "ok")
    return Cell(contest.text(label) + failures, contest.estimate(label).mean, contest.is_near_best(label))


def count_range(counts: Iterable[int]) -> str:
    """Such as "3" or "1 to 3". Cases without a result do not count."""
    found = [count for count in counts if count] or [0]
    return str(min(found)) if min(found) == max(found) else f"{min(found)} to {max(found)}"


def _variants(columns: list[Contest], summary: pd.DataFrame) -> list[Any]:
    """A row of the summary for each method that is in any column, in the summary's order."""
    by_label = {row.label: row for contest in columns for row in contest.rows}
    return [by_label[label] for label in summary["label"].unique() if label in by_label]


def hardware_notes(columns: list[Contest]) -> list[str]:
    """For times and memory: on what they were measured, and which methods had anything else."""
    rows = [row for contest in columns if METRICS[contest.metric].is_cost for row in contest.rows if row.hardware]
    usual, others = usual_hardware(row.hardware for row in rows), defaultdict(list)
    for row in (row for row in rows if row.hardware != usual):
        others[row.hardware].append(row.label)
    notes = [f"Timed on {usual}."] * bool(rows)
    notes += [f"Some or all cases on {own}: {', '.join(dict.fromkeys(labels))}." for own, labels in others.items()]
    return notes + ["Only those that had the commonest hardware of a case can be bold."] * bool(others)


def contest_notes(columns: list[Contest]) -> list[str]:
    notes = hardware_notes(columns)
    if any(contest.one_table for contest in columns):
        notes.append("Where all seeds repeat one table, an interval shows only the method's own randomness.")
    if any(contest.best is None and contest.leader_among(contest.rivals) for contest in columns):
        notes.append("Nothing is bold where the leading methods share no seed.")
    return notes


def overview_table(name: str, summary: pd.DataFrame, all_series: list[Series], metric: str) -> Table:
    """All methods against all cases."""
    series = named_series(list(dict.fromkeys(case for own in all_series for case in own.cases)))
    table = method_table(name, summary, series, metric)
    return replace(table, title=f"{METRICS[metric].title} on every case" + f": {series.title}" * bool(series.title))


def method_table(name: str, summary: pd.DataFrame, series: Series, metric: str) -> Table:
    columns = contests(summary, series, metric)
    rows, notes = [], ["Mean ± 95% interval over each method's own seeds.", *contest_notes(columns)]
    if better := METRICS[metric].better:
        notes.append(f"{better.capitalize()} is better.")
        notes.append(
            "Bold: the best, and what is both close to it and not clearly worse, on the seeds that they share."
        )
    for variant in _variants(columns, summary):
        cells = [_cell(contest, variant.label) for contest in columns]
        notes += ["Blank: the metric does not apply."] * any(not cell.text for cell in cells)
        for cell, case in zip(cells, series.cases, strict=True):
            if figure := published(case, variant.method, variant.changed, metric):
                cell.text += f" [{figure}]"
                notes.append(PUBLISHED_NOTE + (" Its times are from 64 cores." if metric == "seconds" else ""))
        seeds = count_range(row.seeds for contest in columns for row in contest.rows if row.label == variant.label)
        rows.append([Cell(variant.label), *cells, Cell(seeds)])
        notes += [f"{text} Never bold." for mark, text in MARK_NOTES.items() if variant.given and mark in variant.label]
    title = f"{METRICS[metric].title}: {series.title}"
    return Table(name, title, ["Method", *series.ticks, "Seeds"], rows, list(dict.fromkeys(notes)))


def difference_table(name: str, summary: pd.DataFrame, series: Series, metric: str) -> Table:
    columns = contests(summary, series, metric)
    rows = []
    for variant in _variants(columns, summary):
        cells = [_cell(contest, variant.label) for contest in columns]
        for cell, contest in zip(cells, columns, strict=True):
            if difference := contest.difference(variant.label):
                cell.text = "best" if variant.label == contest.best else difference.text(metric, signed=True)
                cell.value = difference.mean
            elif cell.value is not None:
                cell.text, cell.value = "not compared", None
        shared = (len(own.values.get(variant.label, {}).keys() & own.values[own.best]) for own in columns if own.best)
        rows.append([Cell(variant.label), *cells, Cell(count_range(shared))])
    notes = ["Each method's value less that of the best: mean ± 95% interval over the seeds that the two share."]
    title = f"{METRICS[metric].title}, paired difference to the best: {series.title}"
    return Table(name, title, ["Method", *series.ticks, "Shared seeds"], rows, notes)


def sortability_table(name: str, summary: pd.DataFrame, series: Series) -> Table:
    """A property of the data, so it is read from the method that ended on most seeds."""
    fullest = summary.sort_values("seeds", kind="stable")
    by_case = dict(zip(case_of_rows(fullest), fullest.itertuples(), strict=True))
    rows = []
    for metric in ("var_sortability", "r2_sortability"):
        cells = [_cell(Contest(metric, [by_case[case]]), by_case[case].label) for case in series.cases]
        for cell, case in zip(cells, series.cases, strict=True):
            cell.text += f" [{figure}]" if (figure := published(case, "", {}, metric)) else ""
        rows.append([Cell(METRICS[metric].title), *cells])
    return Table(name, f"Sortability: {series.title}", ["Measure", *series.ticks], rows, [PUBLISHED_NOTE])


def exponent_table(name: str, summary: pd.DataFrame, series: Series) -> Table:
    in_series = summary[[case in series.cases for case in case_of_rows(summary)]]
    rows = []
    for label, runs in in_series.groupby("label", sort=False):
        exponents = [growth_exponent(runs[series.axis], runs[metric]) for metric in ("seconds", "peak_memory_mb")]
        cells = [Cell("too few sizes") if value is None else Cell(f"{value:.2f}", value) for value in exponents]
        rows.append([Cell(str(label)), *cells])
    notes = [f"The slope of the logarithm against that of the {series.axis}, over the three largest sizes that ended."]
    return Table(name, f"Fitted exponent in {series.axis}: {series.title}", ["Method", "Time", "Memory"], rows, notes)


def growth_exponent(sizes: pd.Series, values: pd.Series) -> float | None:
    """The largest sizes only: fixed costs flatten the small ones."""
    points = sorted((size, value) for size, value in zip(sizes, values, strict=True) if value > 0)[-3:]
    if len(points) < 2:
        return None
    x, y = np.log(np.array(points, dtype=float)).T
    return float(np.polyfit(x, y, 1)[0])
