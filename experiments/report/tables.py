"""Tables of methods against cases, independent of any file format."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from experiments.report.cases import Series, case_of_rows
from experiments.report.frames import SITES_MARK, TRUTH_MARK
from experiments.report.published import published

METRIC_TITLES = {
    "shd": "SHD",
    "cpdag_shd": "CPDAG SHD",
    "spurious_rate": "Spurious rate (%)",
    "seconds": "Seconds",
    "peak_memory_mb": "Peak memory (MB)",
    "var_sortability": "Var-sortability",
    "r2_sortability": "R²-sortability",
}
MARK_NOTES = {
    TRUTH_MARK: f"{TRUTH_MARK} Given the true Markov blankets.",
    SITES_MARK: f"{SITES_MARK} Given the site of each row.",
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


def number(value: float, metric: str) -> str:
    if metric.endswith("sortability") or (metric == "seconds" and value < 10):
        return f"{value:.3f}" if metric == "seconds" and value < 0.1 else f"{value:.2f}"
    return f"{value:.0f}" if metric == "peak_memory_mb" else f"{value:.1f}"


def estimate(row: Any, metric: str) -> str:
    mean, interval = getattr(row, metric), getattr(row, f"{metric}_ci95")
    return number(mean, metric) + ("" if np.isnan(interval) else f" ± {number(interval, metric)}")


def outcome(status: str) -> str:
    """From "3 timeout" to "timeout"; several kinds keep their counts."""
    return (status if "," in status else status.lstrip("0123456789 ")).replace("_", " ")


def _cell(row: Any, metric: str, seeds: int) -> Cell:
    if row is None:
        return Cell("not run")
    if not row.seeds or np.isnan(getattr(row, metric)):
        return Cell("not measured" if row.seeds else outcome(row.status))
    text = estimate(row, metric)
    if row.seeds < seeds:
        text += (
            f" ({row.seeds} of {seeds} seeds"
            + ("" if row.status == "ok" else f"; {row.status}".replace("_", " "))
            + ")"
        )
    return Cell(text, getattr(row, metric))


def method_table(name: str, summary: pd.DataFrame, series: Series, metric: str, seeds: int) -> Table:
    """The best mean of each column is bold. Methods with extra information and the empty graph do not compete."""
    by_place = {(row.label, case): row for row, case in zip(summary.itertuples(), case_of_rows(summary), strict=True)}
    rows, competing, notes = [], [], [f"Mean ± 95% interval over {seeds} seeds." if seeds > 1 else "One seed."]
    for label in summary["label"].unique():
        found = [by_place.get((label, case)) for case in series.cases]
        if not any(found):
            continue
        variant = next(filter(None, found))
        cells = [_cell(row, metric, seeds) for row in found]
        for cell, case in zip(cells, series.cases, strict=True):
            if figure := published(case, variant.method, variant.changed, metric):
                cell.text += f" [{figure}]"
                notes.append(PUBLISHED_NOTE + (" Its times are from 64 cores." if metric == "seconds" else ""))
        rows.append([Cell(label), *cells])
        notes += [f"{text} Never bold." for mark, text in MARK_NOTES.items() if variant.given and mark in label]
        if not variant.given and variant.method != "empty":
            competing.append(cells)
    for column in zip(*competing, strict=True):
        values = [cell.value for cell in column if cell.value is not None]
        for cell in column:
            cell.bold = cell.value is not None and number(cell.value, metric) == number(min(values), metric)
    title = f"{METRIC_TITLES[metric]}: {series.title}"
    return Table(name, title, ["Method", *series.ticks], rows, list(dict.fromkeys(notes)))


def sortability_table(name: str, summary: pd.DataFrame, series: Series) -> Table:
    """A property of the data, so it is read from the method that ended on most seeds."""
    fullest = summary.sort_values("seeds", kind="stable")
    by_case = dict(zip(case_of_rows(fullest), fullest.itertuples(), strict=True))
    rows = []
    for metric in ("var_sortability", "r2_sortability"):
        cells = [_cell(by_case[case], metric, by_case[case].seeds) for case in series.cases]
        for cell, case in zip(cells, series.cases, strict=True):
            cell.text += f" [{figure}]" if (figure := published(case, "", {}, metric)) else ""
        rows.append([Cell(METRIC_TITLES[metric]), *cells])
    return Table(name, f"Sortability: {series.title}", ["Measure", *series.ticks], rows, [PUBLISHED_NOTE])


def exponent_table(name: str, summary: pd.DataFrame, series: Series) -> Table:
    own = summary[[case in series.cases for case in case_of_rows(summary)]]
    rows = []
    for label, runs in own.groupby("label", sort=False):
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
