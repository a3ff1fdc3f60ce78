"""GLIDE as a method."""

from dataclasses import dataclass, replace

import pandas as pd

from baselines.protocol import Context, ExplainedGraph, Method
from experiments.methods.estimator import FromSummaries, explained, fit_estimator
from glide.settings import Settings


@dataclass(frozen=True)
class Parameters(Settings, FromSummaries):
    pass


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> ExplainedGraph:
    model = fit_estimator("GLIDE", table, parameters, context)
    cut_short = f"Not all parent sets were tried, so edges may be missing at {', '.join(map(repr, model.bounded_))}."
    return replace(explained(model, [cut_short] if model.bounded_ else []), is_cut_short=bool(model.bounded_))


METHOD = Method(
    fit,
    "dag",
    Parameters,
    kernels="GLIDE",
    takes_knowledge=True,
    takes_sites=True,
    takes_blankets=True,
    takes_gaps=True,
    takes_targets=True,
    takes_summaries=True,
    version=1,
)
