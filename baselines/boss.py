"""BOSS (Andrews, Ramsey, Sanchez Romero, Camchong and Kummerfeld 2023), a search over causal orders."""

from functools import partial

from baselines.adapters.order_search import OrderSearchParameters, search_orders
from baselines.adapters.penalty import unused_by_bdeu
from baselines.protocol import Method

METHOD = Method(
    partial(search_orders, "boss"),
    "cpdag",
    OrderSearchParameters,
    requires=("andrey",),
    takes_knowledge=True,
    unused_parameters=unused_by_bdeu,
)
