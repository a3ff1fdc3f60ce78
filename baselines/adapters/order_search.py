"""What BOSS and GRaSP share: their scores and their restarts."""

from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.adapters.penalty import GrowingPenalty
from baselines.protocol import Context, kind_of
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number

CATEGORICAL_SCORES = {"bdeu": "local_score_BDeu", "bic": "local_score_BIC_categorical"}
MIXED_SCORES = {"degenerate": "local_score_degen_gauss", "conditional": "local_score_cond_gauss"}


@dataclass(frozen=True)
class OrderSearchParameters(GrowingPenalty):
    further_categorical_scores: ClassVar[tuple[str, ...]] = ()
    penalty: float  # multiplies the BIC penalty; BDeu has a prior on the graph in its place
    restarts: int  # further searches, each from another random order
    categorical_score: str
    mixed_score: str  # a degenerate or a conditional Gaussian likelihood

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("penalty", self.penalty, 0)
        check_number("restarts", self.restarts, 0, whole=True)
        check_choice(
            "categorical_score", self.categorical_score, (*CATEGORICAL_SCORES, *self.further_categorical_scores)
        )
        check_choice("mixed_score", self.mixed_score, tuple(MIXED_SCORES))


def score_for_categories(kind: str, categorical_score: str, mixed_score: str) -> str | None:
    """The library's name for it. None if the table has no categories, or if their codes are to be read as numbers."""
    return {"categorical": CATEGORICAL_SCORES.get(categorical_score), "mixed": MIXED_SCORES.get(mixed_score)}.get(kind)


def search_orders(
    algorithm: str, table: pd.DataFrame, parameters: OrderSearchParameters, context: Context, **options: Any
) -> Graph:
    kind = kind_of(table)
    data = usable(table, full_rank=kind != "categorical")
    score = score_for_categories(kind, parameters.categorical_score, parameters.mixed_score)
    return run_andrey(
        algorithm,
        data,
        context,
        starts=1 + parameters.restarts,
        score_func=score or "local_score_BIC_from_cov",
        lambda_value=parameters.bic_multiplier(parameters.penalty, data),
        categorical=data.categorical if kind == "mixed" else None,
        **options,
    )
