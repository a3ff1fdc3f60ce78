"""The methods on a single case, as a ranked chart with their names."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.analysis.paired_tests import fair_metric
from experiments.analysis.series import Series, of_series
from experiments.config.vocabulary import METRICS
from experiments.exhibits.metric_sheet import MetricSheet
from experiments.exhibits.notes import mark_notes, outcome
from experiments.exhibits.points import Measure, draw_spread
from experiments.render.axes import linear_range, plain_log_ticks
from experiments.render.canvas import LINE_HEIGHT, MOST_HEIGHT, in_pages, text_width, wrapped
from experiments.render.style import BLUE
from experiments.render.widths import Width
from experiments.report.layouts import not_blank

_AROUND_THE_ROWS, _BETWEEN_ROWS, _LONG_NAMES = 0.4, 0.04, 1.8  # inches


def single_case_figures(summary: pd.DataFrame, series: Series, metrics: Sequence[str], width: Width) -> list[Figure]:
    """The best by the fair measure is at the top, and methods that did not end come last."""
    placed = of_series(summary, series)
    by = fair_metric(placed)
    rows = list(placed.sort_values(by, ascending=METRICS[by].better != "higher", kind="stable").itertuples())
    names_width = min(max(text_width(row.label) for row in rows), 0.27 * width.inches + 0.4)
    names = {row.label: wrapped(row.label, names_width) for row in rows}
    heights = {label: LINE_HEIGHT * (name.count("\n") + 1) + _BETWEEN_ROWS for label, name in names.items()}
    columns = 1 if width.panels <= 2 else width.panels - (names_width > _LONG_NAMES)
    parts = in_pages(not_blank(metrics, placed), columns)
    figures = []
    for page in in_pages(rows, int((MOST_HEIGHT - _AROUND_THE_ROWS) * len(rows) // sum(heights.values()))):
        ends = pd.Series([heights[row.label] for row in page]).cumsum()
        places = [end - heights[row.label] / 2 for end, row in zip(ends, page, strict=True)]
        height = ends.iloc[-1] + _AROUND_THE_ROWS
        for some in in_pages(parts, int(MOST_HEIGHT // height)):
            sheet = MetricSheet(width, [height] * len(some), max(map(len, parts)), sharey="row")
            for part, panels in zip(some, sheet.rows, strict=True):
                panels[0].set_yticks(places, [names[row.label] for row in page])
                panels[0].set_ylim(ends.iloc[-1], 0)
                for metric, panel in zip(part, panels, strict=False):
                    _draw_metric(sheet, panel, page, places, Measure.of(metric))
                for spare in panels[len(part) :]:
                    spare.set_visible(False)
            sheet.notes += mark_notes(row.label for row in page)
            figures.append(sheet.finish(series.title[:1].upper() + series.title[1:]))
    return figures


def _draw_metric(
    sheet: MetricSheet, panel: Axes, rows: Sequence[Any], places: Sequence[float], measure: Measure
) -> None:
    """A point for each mean, and its number in a column to the right."""
    about, samples = METRICS[measure.metric], [measure.values(row) for row in rows]
    points = [
        (row, values.mean(), place) for row, values, place in zip(rows, samples, places, strict=True) if len(values)
    ]
    draw_spread(sheet, panel, places, samples, "0.35", about.most, sideways=True)
    panel.plot([x for _, x, _ in points], [y for *_, y in points], "o", color=BLUE, markersize=3.5, clip_on=False)
    if measure.is_cost:
        sheet.timed_points += [(panel, x, y, row.hardware) for row, x, y in points]
    for row, values, place in zip(rows, samples, places, strict=True):
        if len(values):
            panel.text(1.06, place, about.format(values.mean()), va="center", transform=panel.get_yaxis_transform())
        elif not row.seeds:
            text = outcome(row.status) if "," not in row.status else "no result"
            panel.text(0.03, place, text, va="center", color="0.4", transform=panel.get_yaxis_transform())
    panel.set_xlabel(wrapped(measure.title, 1.05))
    panel.tick_params(axis="y", length=0)
    if not points:
        panel.set_xticks([])
    elif measure.is_cost and panel.dataLim.x0 > 0:
        panel.set(xscale="log", xlim=(panel.dataLim.x0 / 2, panel.dataLim.x1 * 2))
        plain_log_ticks(panel.xaxis, few=True)
        panel.xaxis.get_major_locator().set_params(numticks=3)  # type: ignore[call-arg]
    else:
        left, right = linear_range(panel.dataLim.x0, panel.dataLim.x1, about.is_count)
        panel.set_xlim(left, min(right, about.most or right))
        panel.xaxis.set_major_locator(MaxNLocator(2))
