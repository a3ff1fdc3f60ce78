"""DAGMA (Bello, Aragam and Ravikumar 2022) in its linear form, from its authors' package."""

import contextlib
import io
from dataclasses import dataclass

import pandas as pd

from baselines.adapters.columns import usable
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_number

_SLACK = (1.0, 0.9, 0.8, 0.7, 0.6)  # the package's own schedule of s


@dataclass(frozen=True)
class Parameters:
    lambda1: float
    threshold: float

    def __post_init__(self) -> None:
        check_number("lambda1", self.lambda1, 0)
        check_number("threshold", self.threshold, 0)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from dagma.linear import DagmaLinear

    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    # The package always draws a progress bar. It also changes its default list `s`, which would reach the next fit.
    with contextlib.redirect_stderr(io.StringIO()):
        weights = DagmaLinear("l2").fit(data.matrix, parameters.lambda1, w_threshold=0, s=list(_SLACK))
    return data.from_weights(weights, parameters.threshold)


METHOD = Method(fit, "dag", Parameters, data=("continuous",), requires=("dagma.linear",), repeats="on one machine")
