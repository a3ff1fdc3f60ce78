"""BOSS (Andrews, Ramsey, Sanchez Romero, Camchong and Kummerfeld 2023), a search over causal orders.

It is andrey's, except with the scores that the library lacks: splines, K2, and BDeu with a prior of ten rows.
"""

from dataclasses import dataclass, field
from functools import partial
from math import log
from typing import ClassVar

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.order_search import OrderSearchParameters, search_orders
from baselines.adapters.penalty import unused_by_bdeu
from baselines.adapters.site_nodes import with_site_nodes
from baselines.numerics.additive import AdditiveModels, usual_splines
from baselines.numerics.best_order import LocalScores, best_order_search
from baselines.numerics.dirichlet import DirichletScores
from baselines.protocol import ADDED, Context, Method, kind_of
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_choice

_PRIOR_ROWS = {"k2": None, "bdeu10": 10.0}


@dataclass(frozen=True)
class Parameters(OrderSearchParameters):
    further_categorical_scores: ClassVar[tuple[str, ...]] = tuple(_PRIOR_ROWS)
    continuous_score: str = field(default="linear", kw_only=True, metadata=ADDED)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("continuous_score", self.continuous_score, ("linear", "splines"))


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    kind = kind_of(table)
    has_splines = kind == "continuous" and parameters.continuous_score == "splines"
    if not (has_splines or (kind == "categorical" and parameters.categorical_score in _PRIOR_ROWS)):
        return with_site_nodes(partial(search_orders, "boss"))(table, parameters, context)
    if context.knowledge is not None:
        raise InputError("With this score BOSS takes no knowledge. Use its default score, or glide_plus.")
    data = usable(table)
    rows, size = data.matrix.shape
    if size < 2:
        return data.from_edges([])
    # Ties go by position, so the positions come from the values.
    order = np.lexsort(data.matrix[::-1])
    matrix, edge_cost = data.matrix[:, order], parameters.node_penalty * log(size)
    scores: LocalScores
    if has_splines:
        scores = models = AdditiveModels(matrix, usual_splines(rows))
        edge_cost += parameters.penalty * models.width * log(rows) / 2
    else:
        scores = DirichletScores(matrix, _PRIOR_ROWS[parameters.categorical_score])
    arrows = best_order_search(scores, edge_cost, 1 + parameters.restarts, np.random.default_rng(context.seed))
    return data.from_edges(Graph.from_arrows(range(size), order[np.array(arrows, dtype=int)].tolist()).cpdag().edges)


def _unused(parameters: Parameters, kind: str) -> dict[str, str]:
    if kind == "categorical" and parameters.categorical_score in _PRIOR_ROWS:
        return {"penalty": f"the score {parameters.categorical_score} has no penalty but node_penalty"}
    return unused_by_bdeu(parameters, kind)


METHOD = Method(fit, "cpdag", Parameters, requires=("andrey",), takes_knowledge=True, unused_parameters=_unused)
