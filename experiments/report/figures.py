"""Figures of how methods did, over several cases."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.estimates import growth_exponent
from experiments.analysis.paired_tests import fair_metric
from experiments.analysis.series import Series, case_of_rows, of_series
from experiments.config.case_names import OF_SIMULATOR
from experiments.config.vocabulary import METRICS
from experiments.exhibits.metric_sheet import MetricSheet
from experiments.exhibits.notes import mark_notes
from experiments.exhibits.points import Measure, draw_methods, name_methods, scale_values
from experiments.exhibits.series_axes import label_x, ticks_height
from experiments.render.axes import plain_log_ticks
from experiments.render.canvas import LINE_HEIGHT, MOST_HEIGHT, in_pages, say_if_empty, wrapped
from experiments.render.style import Style, styles_for
from experiments.render.widths import Width
from glide.metrics.table import WITHOUT_TRUTH

_ROW_HEIGHT, Y_AXIS_WIDTH = 1.45, 0.55  # inches


class _Row(NamedTuple):
    """Of panels."""

    title: str
    series: Series
    placed: pd.DataFrame
    metrics: Sequence[str]


def styles_of(summary: pd.DataFrame) -> dict[str, Style]:
    shown = summary[(summary["seeds"] > 0) | summary["timed_out_at"].notna()]
    return styles_for(zip(shown["method"], shown["label"], strict=True))


def without_empty_graph(rows: pd.DataFrame, metric: str) -> pd.DataFrame:
    """It takes no time and has no spurious edge, which says nothing."""
    is_a_floor = metric.endswith("shd") or metric in WITHOUT_TRUTH or not METRICS[metric].is_count
    return rows if is_a_floor or rows["method"].eq("empty").all() else rows[rows["method"] != "empty"]


def metrics_figures(
    summary: pd.DataFrame,
    all_series: Sequence[Series],
    metrics: Sequence[str],
    width: Width,
    scaling: bool,
    heading: str,
) -> list[Figure]:
    """A panel for each series and metric, on as many pages as that takes."""
    # Named cases need twice the room of a line, so they get figures of their own.
    figures = []
    for are_named, most_panels in ((False, width.panels), (True, width.panels // 2)):
        rows = [
            _Row(series.title * (number == 0), series, placed, part)
            for series in all_series
            if (series.axis == "case") == are_named and len(placed := of_series(summary, series))
            for number, part in enumerate(in_pages(metrics, most_panels))
        ]
        figures += _paged(rows, styles_of(summary), width, scaling, heading)
    return figures


def _paged(rows: list[_Row], styles: dict[str, Style], width: Width, scaling: bool, heading: str) -> list[Figure]:
    if not rows:
        return []
    columns, figures = max(len(row.metrics) for row in rows), []
    panel_width = width.inches / columns - Y_AXIS_WIDTH
    height = _ROW_HEIGHT + max(ticks_height(row.series, panel_width) for row in rows) + 0.25 * (panel_width > 2)
    height += LINE_HEIGHT * max(wrapped(row.title, width.inches - 0.65, bold=True).count("\n") for row in rows)
    for page in in_pages(rows, _rows_on_a_page(rows, height, width)):
        sheet = MetricSheet(width, [height] * len(page), columns)
        for row, panels in zip(page, sheet.rows, strict=True):
            if row.title or row is page[0]:
                sheet.title_row(panels[0], row.title or row.series.title)
            for metric, panel in zip(row.metrics, panels, strict=False):
                _draw_panel(sheet, panel, row, metric, styles)
                label_x(panel, row.series, panel_width, scaling)
                if scaling and row.series.axis != "case":
                    sheet.notes.append(_exponents(row, metric))
            for spare in panels[len(row.metrics) :]:
                spare.set_visible(False)
        name_methods(sheet, pd.concat([row.placed for row in page]), styles)
        sheet.notes += mark_notes(sheet.legend)
        figures.append(sheet.finish(heading))
    return figures


def _rows_on_a_page(rows: list[_Row], height: float, width: Width) -> int:
    """The rows of one series stay together if they can. A wide figure has a lower legend, and so more room."""
    most, together = (
        int((MOST_HEIGHT + 0.45 * (width.panels > 2)) // height),
        len(rows) // sum(bool(row.title) for row in rows),
    )
    return most // together * together or most


def _draw_panel(sheet: MetricSheet, panel: Axes, row: _Row, metric: str, styles: dict[str, Style]) -> None:
    shown, are_named = without_empty_graph(row.placed, metric), row.series.axis == "case"
    if are_named:
        shifts = {label: 0.8 * ((number + 0.5) / len(styles) - 0.5) for number, label in enumerate(styles)}
        shown = shown.assign(x=shown["x"] + shown["label"].map(shifts).astype(float).fillna(0))
    draw_methods(sheet, panel, shown, Measure.of(metric), styles, joined=not are_named)


def _exponents(row: _Row, metric: str) -> str:
    by_method = row.placed.groupby("label", sort=False)
    exponents = {label: growth_exponent(points["x"], points[metric]) for label, points in by_method}
    fitted = ", ".join(f"{label} {value:.2f}" for label, value in exponents.items() if value is not None)
    return (
        f"{Measure.of(metric).title}, exponent in {row.series.axis.removeprefix(OF_SIMULATOR)}: {fitted}."
        if fitted
        else ""
    )


def tradeoff_figures(summary: pd.DataFrame, all_series: Sequence[Series], width: Width) -> list[Figure]:
    """Accuracy against time, on the largest case of each series that most methods finished."""
    fitted = summary[(summary["seeds"] > 0) & (summary["method"] != "empty")]
    styles = {label: style | {"linestyle": "none"} for label, style in styles_of(summary).items()}
    chosen = [(series, _of_largest_common_case(of_series(fitted, series))) for series in all_series]
    chosen = [(series, placed) for series, placed in chosen if len(placed)]
    columns, figures = min(len(chosen), width.panels // 2), []
    for page in in_pages(chosen, 2 * columns):
        sheet = MetricSheet(width, [2.1] * -(-len(page) // columns), columns)
        for (series, placed), panel in zip(page, sheet.panels, strict=False):
            tick = series.ticks[series.cases.index(case_of_rows(placed)[0])]
            sheet.title_panel(panel, series.title if tick in series.title else f"{series.title}: {tick}")
            _draw_tradeoff(sheet, panel, placed, styles)
        for spare in sheet.panels[len(page) :]:
            spare.set_visible(False)
        name_methods(sheet, pd.concat([placed for _, placed in page]), styles)
        sheet.notes += mark_notes(sheet.legend)
        figures.append(sheet.finish("Accuracy against time"))
    return figures


def _draw_tradeoff(sheet: MetricSheet, panel: Axes, placed: pd.DataFrame, styles: dict[str, Style]) -> None:
    metric = fair_metric(placed)
    points = [
        (row, row.seconds, getattr(row, metric)) for row in placed.dropna(subset=[metric, "seconds"]).itertuples()
    ]
    for row, seconds, errors in points:
        panel.plot(seconds, errors, clip_on=False, label=row.label, **styles[row.label])
    sheet.timed_points += [(panel, x, y, row.hardware) for row, x, y in points]
    say_if_empty(panel, "Does not apply")
    if points and panel.dataLim.x0 > 0:
        panel.set(xscale="log", xlim=(panel.dataLim.x0 / 2, panel.dataLim.x1 * 2))
        plain_log_ticks(panel.xaxis, few=True)
    panel.set_xlabel("Seconds")
    scale_values(sheet, panel, Measure.of(metric), [errors for *_, errors in points])


def _of_largest_common_case(placed: pd.DataFrame) -> pd.DataFrame:
    counts = placed["x"].value_counts()
    return placed[placed["x"] == counts[counts > 2 / 3 * counts.max()].index.max()] if len(placed) else placed
