"""What all figures share: a grid of panels, plain tick labels, a legend below, and files."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

WIDTH = 11.0
_PANEL_WIDTH, _ROW_HEIGHT, _BAR_HEIGHT = 3.1, 2.8, 0.3


def panel_rows(
    titles: Sequence[str], columns: int, legend: Mapping[str, Any], heading: str = "", bars: Sequence[int] = ()
) -> tuple[Figure, list[list[Axes]]]:
    """A titled row of panels for each title. The legend has a strip of its own, so it never covers data.

    `bars` says for each row how many named bars its panels must hold.
    """
    labels = [textwrap.fill(label, 60) for label in legend]
    legend_columns = max(1, min(len(labels), 150 // (max(map(len, legend), default=0) + 10)))
    lines = -(-len(labels) // legend_columns) * max((label.count("\n") + 1 for label in labels), default=1)
    heights = [max(_ROW_HEIGHT, 0.8 + _BAR_HEIGHT * count) for count in bars or [0] * len(titles)] + [
        0.2 * lines + 0.15
    ]
    figure = Figure(
        figsize=(max(WIDTH, _PANEL_WIDTH * columns), sum(heights) + 0.3 * bool(heading)), layout="constrained"
    )
    if heading:
        figure.suptitle(heading, fontsize=12, fontweight="bold")
    *strips, below = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    if legend:
        handles = [style if not isinstance(style, dict) else Line2D([], [], **style) for style in legend.values()]
        drawn = below.legend(handles, ["x"] * len(labels), loc="center", ncols=legend_columns, handlelength=3)
        # Set afterwards, since matplotlib leaves out a label that starts with an underscore.
        for text, label in zip(drawn.get_texts(), labels, strict=True):
            text.set_text(label)
    return figure, [_titled(strip, title, columns) for strip, title in zip(strips, titles, strict=True)]


def _titled(strip: SubFigure, title: str, columns: int) -> list[Axes]:
    strip.suptitle(title[:1].upper() + title[1:], fontsize=10, fontweight="bold")
    return list(strip.subplots(1, columns, squeeze=False)[0])


def plain_log_ticks(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log":
        axis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5) if high > 4 * low else "all"))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_locator(NullLocator())
    axis.set_minor_formatter(NullFormatter())


def say_if_empty(panel: Axes, text: str) -> None:
    if not panel.has_data():
        panel.text(0.5, 0.5, text, ha="center", transform=panel.transAxes)


def render(figure: Figure, extension: str) -> bytes:
    buffer = io.BytesIO()
    metadata = {"CreationDate": None} if extension == "pdf" else {"Date": None} if extension == "svg" else {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=extension, dpi=130, metadata=metadata)
    return buffer.getvalue()
