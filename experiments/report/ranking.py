"""The methods on a single case, as a ranked chart with their names."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments.metrics.table import METRICS
from experiments.report.canvas import plain_log_ticks
from experiments.report.tables import outcome

_LETTERS = 46  # that fit across a panel


def draw_ranking(panel: Axes, rows: pd.DataFrame, metric: str, styles: Mapping[str, Mapping[str, Any]]) -> None:
    """The best is at the top. Each name stands above its bar, and methods that did not end come last."""
    about = METRICS[metric]
    rows = rows[rows[metric].notna() | (rows["seeds"].eq(0) & rows["label"].isin(styles))]
    rows = rows.sort_values(metric, ascending=about.better != "higher", kind="stable")
    means = rows[metric].dropna()
    for place, row in enumerate(rows.to_dict("records")):
        mean, interval = row[metric], row[f"{metric}_ci95"]
        result = outcome(row["status"]) if np.isnan(mean) else about.format(mean)
        name = textwrap.shorten(row["label"], _LETTERS - len(result), placeholder="…")
        panel.text(
            0.01, place - 0.12, f"{name}: {result}", transform=panel.get_yaxis_transform(), size=7.5, in_layout=False
        )
        if not np.isnan(mean):
            panel.barh(place + 0.1, mean, height=0.3, color=styles[row["label"]]["color"])
            panel.hlines(place + 0.1, max(mean - interval, 0), mean + interval, color="0.2", linewidth=0.8)
    panel.set(xlabel=about.title, yticks=[], ylim=(max(len(rows), 1) - 0.5, -0.7))
    panel.grid(False)
    if about.is_cost and len(means) and means.min() > 0:
        panel.set(xscale="log", xlim=(means.min() / 3, 2 * means.max()))
        plain_log_ticks(panel.xaxis)
    elif len(means):
        panel.set_xlim(0, min(max(1.2 * means.max(), 1), about.most or np.inf))
