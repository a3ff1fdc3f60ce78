"""SCORE (Rolland et al. 2022)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.score_matching import SteinParameters
from baselines.protocol import Context, Method
from glide.graph import Graph
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class Parameters(SteinParameters):
    pns: int | None  # how many predecessors a node keeps before pruning; None keeps all, as the authors' code does

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pns is not None:
            check_number("pns", self.pns, 1, whole=True)


def _select_neighbours(sample: np.ndarray, node: int, earlier: list[int], most: int, context: Context) -> list[int]:
    from sklearn.ensemble import ExtraTreesRegressor

    if len(earlier) <= most:
        return earlier
    # The usual settings of a regression forest; full trees on all columns take many times as long.
    forest = ExtraTreesRegressor(
        min_samples_leaf=5, max_features=1 / 3, random_state=context.seed, n_jobs=context.threads
    )
    importance = forest.fit(sample[:, earlier], sample[:, node]).feature_importances_
    return [earlier[i] for i in np.argsort(-importance, kind="stable")[:most]]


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
    candidates = {leaf: _select_neighbours(sample, leaf, earlier[leaf], parameters.pns, context) for leaf in earlier}
    return data.from_adjacency(prune(for_pruning, candidates, parameters.cam_cutoff, context.device))


METHOD = Method(fit, "dag", Parameters, data=("continuous",), requires=("torch", "sklearn.ensemble"), version=2)
