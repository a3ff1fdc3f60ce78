"""Precision against recall, along a method's sparsity path or over its edge scores."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.tuning import Chosen, at_defaults
from glide.metrics.ranking import RECALLS


class Curve(NamedTuple):
    method: str
    label: str
    track: str
    recall: np.ndarray
    precision: np.ndarray
    ringed: int | None = None


def path_curves(chosen: list[Chosen]) -> list[Curve]:
    """An empty graph has no precision, so a value that gives no edge on any table has no point."""
    curves = []
    for method, label, track, choice in (
        entry for entry in chosen if not entry.choice.is_of_grid
    ):  # a grid has no order
        means = (
            choice.runs[["skeleton_recall", "skeleton_precision"]].astype(float).groupby(choice.runs["place"]).mean()
        )
        recall, precision = means.to_numpy().T
        curves.append(Curve(method, label, track, recall, precision, choice.place))
    return curves


def score_curves(runs: pd.DataFrame) -> list[Curve]:
    scored = at_defaults(runs[runs["skeleton_curve"].notna()]).sort_values("rank", kind="stable")
    return [
        Curve(
            of_method["method"].iloc[0],
            str(label),
            str(track),
            RECALLS,
            np.mean(of_method["skeleton_curve"].tolist(), axis=0),
        )
        for (label, track), of_method in scored.groupby(["label", "track"], sort=False)
    ]
