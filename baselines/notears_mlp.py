"""MLP-NOTEARS (Zheng, Dan, Aragam, Ravikumar and Xing 2020)."""

from dataclasses import dataclass

import pandas as pd

from baselines.columns import usable
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.settings import check_number


@dataclass(frozen=True)
class Parameters:
    lambda1: float
    lambda2: float
    hidden_units: int
    threshold: float

    def __post_init__(self) -> None:
        for name in ("lambda1", "lambda2", "threshold"):
            check_number(name, getattr(self, name), 0)
        check_number("hidden_units", self.hidden_units, 1, whole=True)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from baselines.numerics.acyclic import centred, solve
    from baselines.numerics.mlp_model import MlpModel

    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    values = centred(data.matrix, context.device)
    model = MlpModel(values, parameters.hidden_units, parameters.lambda1, parameters.lambda2, context.seed)
    return data.from_adjacency(model.strengths(solve(model)).sqrt().cpu().numpy() >= parameters.threshold)


METHOD = Method(fit, "dag", Parameters, data=("continuous",), requires=("torch",))
