"""Means with their spread over the seeds, on one panel."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments.analysis.estimates import estimate_of
from experiments.config.vocabulary import METRICS
from experiments.exhibits.metric_sheet import MetricSheet
from experiments.exhibits.notes import count_range
from experiments.render.canvas import Sheet, say_if_empty, wrapped
from experiments.render.style import Style

FEWEST_SEEDS_FOR_AN_INTERVAL = 5
_INTERVAL_KEY: tuple[str, Style] = (
    "95% interval",
    {"color": "0.35", "marker": "|", "markersize": 8, "linestyle": "none"},
)
_SEED_KEY: tuple[str, Style] = (
    "one seed",
    {"color": "0.35", "marker": ".", "markersize": 2.5, "linestyle": "none", "markeredgewidth": 0},
)
_TIMEOUT_KEY: tuple[str, Style] = (
    "timeout, at its limit",
    {"color": "0.35", "marker": "x", "markersize": 6, "linestyle": "none"},
)


@dataclass(frozen=True)
class Measure:
    """A metric as an axis shows it."""

    metric: str
    title: str
    factor: float = 1.0

    @classmethod
    def of(cls, metric: str) -> "Measure":
        return cls(metric, METRICS[metric].title)

    @property
    def is_cost(self) -> bool:
        return METRICS[self.metric].is_cost

    def values(self, row: Any) -> np.ndarray:
        """Of each seed, for a row of the summary."""
        return self.factor * np.array(list(row.by_seed[self.metric].values()), dtype=float)


def draw_spread(
    sheet: Sheet,
    panel: Axes,
    places: Iterable[float],
    samples: Iterable[np.ndarray],
    colour: str,
    most: float | None = None,
    sideways: bool = False,
) -> None:
    """A bar for each 95% interval. With few seeds, or a bar that would leave the range, a dot for each seed."""
    bars, dots = [], []
    for place, values in zip(places, samples, strict=True):
        if len(values) < 2 or not np.ptp(values):
            continue
        mean, interval, _ = estimate_of(values)
        if len(values) >= FEWEST_SEEDS_FOR_AN_INTERVAL and interval < abs(mean) <= (most or np.inf) - interval:
            bars.append((place, mean - interval, mean + interval))
        else:
            dots += [(value, place) if sideways else (place, value) for value in values]
    if bars:
        (panel.hlines if sideways else panel.vlines)(*np.transpose(bars), color=colour, linewidth=0.8)
        sheet.legend.setdefault(_INTERVAL_KEY[0], _INTERVAL_KEY[1] | {"marker": "_" if sideways else "|"})
    if dots:
        panel.plot(*np.transpose(dots), **_SEED_KEY[1] | {"color": colour, "markersize": 3.5, "clip_on": False})
        sheet.legend.setdefault(*_SEED_KEY)


def draw_methods(
    sheet: MetricSheet,
    panel: Axes,
    rows: pd.DataFrame,
    measure: Measure,
    styles: Mapping[str, Style],
    joined: bool = True,
) -> None:
    """A line for each label of `styles` through its `rows` of the summary, which have their place in a column `x`."""
    means = []
    for label, style in styles.items():
        method_rows = list(rows[rows["label"] == label].sort_values("x").itertuples())
        ended = [row for row in method_rows if len(measure.values(row))]
        places, samples = [row.x for row in ended], [measure.values(row) for row in ended]
        if ended:
            means += (own_means := [values.mean() for values in samples])
            draw_spread(sheet, panel, places, samples, style["color"], METRICS[measure.metric].most)
            look = style if joined else style | {"linestyle": "none"}
            panel.plot(places, own_means, clip_on=False, label=label, **look)
            if measure.is_cost:
                sheet.timed_points += [(panel, row.x, y, row.hardware) for row, y in zip(ended, own_means, strict=True)]
        timeouts = [(row.x, measure.factor * row.timed_out_at) for row in method_rows if pd.notna(row.timed_out_at)]
        if timeouts and measure.metric == "seconds":
            panel.plot(*np.transpose(timeouts), label=label, **_TIMEOUT_KEY[1] | {"color": style["color"]})
            sheet.legend.setdefault(*_TIMEOUT_KEY)
    say_if_empty(panel, "Does not apply" if rows["seeds"].any() else "No run has ended well")
    scale_values(sheet, panel, measure, means)


def scale_values(sheet: MetricSheet, panel: Axes, measure: Measure, means: Sequence[float]) -> None:
    """The sheet sets the axis when it is finished, so that all panels of one metric have the same kind."""
    panel.set_ylabel(wrapped(measure.title, 1.25))
    if panel.has_data():
        # One poor method would flatten all others on a linear axis.
        is_wide = METRICS[measure.metric].most is None and len(means) > 0 and max(means) > max(200, 12 * min(means))
        sheet.measured[measure.metric].append((panel, measure.is_cost or is_wide))


def name_methods(sheet: MetricSheet, rows: pd.DataFrame, styles: Mapping[str, Style]) -> None:
    """Puts the methods that are drawn first in the legend, with their seeds if those are fewer than others have."""
    drawn, named = {line.get_label() for panel in sheet.panels for line in panel.lines}, {}
    for label in filter(drawn.__contains__, styles):
        counts = rows.loc[(rows["label"] == label) & (rows["seeds"] > 0), "seeds"]
        span = count_range(counts)
        remark = f", {span} seed" + ("s" if span != "1" else "") if counts.min() < rows["seeds"].max() else ""
        named[label + remark] = styles[label]
    sheet.legend = named | sheet.legend
