"""GIES (Hauser and Bühlmann 2012), which is told of the targets of experiments if there are any."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import Usable, usable
from baselines.adapters.penalty import GrowingPenalty
from baselines.protocol import Context, Method, kind_of
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number


@dataclass(frozen=True)
class Parameters(GrowingPenalty):
    lambda_value: float  # multiplies the BIC penalty
    categorical_score: str  # "codes" reads categories as numbers, as the published runs did

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("lambda_value", self.lambda_value, 0)
        check_choice("categorical_score", self.categorical_score, ("codes", "bdeu"))


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    if not context.targets and parameters.categorical_score == "bdeu" and kind_of(table) == "categorical":
        # andrey's GIES is Gaussian only. Without interventions, its GES searches the same classes.
        return run_andrey("ges", usable(table), context, score_func="local_score_BDeu")
    data = usable(table, full_rank=True)
    penalty = parameters.bic_multiplier(parameters.lambda_value, data)
    return run_andrey("gies", data, context, interventions=_intervened(data, context), lambda_value=penalty)


def _intervened(data: Usable, context: Context) -> np.ndarray | None:
    """Marks the cells that an experiment set. GIES takes every intervention to cut its target off from its parents."""
    if not context.targets or context.sites is None:
        return None
    marks, names = np.zeros(data.matrix.shape, dtype=bool), data.table.columns[data.kept]
    for site, targets in context.targets.items():
        marks[np.ix_(context.sites == site, names.isin(targets))] = True
    # The library cannot score a column that is a target at every site, so that one counts as observed.
    return marks & ~marks.all(axis=0)


METHOD = Method(fit, "cpdag", Parameters, requires=("andrey",), takes_knowledge=True, takes_targets=True)
