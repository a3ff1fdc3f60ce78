"""SCORE (Rolland et al. 2022)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.score_matching import SteinParameters
from baselines.protocol import ADDED, Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number

# The usual settings of a regression forest; full trees on all columns take many times as long.
_TREES, _LEAST_LEAF, _SHARE_TRIED = 100, 5, 1 / 3


@dataclass(frozen=True)
class Parameters(SteinParameters):
    pns: int | None  # how many predecessors a node keeps before pruning; None keeps all, as the authors' code does
    # Whose forest chooses them. Ours is several times as fast, and draws other random numbers.
    forest: str = field(default="sklearn", kw_only=True, metadata=ADDED)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("forest", self.forest, ("sklearn", "own"))
        if self.pns is not None:
            check_number("pns", self.pns, 1, whole=True)


def _importances(features: np.ndarray, response: np.ndarray, forest: str, context: Context) -> np.ndarray:
    from sklearn.ensemble import ExtraTreesRegressor

    from baselines.numerics.forest import importances

    tried = max(int(_SHARE_TRIED * features.shape[1]), 1)
    if forest == "own":
        single = np.ascontiguousarray(features, dtype=np.float32), response.astype(np.float32)
        return importances(*single, _TREES, tried, _LEAST_LEAF, context.seed)
    trees = ExtraTreesRegressor(
        _TREES, min_samples_leaf=_LEAST_LEAF, max_features=tried, random_state=context.seed, n_jobs=context.threads
    )
    return trees.fit(features, response).feature_importances_


def _select_neighbours(
    sample: np.ndarray, node: int, earlier: list[int], parameters: Parameters, context: Context
) -> list[int]:
    if parameters.pns is None or len(earlier) <= parameters.pns:
        return earlier
    importance = _importances(sample[:, earlier], sample[:, node], parameters.forest, context)
    return [earlier[i] for i in np.argsort(-importance, kind="stable")[: parameters.pns]]


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    from baselines.numerics.pruning import prune, prune_order
    from baselines.numerics.stein import peel_leaves

    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    sample = data.sample(parameters.max_rows, context.seed)
    leaves = peel_leaves(sample, parameters.eta, context.device, with_rows=False, bandwidth=parameters.bandwidth)
    earlier = {leaf: rest for leaf, rest, _ in leaves}
    for_pruning = data.sample(parameters.pruning_rows, context.seed)
    if parameters.pns is None:
        order = sorted(range(len(data.kept)), key=lambda node: len(earlier.get(node, [])))
        return data.from_adjacency(prune_order(for_pruning, order, parameters.cam_cutoff, context.device))
    candidates = {leaf: _select_neighbours(sample, leaf, earlier[leaf], parameters, context) for leaf in earlier}
    return data.from_adjacency(prune(for_pruning, candidates, parameters.cam_cutoff, context.device))


def _load_kernels() -> None:
    _importances(np.tri(20, 3), np.arange(20.0), "own", Context())


METHOD = Method(
    fit,
    "dag",
    Parameters,
    data=("continuous",),
    requires=("torch", "sklearn.ensemble"),
    warm_up=_load_kernels,
    version=2,
)
