"""Metrics that count the pairs of nodes whose causal effect would be wrongly inferred, from the library gadjid."""

import gadjid
import numpy as np
import scipy.sparse

from glide.graph import DIRECTED, Graph
from glide.metrics.comparison import Comparison

MOST_NODES = 2000  # they take cubic time at worst


def adjustment_distance(function: str, graphs: Comparison) -> int | None:
    """`function` is its name in gadjid. These are defined for DAGs and CPDAGs only, which it does not check."""
    if len(graphs.truth.names) > MOST_NODES or not (graphs.found.is_dag() or graphs.found.is_cpdag()):
        return None
    true, found = _gadjid_matrix(graphs.truth), _gadjid_matrix(graphs.found)
    return int(getattr(gadjid, function)(true, found, edge_direction="from row to column")[1])


def _gadjid_matrix(graph: Graph) -> scipy.sparse.csr_matrix:
    codes = np.array([1 if marks == DIRECTED else 2 for *_, marks in graph.edges], dtype=np.int8)
    places = ([i for i, _, _ in graph.edges], [j for _, j, _ in graph.edges])
    return scipy.sparse.csr_matrix((codes, places), shape=(len(graph.names),) * 2, dtype=np.int8)
