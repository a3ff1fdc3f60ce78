"""The tree of the strongest correlations, without directions: a floor that needs no idea of a cause."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import minimum_spanning_tree

from baselines.adapters.columns import usable
from baselines.protocol import Context, Method, NoParameters
from glide.graph import UNDIRECTED, Graph


def fit(table: pd.DataFrame, parameters: NoParameters, context: Context) -> Graph:
    """Categories count by their codes."""
    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    strengths = np.abs(np.corrcoef(data.matrix.T))
    # SciPy takes a distance of 0 for no edge.
    first, second = minimum_spanning_tree(np.triu(2 - strengths, 1)).nonzero()
    return data.from_edges((i, j, UNDIRECTED) for i, j in zip(first.tolist(), second.tolist(), strict=True))


METHOD = Method(fit, "cpdag", version=2)
