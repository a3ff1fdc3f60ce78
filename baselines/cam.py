"""CAM (Bühlmann, Peters and Ernest 2014), a greedy search for additive curved effects. It is not in the paper."""

from dataclasses import dataclass
from math import log

import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.penalty import GrowingPenalty
from baselines.numerics.additive import AdditiveModels, add_greedily, drop_weak_parents, usual_splines
from baselines.protocol import Context, Method
from glide.graph import DIRECTED, Graph
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class Parameters(GrowingPenalty):
    penalty: float  # multiplies the BIC penalty
    splines: int | None  # for each column; None lets the number grow with the rows

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("penalty", self.penalty, 0)
        if self.splines is not None:
            check_number("splines", self.splines, 2, 50, whole=True)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    data = usable(table)
    rows, size = data.matrix.shape
    if size < 2:
        return data.from_edges([])
    models = AdditiveModels(data.matrix, parameters.splines or usual_splines(rows))
    edge_cost = parameters.penalty * models.width * log(rows) / 2 + parameters.node_penalty * log(size)
    return data.from_edges(
        (parent, node, DIRECTED)
        for node, parents in enumerate(add_greedily(models, edge_cost))
        for parent in drop_weak_parents(models, node, parents, edge_cost)
    )


METHOD = Method(fit, "dag", Parameters, data=("continuous",))
