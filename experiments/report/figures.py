"""Figures of how methods did."""

import json
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.metrics.table import METRICS
from experiments.report.canvas import panel_rows, plain_log_ticks, say_if_empty
from experiments.report.cases import Series, case_of_rows
from experiments.report.contest import Contest, fair_metric
from experiments.report.ranking import draw_ranking
from experiments.report.style import BLUE, GREEN, ORANGE, RED, styles_for
from experiments.report.tables import count_range, growth_exponent

_LETTERS_ACROSS = 150  # of the ticks of all panels in a row
_TIMEOUT: dict[str, Any] = {"marker": "x", "linestyle": "none", "markersize": 7, "markeredgewidth": 2}


def _of_series(summary: pd.DataFrame, series: Series) -> pd.DataFrame:
    """With a column `x`."""
    place = {case: i if series.axis == "case" else getattr(case, series.axis) for i, case in enumerate(series.cases)}
    placed = summary.assign(x=[place.get(case, np.nan) for case in case_of_rows(summary)])
    return placed.dropna(subset="x").sort_values("x", kind="stable")


def _styles(summary: pd.DataFrame) -> dict[str, dict[str, Any]]:
    shown = summary[(summary["seeds"] > 0) | summary["timed_out_at"].notna()]
    return styles_for(zip(shown["method"], shown["label"], strict=True))


def _seed_remark(summary: pd.DataFrame, label: str) -> str:
    """For a method that has a point over fewer seeds than others have."""
    counts = summary.loc[(summary["label"] == label) & (summary["seeds"] > 0), "seeds"]
    if not len(counts) or counts.min() == summary["seeds"].max():
        return ""
    span = count_range(counts)
    return f", {span} seed" + "s" * (span != "1")


def _draw(panel: Axes, rows: pd.DataFrame, metric: str, style: dict[str, Any], joined: bool) -> None:
    """Means with their 95% band, or with bars where the points are not on a line."""
    x, mean, interval = (rows[key].to_numpy(float) for key in ("x", metric, f"{metric}_ci95"))
    if np.isnan(mean).all():
        return
    low, high = np.maximum(mean - interval, mean / 3 if METRICS[metric].is_cost else 0), mean + interval
    high = np.minimum(high, METRICS[metric].most or np.inf)
    if joined:
        panel.fill_between(x, low, high, color=style["color"], alpha=0.08, linewidth=0)
    else:
        panel.vlines(x, low, high, color=style["color"], linewidth=1)
    panel.plot(x, mean, clip_on=False, **(style if joined else style | {"linestyle": "none"}))


def _finish(panel: Axes, metric: str, means: pd.Series, has_runs: bool = False) -> None:
    say_if_empty(panel, "Does not apply" if has_runs else "No run has ended well yet")
    panel.set_ylabel(METRICS[metric].title)
    if not panel.has_data():
        return
    if METRICS[metric].is_cost:
        panel.set_yscale("log")
    elif METRICS[metric].most is None and means.max() > max(200, 20 * means.min()):
        # One poor method would flatten all others on a linear axis.
        panel.set_yscale("symlog", linthresh=10, linscale=0.6)
        panel.set_ylim(0 if means.min() < 20 else means.min() / 2, 2 * means.max())
    else:
        panel.set_ylim(0, max(1.0, min(panel.get_ylim()[1], 1.5 * means.max())))
    if panel.get_yscale() != "linear":
        plain_log_ticks(panel.yaxis)


def metrics_figure(
    summary: pd.DataFrame, all_series: Sequence[Series], metrics: Sequence[str], scaling: bool, heading: str
) -> Figure:
    """A row for each series and a panel for each metric."""
    styles = _styles(summary)
    legend = {label + _seed_remark(summary, label): style for label, style in styles.items()}
    timeouts = {"timeout, at its limit": _TIMEOUT | {"color": "0.3"}} if summary["timed_out_at"].notna().any() else {}
    bars = [len(_of_series(summary, series)) * (len(series.cases) == 1) for series in all_series]
    figure, grid = panel_rows([series.title for series in all_series], len(metrics), legend | timeouts, heading, bars)
    for series, panels in zip(all_series, grid, strict=True):
        placed, named = _of_series(summary, series), series.axis == "case"
        for metric, panel in zip(metrics, panels, strict=True):
            # The empty graph takes no time and has no spurious edge, which says nothing.
            shown = (
                placed
                if metric.endswith("shd") or placed["method"].eq("empty").all()
                else placed[placed["method"] != "empty"]
            )
            if len(series.cases) == 1:
                draw_ranking(panel, shown, metric, styles)
                say_if_empty(panel, "Does not apply" if placed["seeds"].any() else "No run has ended well yet")
                continue
            for number, (label, style) in enumerate(styles.items()):
                rows = shown[shown["label"] == label]
                if named:
                    rows = rows.assign(x=rows["x"] + 0.7 * ((number + 0.5) / len(styles) - 0.5))
                _draw(panel, rows, metric, style, joined=not named)
                if metric == "seconds" and rows["timed_out_at"].notna().any():
                    panel.plot(rows["x"], rows["timed_out_at"], color=style["color"], **_TIMEOUT)
            _finish(panel, metric, shown[metric], has_runs=placed["seeds"].any())
            _label_x(panel, series, scaling, _LETTERS_ACROSS // len(metrics))
            if scaling:
                _title_with_exponents(panel, placed, metric)
    return figure


def _label_x(panel: Axes, series: Series, logarithmic: bool, letters_across: int) -> None:
    if series.axis == "case":
        ticks = [textwrap.fill(tick, 16) for tick in series.ticks]
        widest = max(len(line) for tick in ticks for line in tick.split("\n"))
        is_crowded = len(ticks) > 4 or len(ticks) * widest > letters_across
        tilt: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        panel.set_xticks(
            range(len(ticks)), [textwrap.fill(tick, 26) for tick in series.ticks] if tilt else ticks, **tilt
        )
        panel.set_xticks(np.arange(len(series.cases) + 1) - 0.5, minor=True)
        panel.set_xlim(-0.5, len(series.cases) - 0.5)
        panel.tick_params(axis="x", which="minor", length=0)
        panel.grid(False, axis="x")
        panel.grid(True, axis="x", which="minor")
        return
    sizes = [getattr(case, series.axis) for case in series.cases]
    if (logarithmic or max(sizes) > 20 * min(sizes)) and min(sizes) > 0:
        panel.set_xscale("log")
        plain_log_ticks(panel.xaxis)
    panel.set_xticks(sizes[:: -(-len(sizes) // 7)])
    panel.set_xlabel(series.axis.capitalize())


def _title_with_exponents(panel: Axes, rows: pd.DataFrame, metric: str) -> None:
    exponents = {
        name: growth_exponent(points["x"], points[metric]) for name, points in rows.groupby("method", sort=False)
    }
    fitted = ", ".join(f"{name} {value:.2f}" for name, value in exponents.items() if value is not None)
    panel.set_title(textwrap.fill(f"Fitted exponent: {fitted}", 70) if fitted else "")


def tradeoff_figure(summary: pd.DataFrame, all_series: Sequence[Series]) -> Figure:
    """Accuracy against time, on the largest case of each series that most methods finished."""
    fitted = summary[(summary["seeds"] > 0) & (summary["method"] != "empty")]
    styles = {label: style | {"linestyle": "none"} for label, style in _styles(summary).items()}
    chosen = [_of_largest_common_case(_of_series(fitted, series)) for series in all_series]
    drawn = {label for placed in chosen for label in placed["label"]}
    styles = {label: style for label, style in styles.items() if label in drawn}
    columns = min(len(all_series), 3)
    titles = ["Accuracy against time"] + [""] * ((len(all_series) - 1) // columns)
    figure, grid = panel_rows(titles, columns, styles)
    panels = [panel for row in grid for panel in row]
    for series, placed, panel in zip(all_series, chosen, panels, strict=False):
        measure, means = fair_metric(placed), []
        if len(placed):
            tick = series.ticks[series.cases.index(case_of_rows(placed)[0])]
            panel.set_title(textwrap.fill(series.title if tick in series.title else f"{series.title}: {tick}", 48))
            errors, seconds = (Contest(metric, list(placed.itertuples())) for metric in (measure, "seconds"))
            for label in filter(seconds.values.__contains__, errors.values):
                means.append(errors.estimate(label).mean)
                panel.plot(seconds.estimate(label).mean, means[-1], clip_on=False, **styles[label])
            panel.set_xscale("log")
            plain_log_ticks(panel.xaxis)
        panel.set_xlabel("Seconds")
        _finish(panel, measure, pd.Series(means, dtype=float))
    for spare in panels[len(all_series) :]:
        spare.set_visible(False)
    return figure


def _of_largest_common_case(placed: pd.DataFrame) -> pd.DataFrame:
    counts = placed["x"].value_counts()
    return placed[placed["x"] == counts[counts > 2 / 3 * counts.max()].index.max()] if len(placed) else placed


def sweep_figure(summary: pd.DataFrame, metrics: Sequence[str], all_series: Sequence[Series]) -> Figure:
    """Against m, with a line for each γ; a row for each case and method."""
    parameters = summary["parameters"].map(json.loads)
    summary = summary.assign(
        x=[given.get("n_priors", 0) for given in parameters], gamma=[given.get("gamma", 0) for given in parameters]
    ).sort_values("x", kind="stable")
    looks = [(BLUE, "o", "-"), (ORANGE, "s", "--"), (GREEN, "^", "-."), (RED, "D", ":")]
    styles = {
        f"γ = {gamma:g}": dict(zip(("color", "marker", "linestyle"), looks[i % len(looks)], strict=True), markersize=4)
        for i, gamma in enumerate(sorted(summary["gamma"].unique()))
    }
    blocks = []
    for series in all_series:
        for case, tick in zip(series.cases, series.ticks, strict=True):
            place = series.title if len(series.cases) == 1 else f"{series.title}, {tick}"
            for _, placed in summary[[case == other for other in case_of_rows(summary)]].groupby("method"):
                blocks.append((f"{placed['name_shown'].iloc[0]}: {place}", placed))
    figure, grid = panel_rows([title for title, _ in blocks], len(metrics), styles)
    for (_, placed), panels in zip(blocks, grid, strict=True):
        for metric, panel in zip(metrics, panels, strict=True):
            for gamma, rows in placed.groupby("gamma"):
                _draw(panel, rows, metric, styles[f"γ = {gamma:g}"], joined=True)
            _finish(panel, metric, placed[metric])
            panel.set_xlabel("Priors m")
            panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    return figure
