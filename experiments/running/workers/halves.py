"""The scores of a method on a table without a truth. It is fitted on two halves of the rows, apart."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np
import pandas as pd

from baselines.protocol import Context
from datagen.datasets import FEWEST_ROWS
from datagen.spec import seeded
from glide.graph import Graph
from glide.metrics.table import Value
from glide.metrics.without_truth import agreement, markov_violations

Halves = list[tuple[Graph, pd.DataFrame]]  # the graph of each, with its rows


def fit_halves(
    fit: Callable[[pd.DataFrame, Context], Graph], table: pd.DataFrame, context: Context, is_series: bool
) -> Halves:
    """All methods get the same halves for a seed. Each half has a seed and an order of columns of its own.

    So a graph that repeats is owed to the data, and not to chance or to the places of the columns.
    """
    if len(table) < 2 * FEWEST_ROWS:
        return []
    rng, halves = seeded(context.seed, "halves"), []
    order = rng.permutation(len(table))
    for rows in map(np.sort, np.array_split(np.sort(order) if is_series else order, 2)):
        half = table.iloc[rows, rng.permutation(table.shape[1])].reset_index(drop=True)
        sites = None if context.sites is None else context.sites[rows]
        halves.append((fit(half.copy(), replace(context, seed=int(rng.integers(2**31)), sites=sites)), half))
    return halves


def scores_of(halves: Halves, seed: int) -> dict[str, Value]:
    if not halves:
        return {}
    (first, first_rows), (second, second_rows) = halves
    shares = [markov_violations(first, second_rows, seed), markov_violations(second, first_rows, seed)]
    tested = [share for share in shares if share is not None and first.lagged is None]
    return {"stability": agreement(first, second), "markov_violations": fmean(tested) if tested else None}
