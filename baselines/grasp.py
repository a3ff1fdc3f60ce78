"""GRaSP (Lam, Andrews and Ramsey 2022), a search over causal orders by chains of moves. It is not in the paper."""

from dataclasses import dataclass

import pandas as pd

from baselines.adapters.order_search import OrderSearchParameters, search_orders
from baselines.adapters.penalty import unused_by_bdeu
from baselines.adapters.site_nodes import with_site_nodes
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class Parameters(OrderSearchParameters):
    depth: int  # the most moves in one chain

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("depth", self.depth, 1, whole=True)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    return search_orders("grasp", table, parameters, context, depth=parameters.depth)


METHOD = Method(
    with_site_nodes(fit),
    "cpdag",
    Parameters,
    requires=("andrey",),
    takes_knowledge=True,
    unused_parameters=unused_by_bdeu,
)
