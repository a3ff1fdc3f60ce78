"""GFCI (Ogarrio, Spirtes and Ramsey 2016): GES, and then FCI's tests and rules. It is not in the paper."""

from dataclasses import dataclass

import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.adapters.constraint_based import TESTS
from baselines.adapters.penalty import GrowingPenalty, unused_by_bdeu
from baselines.protocol import Context, Method, kind_of
from glide.graph import Graph
from glide.runtime.checks import check_number

_SCORES = {
    "continuous": "local_score_BIC_from_cov",
    "categorical": "local_score_BDeu",
    "mixed": "local_score_degen_gauss",
}


@dataclass(frozen=True)
class Parameters(GrowingPenalty):
    penalty: float  # multiplies the BIC penalty
    alpha: float
    max_depth: int | None  # the most columns that a test is given

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("penalty", self.penalty, 0)
        check_number("alpha", self.alpha, 0, 1)
        if self.max_depth is not None:
            check_number("max_depth", self.max_depth, 0, whole=True)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    kind = kind_of(table)
    data = usable(table, full_rank=kind != "categorical")
    return run_andrey(
        "gfci",
        data,
        context,
        score_func=_SCORES[kind],
        lambda_value=parameters.bic_multiplier(parameters.penalty, data),
        indep_test=TESTS[kind],
        alpha=parameters.alpha,
        max_depth=parameters.max_depth,
        categorical=data.categorical if kind == "mixed" else None,
    )


METHOD = Method(fit, "pag", Parameters, requires=("andrey",), takes_knowledge=True, unused_parameters=unused_by_bdeu)
