"""Figures of a sweep: a grid of panels where two axes of the cases vary, and metrics against a method's parameter."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.series import Series, case_of_rows, of_series
from experiments.analysis.sweeps import ParameterSweep, SeriesGrid
from experiments.config.vocabulary import label_of
from experiments.exhibits.metric_sheet import MetricSheet
from experiments.exhibits.notes import mark_notes
from experiments.exhibits.points import Measure, draw_methods, name_methods
from experiments.exhibits.series_axes import label_numbers, label_x
from experiments.render.canvas import capitalised, in_pages
from experiments.render.style import Style, styles_for
from experiments.render.widths import Width
from experiments.report.figures import Y_AXIS_WIDTH, styles_of, without_empty_graph

_MOST_ROWS, _MOST_LEVELS = 4, 6  # of panels on a page; of other methods beside a swept one


def grid_figures(
    summary: pd.DataFrame, grid: SeriesGrid, metrics: Sequence[str], width: Width, heading: str
) -> list[Figure]:
    """A row for each metric, with one scale, and a column for each value of the second axis."""
    styles, figures = styles_of(summary), []
    for columns in in_pages(list(zip(grid.members, grid.headings, strict=True)), width.panels):
        placed = [of_series(summary, series) for series, _ in columns]
        for page in in_pages(metrics, _MOST_ROWS):
            sheet = MetricSheet(width, [1.3] * len(page), len(columns))
            for metric, panels in zip(page, sheet.rows, strict=True):
                for (series, title), rows, panel in zip(columns, placed, panels, strict=True):
                    draw_methods(sheet, panel, without_empty_graph(rows, metric), Measure.of(metric), styles)
                    label_x(panel, series, width.inches / len(columns) - Y_AXIS_WIDTH)
                    if metric == page[0]:
                        sheet.title_panel(panel, title)
                    if metric != page[-1]:
                        panel.set_xlabel("")
                _share_scale(panels)
            name_methods(sheet, pd.concat(placed), styles)
            sheet.notes += mark_notes(sheet.legend)
            figures.append(sheet.finish(": ".join(filter(None, (heading, capitalised(grid.title))))))
    return figures


def _share_scale(panels: Sequence[Axes]) -> None:
    drawn = [panel for panel in panels if panel.has_data()]
    ends = [(0, end) for panel in drawn for end in panel.dataLim.intervaly]
    for panel in drawn:
        panel.update_datalim(ends, updatex=False)
    for panel in panels[1:]:
        panel.set_ylabel("")


def parameter_figures(
    sweep: ParameterSweep, others: pd.DataFrame, all_series: Sequence[Series], metrics: Sequence[str], width: Width
) -> list[Figure]:
    """A row for each case. The `others` are methods without that parameter, whose means are level lines."""
    others = others[others["label"].isin(others["label"].unique()[:_MOST_LEVELS]) & (others["seeds"] > 0)]
    lines = sweep.placed["label"].unique()
    named = [(sweep.method if len(lines) == 1 else "", label) for label in lines]
    styles = styles_for([*named, *zip(others["method"], others["label"], strict=True)])
    of_lines = {label: styles[label] for label in lines}
    name = sweep.placed["name_shown"].iloc[0] + "".join(note[0] for note in mark_notes(sweep.placed["marked"]))
    places = {
        case: series.title if tick in series.title else f"{series.title}, {tick}"
        for series in all_series
        for case, tick in zip(series.cases, series.ticks, strict=True)
    }
    swept_cases = set(case_of_rows(sweep.placed))
    blocks = [(case, part) for case in places if case in swept_cases for part in in_pages(metrics, width.panels)]
    columns, figures = max(len(part) for _, part in blocks), []
    for page in in_pages(blocks, _MOST_ROWS if columns > 2 else _MOST_ROWS - 1):
        sheet = MetricSheet(width, [1.4 if columns > 2 else 1.7] * len(page), columns)
        for (case, part), panels in zip(page, sheet.rows, strict=True):
            placed, levels = (
                rows.loc[[case == other for other in case_of_rows(rows)]] for rows in (sweep.placed, others)
            )
            sheet.title_row(panels[0], f"{name}: {places[case]}")
            for metric, panel in zip(part, panels, strict=False):
                _draw_levels(sheet, panel, without_empty_graph(levels, metric), metric, placed["x"], styles)
                draw_methods(sheet, panel, placed, Measure.of(metric), of_lines)
                label_numbers(panel, sorted(placed["x"].unique()), width.inches / columns - Y_AXIS_WIDTH)
                panel.set_xlabel(label_of(sweep.parameter, sweep.parameter))
            for spare in panels[len(part) :]:
                spare.set_visible(False)
        name_methods(sheet, sweep.placed, of_lines)
        sheet.notes += mark_notes([name, *sheet.legend])
        figures.append(sheet.finish())
    return figures


def _draw_levels(
    sheet: MetricSheet, panel: Axes, rows: pd.DataFrame, metric: str, along: pd.Series, styles: dict[str, Style]
) -> None:
    for label, mean in rows.set_index("label")[metric].dropna().items():
        look = sheet.legend.setdefault(str(label), styles[str(label)] | {"marker": "", "linewidth": 0.8})
        panel.plot([along.min(), along.max()], [mean, mean], clip_on=False, **look)
