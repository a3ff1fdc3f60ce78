"""GLIDE+ as a method."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from baselines.protocol import Context, ExplainedGraph, Method
from experiments.methods.estimator import FromSummaries, explained, fit_estimator, load_kernels
from glide.settings import SearchSettings, Settings


@dataclass(frozen=True)
class Parameters(SearchSettings, FromSummaries):
    n_priors: int = Settings.n_priors
    gamma: float = Settings.gamma
    alpha: float = Settings.alpha

    def __post_init__(self) -> None:
        super().__post_init__()
        Settings(self.n_priors, self.gamma, self.alpha)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> ExplainedGraph:
    model = fit_estimator("GLIDEPlus", table, parameters, context)
    found = explained(model, [f"Score: {model.score_type_}.", *model.notes_[len(model.input_notes_) :]])
    has_sites = context.sites is not None or len(context.summaries) > 1
    return replace(
        found, evidence=model.evidence_, models=model.models_, shifted=model.shifted_sites_ if has_sites else None
    )


METHOD = Method(
    fit,
    "dag",
    Parameters,
    warm_up=partial(load_kernels, "GLIDEPlus"),
    takes_knowledge=True,
    takes_sites=True,
    takes_gaps=True,
    takes_targets=True,
    takes_summaries=True,
    version=3,
)
