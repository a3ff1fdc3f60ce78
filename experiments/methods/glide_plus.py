"""GLIDE+ as a method."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from baselines.protocol import Context, ExplainedGraph, Method
from experiments.methods.estimator import explained, fit_estimator, load_kernels
from glide.settings import SearchSettings, Settings


@dataclass(frozen=True)
class Parameters(SearchSettings):
    n_priors: int = Settings.n_priors
    gamma: float = Settings.gamma
    alpha: float = Settings.alpha

    def __post_init__(self) -> None:
        super().__post_init__()
        Settings(self.n_priors, self.gamma, self.alpha)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> ExplainedGraph:
    model = fit_estimator("GLIDEPlus", table, parameters, context)
    notes = [f"Score: {model.score_type_}."]
    if context.sites is not None:
        notes.append(f"Mechanisms that differ between sites: {', '.join(map(repr, model.shifted_)) or 'none'}.")
    return replace(explained(model, [*notes, *model.notes_]), evidence=model.evidence_, models=model.models_)


METHOD = Method(
    fit,
    "dag",
    Parameters,
    warm_up=partial(load_kernels, "GLIDEPlus"),
    takes_knowledge=True,
    takes_sites=True,
    takes_gaps=True,
    version=2,
)
