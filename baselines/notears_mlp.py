"""MLP-NOTEARS (Zheng, Dan, Aragam, Ravikumar and Xing 2020)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.continuous_optimisation import NotearsParameters
from baselines.protocol import ADDED, Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class Parameters(NotearsParameters):
    lambda2: float
    hidden_units: int
    # In the first layer of each variable's network.
    max_weights: int | None = field(default=None, kw_only=True, metadata=ADDED)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("lambda2", self.lambda2, 0)
        check_number("hidden_units", self.hidden_units, 1, whole=True)
        if self.max_weights is not None:
            check_number("max_weights", self.max_weights, 1, whole=True)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from baselines.numerics.acyclic import centred, solve
    from baselines.numerics.mlp_networks import MlpNetworks
    from baselines.numerics.network import Settings
    from glide.runtime.threads import threads_for

    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    values = centred(data.sample(parameters.max_rows, context.seed), "cpu")
    settings, units = Settings(parameters.lambda1, parameters.lambda2, parameters.max_weights), parameters.hidden_units
    with threads_for(context.threads) as threads:
        model = MlpNetworks(values, units, settings, context.seed, threads)
        strengths = model.strengths(solve(model, parameters.max_steps))
    return data.from_weights(strengths.sqrt().numpy(), parameters.threshold)


def _load_kernels() -> None:
    fit(pd.DataFrame(np.tri(20, 3)), Parameters(1e-6, 0.3, 0.01, 1, max_steps=1), Context())


METHOD = Method(
    fit,
    "dag",
    Parameters,
    data=("continuous",),
    requires=("torch",),
    warm_up=_load_kernels,
    version=3,
    is_cpu_only=True,  # its optimiser is made of kernels for the CPU, and another would be another method
    repeats="on one machine",
)
