"""Ticks that fit their axes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from experiments.render.canvas import text_width


def label_sizes(panel: Axes, sizes: Sequence[float], panel_width: float) -> None:
    """A tick for each size that has room for its number."""
    along = np.log(sizes) if panel.get_xscale() == "log" else np.array(sizes, dtype=float)
    inches = 0.88 * panel_width * (along - along.min()) / (np.ptp(along) or 1)
    texts, kept = [f"{size:.0f}" if size == round(size) else f"{size:g}" for size in sizes], list[int]()
    for i, text in enumerate(texts):
        if not kept or inches[i] - inches[kept[-1]] > text_width(text + texts[kept[-1]]) / 2 + 0.03:
            kept.append(i)
    panel.set_xticks([sizes[i] for i in kept], [texts[i] for i in kept])
    if len(sizes) > 1:
        ends = along.min() - 0.06 * np.ptp(along), along.max() + 0.06 * np.ptp(along)
        panel.set_xlim(*(np.exp(ends) if panel.get_xscale() == "log" else ends))


def plain_log_ticks(axis: Axis, few: bool = False) -> None:
    """Numbers as people write them. With `few`, there is room for about three."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log":
        subs = (1,) if high > (20 if few else 300) * low else (1, 3) if few or high > 20 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=subs if high > 4 * low else (1, 2, 3, 5, 7), numticks=4 if few else 8))
    elif high < 2000:  # linear from 0 to a threshold
        threshold = axis.get_transform().linthresh  # type: ignore[attr-defined]
        axis.set_ticks([0, *(tick for tick in (1, 3, 10, 30, 100, 300, 1000) if threshold <= tick <= high)])
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10f}".rstrip("0").rstrip(".")))
    axis.set_minor_locator(NullLocator())


def linear_range(low: float, high: float, least: float) -> tuple[float, float]:
    """It holds 0 and all that is drawn."""
    bottom, top = min(0, 1.05 * low), max(least, 1.05 * high)
    return (bottom, top) if top > bottom else (0, 1)


def scale_alike(panels: Sequence[Axes], is_logarithmic: bool, linear_below: float, least: float = 1.0) -> None:
    """Gives their vertical axes one kind of scale, and each the range of what is drawn on it.

    If values come near 0, a logarithmic scale is linear from there up to `linear_below`.
    A linear scale reaches at least up to `least`.
    """
    is_near_zero = min(panel.dataLim.y0 for panel in panels) <= linear_below / 2
    has_negatives = min(panel.dataLim.y0 for panel in panels) < 0
    for panel in panels:
        low, high = panel.dataLim.intervaly
        if not is_logarithmic or has_negatives or (is_near_zero and not linear_below):
            panel.set_ylim(*linear_range(low, high, least))
            continue
        if is_near_zero:
            panel.set_yscale("symlog", linthresh=linear_below, linscale=0.6)
            panel.set_ylim(0, 1.4 * max(high, linear_below))
        else:
            panel.set(yscale="log", ylim=(low / 1.4, high * 1.4))
        plain_log_ticks(panel.yaxis)
