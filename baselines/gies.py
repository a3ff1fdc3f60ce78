"""GIES (Hauser and Bühlmann 2012), on observational data."""

from dataclasses import dataclass

import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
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
    if parameters.categorical_score == "bdeu" and kind_of(table) == "categorical":
        # andrey's GIES is Gaussian only. Without interventions, its GES searches the same classes.
        return run_andrey("ges", usable(table), context, score_func="local_score_BDeu")
    data = usable(table, full_rank=True)
    return run_andrey("gies", data, context, lambda_value=parameters.bic_multiplier(parameters.lambda_value, data))


METHOD = Method(fit, "cpdag", Parameters, requires=("andrey",), takes_knowledge=True)
