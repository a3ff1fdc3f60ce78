"""VAR-LiNGAM (Hyvärinen et al. 2010): an autoregression, and LiNGAM on its residuals. It is not in the paper."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.series import WithLags, over_all_lags
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class Parameters(WithLags):
    threshold: float  # the least weight of an edge, between standardised series

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("threshold", self.threshold, 0)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from causallearn.search.FCMBased.lingam import VARLiNGAM

    data = usable(table, full_rank=True)
    if len(data.kept) < 2:
        return over_all_lags(data, [])
    parameters.check_rows(data, (parameters.lags + 1) * (len(data.kept) + 2) + 1)
    model = VARLiNGAM(parameters.lags, criterion=None, prune=True, random_state=context.seed)
    with warnings.catch_warnings(action="ignore"):
        model.fit((data.matrix - data.matrix.mean(axis=0)) / data.matrix.std(axis=0))
    kept = np.argwhere(np.abs(model.adjacency_matrices_) > parameters.threshold).tolist()
    graph = over_all_lags(data, [(cause, effect, lag) for lag, effect, cause in kept])
    strongest = np.abs(model.adjacency_matrices_).max(axis=0).T
    return replace(graph, scores=data.scores_of(strongest))


METHOD = Method(fit, "dag", Parameters, data=("continuous",), requires=("causallearn",), takes_lags=True)
