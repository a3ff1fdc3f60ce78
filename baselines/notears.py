"""NOTEARS (Zheng, Aragam, Ravikumar and Xing 2018)."""

from dataclasses import dataclass

import pandas as pd

from baselines.columns import usable
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.settings import check_choice, check_number


@dataclass(frozen=True)
class Parameters:
    lambda1: float
    threshold: float
    positive_only: bool  # drops negative weights, as the published runs did

    def __post_init__(self) -> None:
        check_number("lambda1", self.lambda1, 0)
        check_number("threshold", self.threshold, 0)
        check_choice("positive_only", self.positive_only, (True, False))


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from baselines.numerics.acyclic import centred, solve
    from baselines.numerics.linear_model import LinearModel

    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    model = LinearModel(centred(data.matrix, context.device), parameters.lambda1)
    weights = model.weights(solve(model)).cpu().numpy()
    return data.from_adjacency((weights if parameters.positive_only else abs(weights)) >= parameters.threshold)


METHOD = Method(fit, "dag", Parameters, data=("continuous",), requires=("torch",))
