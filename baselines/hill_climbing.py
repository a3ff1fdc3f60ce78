"""Hill climbing over DAGs (Heckerman, Geiger and Chickering 1995), for categories. It is not in the paper."""

from dataclasses import dataclass

import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.adapters.order_search import CATEGORICAL_SCORES
from baselines.adapters.penalty import unused_by_bdeu
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number


@dataclass(frozen=True)
class Parameters:
    categorical_score: str
    penalty: float  # multiplies the BIC penalty

    def __post_init__(self) -> None:
        check_choice("categorical_score", self.categorical_score, tuple(CATEGORICAL_SCORES))
        check_number("penalty", self.penalty, 0)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    score = CATEGORICAL_SCORES[parameters.categorical_score]
    return run_andrey("hc", usable(table), context, score_func=score, lambda_value=parameters.penalty)


METHOD = Method(
    fit,
    "cpdag",
    Parameters,
    data=("categorical",),
    requires=("andrey",),
    takes_knowledge=True,
    unused_parameters=unused_by_bdeu,
)
