"""A heat map of kind of data against method, with a panel for each number of rows."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure

from datagen.spec import DataSpec
from experiments.metrics.table import METRICS
from experiments.report.cases import Series, case_of_rows, named_series
from experiments.report.contest import competes
from experiments.report.tables import contests, outcome

_CELL_WIDTH, _CELL_HEIGHT, _LETTER_WIDTH = 0.75, 0.23, 0.065  # in inches


def heat_map(summary: pd.DataFrame, metric: str) -> Figure:
    """Darker is worse."""
    cases, labels = _cases_to_show(summary, metric), list(summary["label"].unique())
    panels = [
        named_series([case for case in cases if case.rows == rows]) for rows in sorted({case.rows for case in cases})
    ]
    heights = [1.2 + _CELL_HEIGHT * len(series.cases) for series in panels]
    margin = 0.3 + _LETTER_WIDTH * max(len(tick) for series in panels for tick in series.ticks)
    figure = Figure(figsize=(max(8, margin + _CELL_WIDTH * len(labels)), sum(heights) + 0.5), layout="constrained")
    figure.suptitle(
        f"{METRICS[metric].title}, mean over seeds. Bold: close to the best of its row, and not clearly worse.",
        fontweight="bold",
    )
    # The root keeps the few worst cells from washing out the differences between good ones.
    top = METRICS[metric].most or max(np.nan_to_num(summary[metric].quantile(0.9)), 1e-9)
    scale = Normalize(0, top, clip=True) if METRICS[metric].most else PowerNorm(0.6, 0, top, clip=True)
    grid = figure.subplots(len(panels), 1, height_ratios=heights, squeeze=False)[:, 0]
    for series, panel in zip(panels, grid, strict=True):
        _draw_panel(panel, summary, series, labels, metric, scale)
    return figure


def _cases_to_show(summary: pd.DataFrame, metric: str) -> list[DataSpec]:
    """A case to which the metric does not apply would be an empty row. One on which no fit ended shows why."""
    cases = list(dict.fromkeys(case_of_rows(summary)))
    blank = set(case_of_rows(summary[summary["seeds"] > 0])) - set(case_of_rows(summary.dropna(subset=metric)))
    return [case for case in cases if case not in blank] or cases


def _draw_panel(
    panel: Axes, summary: pd.DataFrame, series: Series, labels: list[str], metric: str, scale: Normalize
) -> None:
    badness = np.full((len(series.cases), len(labels)), np.nan)
    for i, contest in enumerate(contests(summary, series, metric)):
        for row in contest.rows:
            j = labels.index(row.label)
            if row.label not in contest.values:
                panel.text(
                    j, i, "" if row.seeds else outcome(row.status), ha="center", va="center", size=7, color="0.4"
                )
                continue
            mean = contest.estimate(row.label).mean
            badness[i, j] = 1 - scale(mean) if METRICS[metric].better == "higher" else scale(mean)
            weight = "bold" if competes(row) and contest.is_near_best(row.label) else "normal"
            colour = "white" if badness[i, j] > 0.65 else "black"
            panel.text(
                j, i, METRICS[metric].format(mean), ha="center", va="center", size=8, weight=weight, color=colour
            )
    panel.imshow(badness, cmap=colormaps["YlOrBr"].with_extremes(bad="0.93"), vmin=0, vmax=1, aspect="auto")
    panel.set_xticks(range(len(labels)), [textwrap.fill(label, 12) for label in labels], size=7.5)
    panel.set_yticks(range(len(series.cases)), series.ticks, size=8)
    panel.set_title(series.title[:1].upper() + series.title[1:], weight="bold")
    panel.tick_params(length=0)
    panel.grid(False)
