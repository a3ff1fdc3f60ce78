"""How much of the causal order a data set gives away through variances or R² (Reisach et al. 2021, 2023)."""

import numpy as np
import scipy.sparse

from baselines.adapters.columns import usable
from datagen.spec import Dataset
from glide.graph import Graph

MOST_NODES = 2000  # R² takes cubic time


def order_alignment(dag: Graph, scores: np.ndarray) -> float | None:
    """The share of directed paths, one for each pair and length, along which the score rises; ties count half.

    CausalDisco's measure, on sparse matrices: its dense products take minutes at 500 nodes.
    """
    if not dag.edges:
        return None
    step = scipy.sparse.csr_array(dag.adjacency().astype(bool))
    reach, rising, paths = step, 0.0, 0
    while reach.nnz:
        start, end = reach.nonzero()
        rise = scores[end] - scores[start]
        rising += (1 + np.sign(rise) * (np.abs(rise) > 1e-9)).sum() / 2
        paths += len(start)
        reach = reach @ step
    return float(rising / paths)


def sortabilities(dataset: Dataset) -> dict[str, float | None]:
    size = dataset.table.shape[1]
    is_plain = set(dataset.truth.names) == set(dataset.table.columns) and not dataset.table.isna().any(axis=None)
    if size > MOST_NODES or not is_plain or not dataset.truth.is_dag():
        return {"var_sortability": None, "r2_sortability": None}
    data = usable(dataset.table[list(dataset.truth.names)])
    variance, r_squared = np.zeros(size), np.zeros(size)
    variance[data.kept] = data.matrix.var(axis=0)
    if len(data.kept) > 1:
        correlation = np.corrcoef(data.matrix, rowvar=False) + 1e-12 * np.eye(len(data.kept))
        r_squared[data.kept] = 1 - 1 / np.diag(np.linalg.inv(correlation))
    return {
        "var_sortability": order_alignment(dataset.truth, variance),
        "r2_sortability": order_alignment(dataset.truth, r_squared),
    }
