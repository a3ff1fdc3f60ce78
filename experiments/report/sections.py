"""Which figures and tables an experiment gets."""

import re
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from experiments.report import figures, tables
from experiments.report.cases import arrange, case_of_rows
from experiments.report.frames import summarise
from experiments.report.study_results import STUDY_RESULTS
from experiments.report.tables import Table

_DRAWN = ("shd", "spurious_rate", "seconds")
_TABULATED = ("shd", "cpdag_shd", "spurious_rate", "seconds")
_COSTS = ("seconds", "peak_memory_mb")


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

    summary, seeds = summarise(runs), runs["seed"].nunique()
    all_series = arrange(case_of_rows(summary))
    made = []
    for number, series in enumerate(all_series, start=1):
        stem = f"{name}-{number}"
        for metric in ("shd", "cpdag_shd", *_COSTS) if layout == "scaling" else _TABULATED:
            made.append(tables.method_table(f"{stem}-{metric}", summary, series, metric, seeds))
        if layout == "sortability":
            made.append(tables.sortability_table(f"{stem}-sortability", summary, series))
        if layout == "scaling" and series.axis != "case":
            made.append(tables.exponent_table(f"{stem}-exponents", summary, series))

    if layout == "sweep":
        return Section(name, title, {name: figures.sweep_figure(summary, _DRAWN, all_series)}, made)
    scaling = layout == "scaling"
    drawn = {name: figures.metrics_figure(summary, all_series, _COSTS if scaling else _DRAWN, scaling)}
    if ((summary["seeds"] > 0) & (summary["method"] != "empty")).any():
        drawn[f"{name}-tradeoff"] = figures.tradeoff_figure(summary, all_series)
    return Section(name, title, drawn, made)
