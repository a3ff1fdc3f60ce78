"""A random DAG with as many edges as the truth: what a method would score by luck alone."""

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.protocol import Context, Method, NoParameters
from glide.graph import DIRECTED, Graph

_STREAM = 25_117  # keeps these random numbers apart from those that drew the truth with the same seed


def fit(table: pd.DataFrame, parameters: NoParameters, context: Context) -> Graph:
    data, rng = usable(table), np.random.default_rng([context.seed, _STREAM])
    order, pairs = rng.permutation(len(data.kept)), len(data.kept) * (len(data.kept) - 1) // 2
    chosen = rng.choice(pairs, min(context.true_edge_count, pairs), replace=False)
    # The pairs (earlier, later) are numbered later · (later - 1) / 2 + earlier.
    later = ((1 + np.sqrt(1 + 8 * chosen)) / 2).astype(int)
    earlier = chosen - later * (later - 1) // 2
    return data.from_edges((i, j, DIRECTED) for i, j in zip(order[earlier], order[later], strict=True))


METHOD = Method(fit, "dag", takes_edge_count=True)
