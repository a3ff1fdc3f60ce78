"""The horizontal axis of a panel that shows a series of cases."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from experiments.analysis.series import Series
from experiments.config.case_names import axis_title
from experiments.render.axes import label_sizes
from experiments.render.canvas import LINE_HEIGHT, text_width, wrapped

_MOST_TICK_WIDTH = 1.0  # inches


def _case_ticks(series: Series, panel_width: float) -> tuple[list[str], bool]:
    """The names of the cases as wrapped, and whether they must stand upright to fit."""
    room = panel_width / len(series.cases) - 0.04
    if all(text_width(word) <= room for tick in series.ticks for word in tick.split()):
        return [wrapped(tick, room) for tick in series.ticks], False
    lines = max(1, int(room // LINE_HEIGHT))
    lengths = np.arange(_MOST_TICK_WIDTH, 4, 0.2)
    fitting = (ticks for ticks in ([wrapped(tick, length) for tick in series.ticks] for length in lengths))
    return next((ticks for ticks in fitting if max(tick.count("\n") for tick in ticks) < lines), series.ticks), True


def ticks_height(series: Series, panel_width: float) -> float:
    if series.axis != "case":
        return 0.0
    ticks, upright = _case_ticks(series, panel_width)
    return max(text_width(tick) if upright else LINE_HEIGHT * tick.count("\n") for tick in ticks)


def label_x(panel: Axes, series: Series, panel_width: float, logarithmic: bool = False) -> None:
    if series.axis == "case":
        ticks, upright = _case_ticks(series, panel_width)
        panel.set_xticks(range(len(ticks)), ticks, rotation=90 * upright)
        panel.set_xticks(np.arange(len(series.cases) + 1) - 0.5, minor=True)
        panel.set_xlim(-0.5, len(series.cases) - 0.5)
        panel.tick_params(axis="x", which="minor", length=0)
        panel.grid(False, axis="x")
        panel.grid(True, axis="x", which="minor")
        return
    label_numbers(panel, series.places, panel_width, logarithmic)
    panel.set_xlabel(axis_title(series.axis))


def label_numbers(panel: Axes, places: Sequence[float], panel_width: float, logarithmic: bool = False) -> None:
    if (logarithmic or max(places) > 20 * min(places)) and min(places) > 0:
        panel.set_xscale("log")
        panel.xaxis.set_minor_locator(NullLocator())
    label_sizes(panel, places, panel_width)
