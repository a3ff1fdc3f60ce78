"""NOTEARS (Zheng, Aragam, Ravikumar and Xing 2018)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.continuous_optimisation import NotearsParameters
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_choice


@dataclass(frozen=True)
class Parameters(NotearsParameters):
    positive_only: bool  # drops negative weights, as the published runs did

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("positive_only", self.positive_only, (True, False))


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from baselines.numerics.acyclic import centred, solve
    from baselines.numerics.linear_model import LinearModel

    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    model = LinearModel(centred(data.sample(parameters.max_rows, context.seed), context.device), parameters.lambda1)
    weights = solve(model, parameters.max_steps).cpu().numpy()
    return data.from_weights(weights.clip(min=0) if parameters.positive_only else weights, parameters.threshold)


def _load_kernels() -> None:
    fit(pd.DataFrame(np.eye(3)), Parameters(0.1, 0.3, False, max_steps=1), Context())


METHOD = Method(
    fit,
    "dag",
    Parameters,
    data=("continuous",),
    requires=("torch",),
    warm_up=_load_kernels,
    version=3,
    repeats="on one machine",
)
