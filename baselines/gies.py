"""GIES (Hauser and Bühlmann 2012), which is told of the targets of experiments if there are any."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import Usable, usable
from baselines.adapters.order_search import CATEGORICAL_SCORES, MIXED_SCORES, score_for_categories
from baselines.adapters.penalty import GrowingPenalty, unused_by_bdeu
from baselines.protocol import ADDED, Context, Method, kind_of
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number


@dataclass(frozen=True)
class Parameters(GrowingPenalty):
    lambda_value: float  # multiplies the BIC penalty
    categorical_score: str  # "codes" reads categories as numbers, as the published runs did
    mixed_score: str = field(default="codes", kw_only=True, metadata=ADDED)
    backend: str = field(default="andrey", kw_only=True, metadata=ADDED)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("lambda_value", self.lambda_value, 0)
        check_choice("categorical_score", self.categorical_score, ("codes", *CATEGORICAL_SCORES))
        check_choice("mixed_score", self.mixed_score, ("codes", *MIXED_SCORES))
        check_choice("backend", self.backend, ("andrey", "gies"))


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    kind = kind_of(table)
    scores = parameters.categorical_score, parameters.mixed_score
    score = None if context.targets else score_for_categories(kind, *scores)
    if parameters.backend == "gies" and (score or context.knowledge is not None):
        raise InputError("backend=gies has neither scores for categories nor knowledge. Use backend=andrey.")
    data = usable(table, full_rank=not score or kind == "mixed")
    penalty = parameters.bic_multiplier(parameters.lambda_value, data)
    if score:
        # andrey's GIES is Gaussian only. Without interventions, its GES searches the same classes.
        categorical = data.categorical if kind == "mixed" else None
        return run_andrey("ges", data, context, score_func=score, lambda_value=penalty, categorical=categorical)
    if parameters.backend == "gies":
        return _with_the_package_gies(data, penalty, context)
    return run_andrey("gies", data, context, interventions=_intervened(data, context), lambda_value=penalty)


def _with_the_package_gies(data: Usable, penalty: float, context: Context) -> Graph:
    """That of Kolotuhina and Gamella. It takes the rows of each set of targets apart, and centres them apart."""
    import gies
    from gies.scores import GaussIntL0Pen

    if len(data.kept) < 2:
        return data.from_edges([])
    marks = _intervened(data, context)
    families, family_of = np.unique(
        np.zeros(data.matrix.shape, bool) if marks is None else marks, axis=0, return_inverse=True
    )
    samples = [data.matrix[family_of.ravel() == family] for family in range(len(families))]
    targets = [np.flatnonzero(family).tolist() for family in families]
    score = GaussIntL0Pen(samples, targets, lmbda=penalty * np.log(len(data.matrix)) / 2)
    return data.from_adjacency(gies.fit(score)[0], mutual_is_undirected=True)


def _intervened(data: Usable, context: Context) -> np.ndarray | None:
    """Marks the cells that an experiment set. GIES takes every intervention to cut its target off from its parents."""
    if not context.targets or context.sites is None:
        return None
    marks, names = np.zeros(data.matrix.shape, dtype=bool), data.table.columns[data.kept]
    for site, targets in context.targets.items():
        marks[np.ix_(context.sites == site, names.isin(targets))] = True
    # The library cannot score a column that is a target at every site, so that one counts as observed.
    marks &= ~marks.all(axis=0)
    for place, name in enumerate(names):
        if np.ptp(data.matrix[~marks[:, place], place]) == 0:
            raise InputError(
                f"{name!r} has a single value wherever it is no target, so GIES cannot score it. Name it as a target "
                "at those sites too, or use glide_plus."
            )
    return marks


METHOD = Method(
    fit,
    "cpdag",
    Parameters,
    requires=("andrey",),
    takes_knowledge=True,
    unused_parameters=unused_by_bdeu,
    takes_targets=True,
)
