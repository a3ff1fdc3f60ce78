"""Which metrics an experiment's tables and figures show."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from experiments.analysis.series import Series
from experiments.config.vocabulary import METRICS
from experiments.render.widths import Width
from glide.metrics.table import WITHOUT_TRUTH


class Drawing(NamedTuple):
    """What the figures of a layout are made from."""

    summary: pd.DataFrame
    all_series: list[Series]
    metrics: tuple[str, ...]
    width: Width


class Shown(NamedTuple):
    tabulated: tuple[str, ...]
    drawn: tuple[str, ...]


_ACCURACY = ("shd", "cpdag_shd", "spurious_rate", "seconds")
_COSTS = ("seconds", "peak_memory_mb")
_OF_LAYOUT = {
    "scaling": Shown(("shd", "cpdag_shd", *_COSTS), _COSTS),
    "heatmap": Shown(_ACCURACY, ("cpdag_shd", "shd")),
}


def shown_metrics(runs: pd.DataFrame) -> Shown:
    """For the runs of one experiment: those that its config names, or else those of its layout."""
    usual = _OF_LAYOUT.get(runs["layout"].iloc[0], Shown(_ACCURACY, _ACCURACY))
    asked = (tuple(filter(METRICS.__contains__, runs[key].iloc[0])) for key in ("shown_in_tables", "shown_in_figures"))
    shown = (named or default for named, default in zip(asked, usual, strict=True))
    return Shown(*(shown if runs["has_truth"].all() else (_for_tables_without_truth(one, runs) for one in shown)))


def not_blank(metrics: Sequence[str], rows: pd.DataFrame) -> tuple[str, ...]:
    """Those that are not blank throughout these rows, or else all."""
    return tuple(metric for metric in metrics if rows[metric].notna().any()) or tuple(metrics)


def _for_tables_without_truth(metrics: tuple[str, ...], runs: pd.DataFrame) -> tuple[str, ...]:
    """Those that are blank throughout make way for those that need no truth."""
    kept = not_blank(list(dict.fromkeys([*metrics, "found_edges"])), runs)
    return kept if set(kept) & set(WITHOUT_TRUTH) else (*WITHOUT_TRUTH, *kept)
