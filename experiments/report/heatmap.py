"""Heat maps of kind of data against method, one for each number of rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure

from datagen.spec import DataSpec
from experiments.analysis.paired_tests import CaseResults, results_by_case
from experiments.analysis.series import case_of_rows, named_series
from experiments.config.vocabulary import METRICS
from experiments.exhibits.notes import hardware_notes, mark_notes
from experiments.render.canvas import LINE_HEIGHT, MOST_HEIGHT, Sheet, in_pages, text_width, wrapped
from experiments.render.widths import Width

_NAME_LENGTH, _CELL_PADDING = 1.3, 0.06  # inches
_FAILURES = {"timeout": "T", "out_of_memory": "M", "error": "E", "skipped": "S"}


def heat_maps(summary: pd.DataFrame, metric: str, width: Width) -> list[Figure]:
    """Darker is worse. Cases and methods that do not fit on one page go on further ones."""
    cases, labels = _cases_to_show(summary, metric), list(summary["label"].unique())
    # The root keeps the few worst cells from washing out the differences between good ones.
    bottom = min(np.nan_to_num(summary[metric].min()), 0)
    top = METRICS[metric].most or max(np.nan_to_num(summary[metric].quantile(0.9)), bottom + 1e-9)
    scale = Normalize(0, top, clip=True) if METRICS[metric].most else PowerNorm(0.6, bottom, top, clip=True)
    widest_number = text_width(METRICS[metric].format(np.nan_to_num(summary[metric].max())), bold=True)
    most_lines = max(wrapped(label, _NAME_LENGTH).count("\n") + 1 for label in labels)
    cell_width = max(widest_number, LINE_HEIGHT * most_lines) + _CELL_PADDING
    figures = []
    for rows in sorted({case.rows for case in cases}):
        series = named_series([case for case in cases if case.rows == rows])
        ticks = [wrapped(tick, 0.22 * width.inches + 0.6) for tick in series.ticks]
        room = width.inches - max(map(text_width, ticks)) - 0.15
        named = list(zip(ticks, results_by_case(summary, series, metric), strict=True))
        height = sum(map(_row_height, ticks))
        for some_cases in in_pages(named, int(len(named) * (MOST_HEIGHT + 0.5 - _NAME_LENGTH) // height)):
            for some_labels in in_pages(labels, int(room // cell_width)):
                sheet = _draw(some_cases, some_labels, scale, width)
                figures.append(sheet.finish(f"{METRICS[metric].title}: {series.title}"))
    return figures


def _row_height(tick: str) -> float:
    return LINE_HEIGHT * (tick.count("\n") + 1) + 0.045


def _cases_to_show(summary: pd.DataFrame, metric: str) -> list[DataSpec]:
    """A case to which the metric does not apply would be an empty row. One on which no fit ended shows why."""
    cases = list(dict.fromkeys(case_of_rows(summary)))
    blank = set(case_of_rows(summary[summary["seeds"] > 0])) - set(case_of_rows(summary.dropna(subset=metric)))
    return [case for case in cases if case not in blank] or cases


def _draw(named: Sequence[tuple[str, CaseResults]], labels: Sequence[str], scale: Normalize, width: Width) -> Sheet:
    names, about = [wrapped(label, _NAME_LENGTH) for label in labels], METRICS[named[0][1].metric]
    edges = np.cumsum([0, *(_row_height(tick) for tick, _ in named)])
    middles = (edges[:-1] + edges[1:]) / 2
    sheet = Sheet(width, [edges[-1] + max(map(text_width, names)) + 0.12], 1)
    panel, badness = sheet.panels[0], np.full((len(named), len(labels)), np.nan)
    sheet.notes.append("Means over the seeds. Bold: close to the best of its row, and not clearly worse.")
    for i, (_, results) in enumerate(named):
        for row in (row for row in results.rows if row.label in labels):
            j = labels.index(row.label)
            if row.label in results.values:
                mean = results.estimate(row.label).mean
                badness[i, j] = 1 - scale(mean) if about.better == "higher" else scale(mean)
                weight = "bold" if results.is_near_best(row.label) else "normal"
                colour = "white" if badness[i, j] > 0.65 else "black"
                panel.text(j, middles[i], about.format(mean), ha="center", va="center", weight=weight, color=colour)
            elif not row.seeds:
                failure = next(failure for failure in _FAILURES if failure in row.status)
                panel.text(j, middles[i], _FAILURES[failure], ha="center", va="center", color="0.4")
                sheet.notes.append(f"{_FAILURES[failure]}: {failure.replace('_', ' ')}.")
    colours = colormaps["YlOrBr"].with_extremes(bad="0.93")
    panel.pcolormesh(np.arange(len(labels) + 1) - 0.5, edges, badness, cmap=colours, vmin=0, vmax=1)
    panel.set_xticks(range(len(labels)), names, rotation=90)
    panel.set_yticks(middles, [tick for tick, _ in named])
    panel.invert_yaxis()
    panel.tick_params(length=0)
    panel.grid(False)
    sheet.notes += mark_notes(labels) + hardware_notes([results for _, results in named])
    return sheet
