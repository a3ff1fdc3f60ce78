"""Which figures and tables an experiment gets."""

import re
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from experiments.metrics.table import FAIR_METRIC, METRICS
from experiments.report import figures, tables
from experiments.report.cases import Series, arrange, case_of_rows
from experiments.report.frames import summarise
from experiments.report.groups import figure_groups
from experiments.report.heatmap import heat_map
from experiments.report.layouts import shown_metrics
from experiments.report.study_results import STUDY_RESULTS
from experiments.report.tables import Table

_WITH_DIFFERENCES = ("shd", FAIR_METRIC)


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    figures: dict[str, Figure]
    tables: list[Table]


def build_section(runs: pd.DataFrame) -> Section:
    """From the runs of one experiment."""
    name, title, layout = (runs[key].iloc[0] for key in ("experiment", "title", "layout"))
    name = re.sub(r"[^\w.-]", "_", name)
    if layout in STUDY_RESULTS:
        good = runs[runs["status"] == "ok"]
        return Section(name, title, *(STUDY_RESULTS[layout](name, good) if len(good) else ({}, [])))

    summary, shown = summarise(runs), shown_metrics(runs)
    all_series = arrange(case_of_rows(summary), in_lines=layout != "heatmap")
    made = []
    for number, series in enumerate(all_series, start=1):
        stem = f"{name}-{number}"
        made += _method_tables(stem, summary, series, shown.tabulated)
        if layout == "sortability":
            made.append(tables.sortability_table(f"{stem}-sortability", summary, series))
        if layout == "scaling" and series.axis != "case":
            made.append(tables.exponent_table(f"{stem}-exponents", summary, series))

    if layout == "sweep":
        return Section(name, title, {name: figures.sweep_figure(summary, shown.drawn, all_series)}, made)
    if layout == "heatmap":
        names = [name, *(f"{name}-{metric}" for metric in shown.drawn[1:])]
        maps = (heat_map(summary, metric) for metric in shown.drawn)
        return Section(name, title, dict(zip(names, maps, strict=True)), made)
    drawn = {
        f"{name}{ending}": figures.metrics_figure(rows, all_series, shown.drawn, layout == "scaling", heading)
        for ending, heading, rows in figure_groups(summary)
    }
    if ((summary["seeds"] > 0) & (summary["method"] != "empty")).any():
        drawn[f"{name}-tradeoff"] = figures.tradeoff_figure(summary, all_series)
    return Section(name, title, drawn, made)


def _method_tables(stem: str, summary: pd.DataFrame, series: Series, metrics: tuple[str, ...]) -> list[Table]:
    rows = summary[[case in series.cases for case in case_of_rows(summary)]]
    made = []
    for metric in metrics:
        if rows[metric].isna().all() and rows["seeds"].any():
            continue
        made.append(tables.method_table(f"{stem}-{metric}", rows, series, metric))
        if METRICS[metric].better and (metric in _WITH_DIFFERENCES or not set(metrics) & set(_WITH_DIFFERENCES)):
            made.append(tables.difference_table(f"{stem}-{metric}-difference", rows, series, metric))
    return made
