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
    """Where a method with few seeds holds all others to those, a second table has the others on all seeds."""
    every = summary[[case in series.cases for case in case_of_rows(summary)]]
    seeds = len(set().union(*every["tried"]))
    complete = every[~every["label"].isin(every.loc[every["seeds"].between(1, seeds - 1), "label"])]
    has_second = len(complete) < len(every) and complete.loc[complete["seeds"] > 0, "label"].nunique() > 1
    made = []
    for metric in metrics:
        if every[metric].isna().all() and every["seeds"].any():
            continue
        for ending, rows in [("", every), *[("-all_seeds", complete)] * has_second]:
            found = [tables.method_table(f"{stem}-{metric}{ending}", rows, series, metric, seeds)]
            if METRICS[metric].better and (metric in _WITH_DIFFERENCES or not set(metrics) & set(_WITH_DIFFERENCES)):
                found.append(
                    tables.difference_table(f"{stem}-{metric}{ending}-difference", rows, series, metric, seeds)
                )
            for table in found if ending else ():
                table.title += " (the methods that have every seed)"
            made += found
    return made
