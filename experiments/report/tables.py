"""Tables of methods against cases, independent of any file format."""

from dataclasses import replace
from typing import Any

import pandas as pd

from experiments.analysis.estimates import growth_exponent
from experiments.analysis.paired_tests import CaseResults, results_by_case
from experiments.analysis.published import published
from experiments.analysis.series import Series, case_of_rows, named_series, of_series
from experiments.config.vocabulary import METRICS
from experiments.exhibits.notes import MARK_NOTES, PUBLISHED_NOTE, comparison_notes, count_range, outcome
from experiments.render.table import Cell, Table


def _cell(results: CaseResults, label: str) -> Cell:
    row = next((row for row in results.rows if row.label == label), None)
    if row is None:
        return Cell("not run")
    if label not in results.values:
        return Cell("" if row.seeds else outcome(row.status))
    failures = f" ({row.status})".replace("_", " ") * (row.status != "ok")
    return Cell(results.text(label) + failures, results.estimate(label).mean, results.is_near_best(label))


def _variants(columns: list[CaseResults], summary: pd.DataFrame) -> list[Any]:
    """A row of the summary for each method that is in any column, in the summary's order."""
    by_label = {row.label: row for results in columns for row in results.rows}
    return [by_label[label] for label in summary["label"].unique() if label in by_label]


def overview_table(name: str, summary: pd.DataFrame, all_series: list[Series], metric: str) -> Table:
    """All methods against all cases."""
    series = named_series(list(dict.fromkeys(case for line in all_series for case in line.cases)))
    table = method_table(name, summary, series, metric)
    return replace(
        table, title=f"{METRICS[metric].title} on every case" + (f": {series.title}" if series.title else "")
    )


def method_table(name: str, summary: pd.DataFrame, series: Series, metric: str) -> Table:
    columns = results_by_case(summary, series, metric)
    rows, notes = [], ["Mean ± 95% interval over each method's own seeds.", *comparison_notes(columns)]
    if better := METRICS[metric].better:
        notes.append(f"{better.capitalize()} is better.")
        notes.append(
            "Bold: the best, and what is both close to it and not clearly worse, on the seeds that they share."
        )
    for variant in _variants(columns, summary):
        cells = [_cell(results, variant.label) for results in columns]
        if any(not cell.text for cell in cells):
            notes.append("Blank: the metric does not apply.")
        for cell, case in zip(cells, series.cases, strict=True):
            if figure := published(case, variant.method, variant.changed, metric):
                cell.text += f" [{figure}]"
                notes.append(PUBLISHED_NOTE + (" Its times are from 64 cores." if metric == "seconds" else ""))
        seeds = count_range(row.seeds for results in columns for row in results.rows if row.label == variant.label)
        rows.append([Cell(variant.label), *cells, Cell(seeds)])
        notes += [f"{text} Never bold." for mark, text in MARK_NOTES.items() if variant.given and mark in variant.label]
    title = f"{METRICS[metric].title}: {series.title}"
    return Table(name, title, ["Method", *series.ticks, "Seeds"], rows, list(dict.fromkeys(notes)))


def difference_table(name: str, summary: pd.DataFrame, series: Series, metric: str) -> Table:
    columns = results_by_case(summary, series, metric)
    rows = []
    for variant in _variants(columns, summary):
        cells = [_cell(results, variant.label) for results in columns]
        for cell, results in zip(cells, columns, strict=True):
            if difference := results.difference(variant.label):
                cell.text = "best" if variant.label == results.best else difference.text(metric, signed=True)
                cell.value = difference.mean
            elif cell.value is not None:
                cell.text, cell.value = "not compared", None
        shared = (
            len(column.values.get(variant.label, {}).keys() & column.values[column.best])
            for column in columns
            if column.best
        )
        rows.append([Cell(variant.label), *cells, Cell(count_range(shared))])
    notes = ["Each method's value minus that of the best: mean ± 95% interval over the seeds that the two share."]
    title = f"{METRICS[metric].title}, paired difference to the best: {series.title}"
    return Table(name, title, ["Method", *series.ticks, "Shared seeds"], rows, notes)


def sortability_table(name: str, summary: pd.DataFrame, series: Series) -> Table:
    """A property of the data, so it is read from the method that ended on most seeds."""
    fullest = summary.sort_values("seeds", kind="stable")
    by_case = dict(zip(case_of_rows(fullest), fullest.itertuples(), strict=True))
    rows = []
    for metric in ("var_sortability", "r2_sortability"):
        cells = [_cell(CaseResults(metric, [by_case[case]]), by_case[case].label) for case in series.cases]
        for cell, case in zip(cells, series.cases, strict=True):
            cell.text += f" [{figure}]" if (figure := published(case, "", {}, metric)) else ""
        rows.append([Cell(METRICS[metric].title), *cells])
    return Table(name, f"Sortability: {series.title}", ["Measure", *series.ticks], rows, [PUBLISHED_NOTE])


def exponent_table(name: str, summary: pd.DataFrame, series: Series) -> Table:
    rows = []
    for label, runs in of_series(summary, series).sort_index().groupby("label", sort=False):
        exponents = [growth_exponent(runs["x"], runs[metric]) for metric in ("seconds", "peak_memory_mb")]
        cells = [Cell("too few sizes") if value is None else Cell(f"{value:.2f}", value) for value in exponents]
        rows.append([Cell(str(label)), *cells])
    notes = [f"The slope of the logarithm against that of the {series.axis}, over the three largest sizes that ended."]
    return Table(name, f"Fitted exponent in {series.axis}: {series.title}", ["Method", "Time", "Memory"], rows, notes)
