"""Panels for the studies of true graphs and of priors, which the reports and the paper's figures share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from experiments.analysis.series import Series
from experiments.analysis.studies import Statistics
from experiments.exhibits.points import draw_spread
from experiments.exhibits.series_axes import label_x
from experiments.render.axes import label_sizes, plain_log_ticks
from experiments.render.canvas import Sheet
from experiments.render.style import BLUE, RED, SKY, Style

_Y_AXIS_WIDTH = 0.5  # inches
_CORNERS = np.array([[0, 0], [1, 0], [0.5, 3**0.5 / 2]])
_PRIOR_LOOKS: dict[str, tuple[str, Style]] = {
    "draws": ("Dirichlet draws", {"color": SKY, "marker": ".", "markersize": 2, "markeredgewidth": 0}),
    "centres": ("K-means centres", {"color": RED, "marker": "o", "markersize": 3.5}),
    "hull": ("boundary points", {"color": BLUE, "marker": "s", "markersize": 4}),
    "marginal": ("observed prior", {"color": "black", "marker": "*", "markersize": 7}),
}


def _panel_width(sheet: Sheet) -> float:
    return sheet.width.inches / len(sheet.rows[0]) - _Y_AXIS_WIDTH


def draw_degeneracy(
    sheet: Sheet, panel: Axes, series: Series, found: Mapping[Any, list[Statistics]], key: str, style: Style
) -> None:
    samples = [np.array([of_seed[key] for of_seed in found[case]], dtype=float) for case in series.cases]
    places = series.places
    draw_spread(sheet, panel, places, samples, style["color"])
    look = style | {"linestyle": "none"} if series.axis == "case" else style
    panel.plot(places, [values.mean() for values in samples], **look)
    label_x(panel, series, _panel_width(sheet))
    panel.set(ylabel="Degeneracy", ylim=(0, 1.05 * max(panel.dataLim.y1, 1)))
    panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def draw_set_counts(sheet: Sheet, panel: Axes, series: Series, counts: list[np.ndarray]) -> None:
    """Violins against nodes and boxes against edges, as in the paper."""
    places = series.places
    breadth = 0.75 * min(np.diff(places), default=1)
    if series.axis == "nodes":
        shapes = [_violin(of_case) for of_case in counts]
        parts = panel.violin(shapes, places, widths=breadth, showmedians=True)
        for body in parts["bodies"]:  # type: ignore[attr-defined]
            body.set(facecolor=SKY, alpha=0.7)
        for name in ("cbars", "cmins", "cmaxes"):
            parts[name].set(color=BLUE, linewidth=0.6)
        parts["cmedians"].set(color="black", linewidth=1)
        sheet.legend["least to most"] = {"color": BLUE, "marker": "|", "markersize": 8, "linestyle": "none"}
    else:
        outliers = {"marker": ".", "markersize": 2, "markeredgewidth": 0, "markerfacecolor": BLUE}
        lines = dict.fromkeys(("boxprops", "whiskerprops", "capprops"), {"color": BLUE, "linewidth": 0.6})
        median = {"color": "black"}
        panel.boxplot(counts, positions=places, widths=breadth, medianprops=median, flierprops=outliers, **lines)  # type: ignore[arg-type]
        sheet.legend["outlier"] = outliers | {"markersize": 3, "linestyle": "none"}
    sheet.legend["median"] = {"color": "black"}
    sheet.legend["mean"] = {"color": RED, "marker": "D", "markersize": 2.2, "linestyle": "none"}
    panel.plot(places, [of_case.mean() for of_case in counts], **sheet.legend["mean"])
    if series.axis == "case":
        label_x(panel, series, _panel_width(sheet))
    else:
        label_sizes(panel, places, _panel_width(sheet) * 0.9)
        panel.set(xlabel=series.axis.capitalize(), xlim=(places[0] - breadth, places[-1] + breadth))
    panel.set_ylabel("Plausible sets")
    panel.set_yscale("symlog", linthresh=1, linscale=0.3)
    panel.set_ylim(0, 1.5 * panel.dataLim.y1)
    plain_log_ticks(panel.yaxis)


def _violin(counts: np.ndarray) -> dict[str, Any]:
    """Its breadth at each whole number is the number of nodes with that many sets, so nothing is smoothed."""
    nodes = np.bincount(counts)[counts.min() :]
    values = np.arange(counts.min(), counts.max() + 1)
    middle = {"mean": counts.mean(), "median": np.median(counts)}
    return {"coords": values, "vals": nodes, "min": counts.min(), "max": counts.max(), **middle}


def draw_simplex(
    sheet: Sheet, panel: Axes, found: Statistics, shown: Sequence[str], corner_name: str = "value {}"
) -> None:
    """The distributions of three values, with the hull and with those of `found` that are `shown`."""
    panel.fill(*_CORNERS.T, fill=False, edgecolor="0.4", linewidth=0.6)
    for value, (x, y) in enumerate(_CORNERS, start=1):
        side = ("left", "right", "center")[value - 1]
        panel.text(x, y + (0.02 if y else -0.03), corner_name.format(value), ha=side, va="bottom" if y else "top")
    hull, marginal = np.array(found["hull"]) @ _CORNERS, np.array(found["marginal"]) @ _CORNERS
    if "hull" in shown:
        for corner in _CORNERS:
            panel.plot(*np.transpose([marginal, corner]), color="0.75", linewidth=0.5, linestyle="--")
        panel.fill(*hull.T, fill=False, edgecolor=BLUE, linewidth=0.8)
    for key in (key for key in _PRIOR_LOOKS if key in shown):
        label, look = _PRIOR_LOOKS[key]
        sheet.legend[label] = look | {"linestyle": "none"}
        panel.plot(*(np.array(found[key]) @ _CORNERS).T, **sheet.legend[label])
    panel.set(aspect="equal", xlim=(-0.03, 1.03), ylim=(-0.12, 0.98))
    panel.set_axis_off()


def shade_reachable(sheet: Sheet, panel: Axes, found: Statistics) -> None:
    """The priors to which downsampling can move the observed one while a share γ of the rows stays."""
    from glide.priors import downsampling_rate

    steps = 150
    priors = np.array([(a, b, steps - a - b) for a in range(steps + 1) for b in range(steps + 1 - a)]) / steps
    rates = downsampling_rate(np.array(found["marginal"]), priors)
    x, y = (priors @ _CORNERS).T
    panel.tricontourf(x, y, rates, levels=[found["gamma"], 2], colors=["#CFE6F5"], zorder=0)
    sheet.legend[f"keeps at least {found['gamma']:.0%} of the rows"] = {
        "color": "#CFE6F5",
        "linewidth": 6,
        "solid_capstyle": "butt",
    }
