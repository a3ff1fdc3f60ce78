"""XGES (Nazaret and Blei 2024), a search over equivalence classes that deletes and turns edges before it adds any."""

from dataclasses import dataclass

import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.adapters.penalty import GrowingPenalty
from baselines.adapters.site_nodes import with_site_nodes
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number


@dataclass(frozen=True)
class Parameters(GrowingPenalty):
    penalty: float  # multiplies the BIC penalty
    extended_search: bool  # deletes each edge in turn and searches again

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("penalty", self.penalty, 0)
        check_choice("extended_search", self.extended_search, (True, False))


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    data = usable(table, full_rank=True)
    penalty = parameters.bic_multiplier(parameters.penalty, data)
    return run_andrey("xges", data, context, lambda_value=penalty, extended_search=parameters.extended_search)


METHOD = Method(
    with_site_nodes(fit), "cpdag", Parameters, data=("continuous",), requires=("andrey",), takes_knowledge=True
)
