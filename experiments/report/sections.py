"""Which figures and tables an experiment gets."""

import re
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from experiments.config.roles import is_users
from experiments.report import figures, tables, tuning_results
from experiments.report.ablation_results import ablation_tables
from experiments.report.cases import Series, arrange, case_of_rows
from experiments.report.contest import fair_metric
from experiments.report.frames import labelled, summarise
from experiments.report.groups import figure_groups
from experiments.report.heatmap import heat_maps
from experiments.report.layouts import shown_metrics
from experiments.report.ranking_results import ranking_results
from experiments.report.single_case import single_case_figures
from experiments.report.study_results import STUDY_RESULTS
from experiments.report.tables import Table
from experiments.report.tuned import at_defaults, choices_of, on_test_seeds
from experiments.report.tuning_results import Chosen, chosen_for
from experiments.widths import PAGE, Width
from glide.metrics.table import FAIR_METRIC, METRICS, OF_SCORES

_WITH_DIFFERENCES = ("shd", FAIR_METRIC)


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    figures: dict[str, Figure]
    tables: list[Table]


def build_section(runs: pd.DataFrame, width: Width = PAGE, with_figures: bool = True) -> Section:
    """From the runs of one experiment."""
    name, title, layout = (runs[key].iloc[0] for key in ("experiment", "title", "layout"))
    name = re.sub(r"[^\w.-]", "_", name)
    if layout in STUDY_RESULTS:
        good = runs[runs["status"] == "ok"]
        return Section(name, title, *(STUDY_RESULTS[layout](name, good, width) if len(good) else ({}, [])))

    tested = on_test_seeds(runs)
    if not len(tested):
        return Section(name, title, {}, [])
    if layout == "ablation" and (paired := ablation_tables(name, tested)):
        return Section(name, title, {}, paired)
    summary, shown = summarise(tested), shown_metrics(runs)
    all_series = arrange(case_of_rows(summary), in_lines=layout != "heatmap")
    made = []
    if sum(len(series.cases) for series in all_series) > 1:
        # The measure that is fair to all, unless the experiment tabulates others.
        metric = fair if (fair := fair_metric(summary)) in shown.tabulated else shown.tabulated[0]
        made.append(tables.overview_table(f"{name}-overview", summary, all_series, metric))
    diagrams, rankings = ranking_results(f"{name}-ranking", tested, width, with_figures)
    chosen = chosen_for(labelled(at_defaults(runs)), choices_of(runs))
    made += rankings + ([tuning_results.choices_table(f"{name}-tuning", chosen)] if chosen else [])
    for number, series in enumerate(all_series, start=1):
        stem = f"{name}-{number}"
        made += _method_tables(stem, summary, series, shown.tabulated)
        if layout == "sortability":
            made.append(tables.sortability_table(f"{stem}-sortability", summary, series))
        if layout == "scaling" and series.axis != "case":
            made.append(tables.exponent_table(f"{stem}-exponents", summary, series))

    drawn = _figures(summary, all_series, layout, shown.drawn, width) if with_figures else {}
    drawn["-ranking"] = diagrams
    if with_figures:
        drawn |= _curves(labelled(at_defaults(runs)), chosen, shown.tabulated, width)
    numbered = {
        f"{name}{ending}" + f"-{number}" * (number > 1): figure
        for ending, pages in drawn.items()
        for number, figure in enumerate(pages, start=1)
    }
    return Section(name, title, numbered, made)


def _figures(
    summary: pd.DataFrame, all_series: list[Series], layout: str, metrics: tuple[str, ...], width: Width
) -> dict[str, list[Figure]]:
    """The pages of each figure, by the ending of its name."""
    if layout == "sweep":
        return {"": figures.sweep_figures(summary, all_series, metrics, width)}
    if layout == "heatmap":
        return {f"-{metric}" * (metric != metrics[0]): heat_maps(summary, metric, width) for metric in metrics}
    several = [series for series in all_series if len(series.cases) > 1]
    drawn: dict[str, list[Figure]] = {"": [], "-tradeoff": []}
    for ending, heading, parts in figure_groups(summary):
        for part in parts:
            pages = figures.metrics_figures(part, several, metrics, width, layout == "scaling", heading)
            drawn[ending] = drawn.get(ending, []) + pages
            drawn["-tradeoff"] += figures.tradeoff_figures(part, all_series, width)
    for series in (series for series in all_series if len(series.cases) == 1):
        drawn[""] += single_case_figures(summary, series, metrics, width)
    drawn["-tradeoff"] = drawn.pop("-tradeoff")  # which comes last
    return drawn


def _curves(
    defaults: pd.DataFrame, chosen: list[Chosen], metrics: tuple[str, ...], width: Width
) -> dict[str, list[Figure]]:
    """Several built-in methods have scores, whose curves are drawn only where a reader seems to want them."""
    of_scores = tuning_results.score_curves(defaults)
    is_wanted = bool(chosen or set(metrics) & set(OF_SCORES)) or any(is_users(curve.method) for curve in of_scores)
    yours = tuple(defaults.loc[defaults["method"].map(is_users), "label"])
    return {
        "-paths": tuning_results.curve_figures(
            tuning_results.path_curves(chosen), width, tuning_results.OF_PATHS, yours
        ),
        "-scores": tuning_results.curve_figures(of_scores * is_wanted, width, tuning_results.OF_SCORES, yours),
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
