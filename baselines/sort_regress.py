"""What Varsort and R2sort share: order the columns, then regress each on its predecessors with a lasso."""

import warnings

import pandas as pd

from baselines.columns import usable
from baselines.protocol import Context, NoParameters
from glide.graph import Graph


def sort_and_regress(function: str, table: pd.DataFrame, parameters: NoParameters, context: Context) -> Graph:
    from CausalDisco import baselines

    data = usable(table, full_rank=True)
    if len(data.kept) < 2:
        return data.from_edges([])
    with warnings.catch_warnings(action="ignore"):
        return data.from_adjacency(getattr(baselines, function)(data.matrix))
