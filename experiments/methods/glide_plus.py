"""GLIDE+ as a method."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from baselines.protocol import ADDED, Context, ExplainedGraph, Method
from experiments.methods.estimator import FromSummaries, explained, fit_estimator
from glide.edge_scores import EdgeScores
from glide.graph import Graph
from glide.runtime.ablation import STEPS, SWITCHED_OFF
from glide.runtime.checks import check_choice, check_number
from glide.settings import SearchSettings, Settings
from glide.table.placing import MOST_LAGS


@dataclass(frozen=True)
class Parameters(SearchSettings, FromSummaries):
    n_priors: int = Settings.n_priors
    gamma: float = Settings.gamma
    alpha: float = Settings.alpha
    lags: int = field(default=0, metadata=ADDED)
    unit: str | None = field(default=None, metadata=ADDED)  # the column that names each row's subject
    without: str | None = field(default=None, metadata=ADDED)  # a step that is switched off, for `ablation_plus`

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("lags", self.lags, 0, MOST_LAGS, whole=True)
        check_choice("without", self.without, (None, *STEPS))
        Settings(self.n_priors, self.gamma, self.alpha)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> ExplainedGraph:
    from glide.plus.verdict.confidence import TRUSTED  # a plan imports this module, and does without SciPy

    before = SWITCHED_OFF.set(parameters.without)
    try:
        model = fit_estimator("GLIDEPlus", table, parameters, context)
    finally:
        SWITCHED_OFF.reset(before)
    found = explained(model, [f"Score: {model.score_type_}.", *model.notes_[len(model.input_notes_) :]])
    place = {name: i for i, name in enumerate(found.names)}
    if model.lags_:
        lagged = [(place[a], place[b], lag, is_sure) for a, b, is_sure, lag in model.edges_.itertuples(index=False)]
        found = replace(found, lagged=lagged)
    if parameters.hidden_causes:
        pag = Graph.from_edges(
            place, ((place[a], place[b], marks) for a, b, marks in model.pag_.itertuples(index=False))
        )
        found = replace(found, pag=pag, confounded=model.confounded_, has_factors=model.check_["factors"] > 0)
    has_sites = len(context.validated.site_names) > 1 if context.validated else context.sites is not None
    return replace(
        found,
        scores=_chances_of_arrows(model.evidence_, place),
        trust=model.trust_in_words_,
        is_distrusted=model.trust_ < TRUSTED,
        models=model.models_,
        shifted=model.shifted_sites_ if has_sites else None,
    )


def _chances_of_arrows(evidence: pd.DataFrame, place: Mapping[Hashable, int]) -> EdgeScores:
    """The confidence in an edge is shared between its two directions."""
    causes, effects = ([place[name] for name in evidence[end]] for end in ("cause", "effect"))
    edge, forward = (evidence[f"{part}_confidence"].to_numpy(float) for part in ("edge", "direction"))
    return EdgeScores.of(causes + effects, effects + causes, np.r_[edge * forward, edge * (1 - forward)])


METHOD = Method(
    fit,
    "dag",
    Parameters,
    kernels="GLIDEPlus",
    takes_knowledge=True,
    takes_sites=True,
    takes_gaps=True,
    takes_targets=True,
    takes_summaries=True,
    takes_lags=True,
    repeats="on one processor",  # it may choose curves on any table, even a linear one
    version=9,
)
