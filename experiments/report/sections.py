"""Which figures and tables an experiment gets."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.curves import path_curves, score_curves
from experiments.analysis.departures import standings_of
from experiments.analysis.frames import labelled
from experiments.analysis.paired_tests import fair_metric
from experiments.analysis.series import Series, arrange, case_of_rows
from experiments.analysis.summary import summarise
from experiments.analysis.sweeps import grids_of, parameter_sweeps
from experiments.analysis.tuning import Chosen, at_defaults, choices_of, chosen_for, on_test_seeds
from experiments.config.vocabulary import METRICS
from experiments.exhibits.departures import departures_figure, departures_table
from experiments.exhibits.ranking import ranking_results
from experiments.exhibits.tuning import PATHS_NOTE, SCORES_NOTE, choices_table, curve_drawings
from experiments.render.table import Table
from experiments.render.widths import PAGE, Width
from experiments.report import figures, tables
from experiments.report.ablation import ablation_tables
from experiments.report.agreement import WITHOUT_TRUTH_NOTES, agreement_tables
from experiments.report.groups import figure_groups
from experiments.report.heatmap import heat_maps
from experiments.report.layouts import Drawing, shown_metrics
from experiments.report.single_case import single_case_figures
from experiments.report.studies import STUDY_RESULTS
from experiments.report.sweeps import grid_figures, parameter_figures
from glide.metrics.table import FAIR_METRIC, OF_SCORES

_WITH_DIFFERENCES = ("shd", FAIR_METRIC)


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    figures: dict[str, Figure]
    tables: list[Table]
    notes: tuple[str, ...] = ()


def build_section(runs: pd.DataFrame, width: Width = PAGE, with_figures: bool = True) -> Section:
    """From the runs of one experiment."""
    name, title, layout = runs[["experiment", "title", "layout"]].iloc[runs["order_read"].astype(int).argmin()]
    name = _plain(name)
    if layout in STUDY_RESULTS:
        good = runs[runs["status"] == "ok"]
        return Section(name, title, *(STUDY_RESULTS[layout](name, good, width) if len(good) else ({}, [])))

    tested = on_test_seeds(runs)
    if not len(tested):
        return Section(name, title, {}, [])
    if layout == "ablation" and (paired := ablation_tables(name, tested)):
        return Section(name, title, {}, paired)
    if layout == "departures" and (standings := standings_of(tested)):
        drawn_steps = {name: departures_figure(standings, width)} if with_figures else {}
        return Section(name, title, drawn_steps, [departures_table(name, standings)])
    summary, shown = summarise(tested), shown_metrics(runs)
    all_series = arrange(case_of_rows(summary), in_lines=layout != "heatmap")
    made = []
    if sum(len(series.cases) for series in all_series) > 1:
        # The measure that is fair to all, unless the experiment tabulates others.
        metric = fair if (fair := fair_metric(summary)) in shown.tabulated else shown.tabulated[0]
        made.append(tables.overview_table(f"{name}-overview", summary, all_series, metric))
    diagrams, rankings = ranking_results(f"{name}-ranking", tested, width, with_figures)
    chosen = chosen_for(labelled(at_defaults(runs)), choices_of(runs))
    made += rankings + ([choices_table(f"{name}-tuning", chosen)] if chosen else [])
    for number, series in enumerate(all_series, start=1):
        stem = f"{name}-{number}"
        made += _method_tables(stem, summary, series, shown.tabulated)
        if layout == "sortability":
            made.append(tables.sortability_table(f"{stem}-sortability", summary, series))
        if layout == "scaling" and series.axis != "case":
            made.append(tables.exponent_table(f"{stem}-exponents", summary, series))

    draw = FIGURES_OF_LAYOUT.get(layout, _curves_over_sizes)
    drawn = draw(Drawing(summary, all_series, shown.drawn, width)) if with_figures else {}
    drawn["-ranking"] = diagrams
    if with_figures:
        drawn |= _curves(labelled(at_defaults(runs)), chosen, shown.tabulated, width)
    numbered = {
        f"{name}{ending}" + (f"-{number}" if number > 1 else ""): figure
        for ending, pages in drawn.items()
        for number, figure in enumerate(pages, start=1)
    }
    without_truth = tested[~tested["has_truth"].astype(bool)]
    if without_truth.empty:
        return Section(name, title, numbered, made)
    return Section(name, title, numbered, made + agreement_tables(name, without_truth), WITHOUT_TRUTH_NOTES)


def _heat_maps(drawing: Drawing) -> dict[str, list[Figure]]:
    summary, _, metrics, width = drawing
    return {"" if metric == metrics[0] else f"-{metric}": heat_maps(summary, metric, width) for metric in metrics}


def _curves_over_sizes(drawing: Drawing, scaling: bool = False) -> dict[str, list[Figure]]:
    summary, all_series, metrics, width = drawing
    several = [series for series in all_series if len(series.cases) > 1]
    drawn: dict[str, list[Figure]] = {"": [], "-tradeoff": []}
    grids, several = ([], several) if scaling else grids_of(several)
    for ending, heading, parts in figure_groups(summary):
        for part in parts:
            pages = [page for grid in grids for page in grid_figures(part, grid, metrics, width, heading)]
            pages += figures.metrics_figures(part, several, metrics, width, scaling, heading)
            drawn[ending] = drawn.get(ending, []) + pages
            drawn["-tradeoff"] += figures.tradeoff_figures(part, all_series, width)
    for series in (series for series in all_series if len(series.cases) == 1):
        drawn[""] += single_case_figures(summary, series, metrics, width)
    drawn |= _curves_over_parameters(drawing)
    drawn["-tradeoff"] = drawn.pop("-tradeoff")  # which comes last
    return drawn


def _curves_over_parameters(drawing: Drawing) -> dict[str, list[Figure]]:
    summary, all_series, metrics, width = drawing
    sweeps = list(parameter_sweeps(summary))
    others = summary[~summary["method"].isin([sweep.method for sweep in sweeps])]
    return {
        _plain(f"-{sweep.method}-{sweep.parameter}"): parameter_figures(sweep, others, all_series, metrics, width)
        for sweep in sweeps
    }


def _sweep_alone(drawing: Drawing) -> dict[str, list[Figure]]:
    pages = [page for pages in _curves_over_parameters(drawing).values() for page in pages]
    return {"": pages} if pages else _curves_over_sizes(drawing)


def _plain(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name)


# Each gives the pages of its figures, by the ending of their names.
FIGURES_OF_LAYOUT: dict[str, Callable[[Drawing], dict[str, list[Figure]]]] = {
    "sweep": _sweep_alone,
    "heatmap": _heat_maps,
    "scaling": partial(_curves_over_sizes, scaling=True),
}


def _curves(
    defaults: pd.DataFrame, chosen: list[Chosen], metrics: tuple[str, ...], width: Width
) -> dict[str, list[Figure]]:
    """Several built-in methods have scores, whose curves are drawn only where a reader seems to want them."""
    yours = tuple(defaults.loc[defaults["role"] == "user", "label"])
    of_scores = score_curves(defaults)
    is_wanted = bool(chosen or set(metrics) & set(OF_SCORES)) or any(curve.label in yours for curve in of_scores)
    return {
        "-paths": [draw() for draw in curve_drawings(path_curves(chosen), width, PATHS_NOTE, yours)],
        "-scores": [draw() for draw in curve_drawings(of_scores if is_wanted else [], width, SCORES_NOTE, yours)],
    }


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
