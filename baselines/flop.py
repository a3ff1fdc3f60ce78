"""FLOP, an order search for linear data. It is not in the paper.

flopsearch draws its own random numbers and takes no seed, so two runs on one table can differ by a few edges.
"""

from dataclasses import dataclass

import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.penalty import GrowingPenalty
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class Parameters(GrowingPenalty):
    penalty: float
    restarts: int

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("penalty", self.penalty, 0)
        check_number("restarts", self.restarts, 0, whole=True)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    import flopsearch

    data = usable(table, full_rank=True)
    if len(data.kept) < 2:
        return data.from_edges([])
    data.check_is_long("FLOP")
    penalty = parameters.bic_multiplier(parameters.penalty, data)
    found = flopsearch.flop(data.matrix, penalty, restarts=parameters.restarts)
    return data.from_adjacency(found, mutual_is_undirected=True)


METHOD = Method(fit, "cpdag", Parameters, data=("continuous",), requires=("flopsearch",), repeats="never")
