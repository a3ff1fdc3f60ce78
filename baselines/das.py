"""DAS (Montagna, Noceti, Rosasco, Zhang and Locatello 2023)."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.score_matching import SteinParameters
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_number

_ALWAYS_ACCEPTED = 5


@dataclass(frozen=True)
class Parameters(SteinParameters):
    k: int
    alpha: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("k", self.k, 1, whole=True)
        check_number("alpha", self.alpha, 0, 1)


def _select_parents(hessian_row: np.ndarray, parameters: Parameters) -> list[int]:
    """Of the k columns with the largest entries, the first few, and those that are clearly above the last."""
    from scipy.stats import ttest_ind

    top = np.argsort(-np.abs(np.median(hessian_row, axis=0)), kind="stable")[: parameters.k]
    size = np.abs(hessian_row[:, top])
    with warnings.catch_warnings(action="ignore"):
        p_values = ttest_ind(size, size[:, -1:], equal_var=False, alternative="greater").pvalue
    return top[(np.arange(len(top)) < _ALWAYS_ACCEPTED) | (p_values < parameters.alpha)].tolist()


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from baselines.numerics.pruning import prune
    from baselines.numerics.stein import peel_leaves

    data = usable(table)
    sample = data.sample(parameters.max_rows, context.seed)
    leaves = peel_leaves(sample, parameters.eta, context.device, with_rows=True, bandwidth=parameters.bandwidth)
    candidates = {
        leaf: [earlier[i] for i in _select_parents(hessian_row, parameters)] for leaf, earlier, hessian_row in leaves
    }
    for_pruning = data.sample(parameters.pruning_rows, context.seed)
    return data.from_adjacency(prune(for_pruning, candidates, parameters.cam_cutoff, context.device))


METHOD = Method(fit, "dag", Parameters, data=("continuous",), requires=("torch", "scipy.stats"), version=2)
