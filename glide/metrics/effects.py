"""Metrics that count the pairs of nodes whose causal effect would be wrongly inferred, from the library gadjid."""

import gadjid
import numpy as np
import scipy.sparse

from glide.files.named_graph import log
from glide.graph import DIRECTED, Graph
from glide.metrics.comparison import Comparison

MOST_NODES = 2000  # they take cubic time at worst
# About ten seconds of one core each. Steps are counted and not timed, so that every machine leaves the same blanks.
_MOST_STEPS_BY_NODE, _MOST_STEPS_BY_PAIR = 5e7, 1e9


def adjustment_distance(function: str, graphs: Comparison) -> int | None:
    """`function` is its name in gadjid. These are defined for DAGs and CPDAGs only, which it does not check."""
    if not 2 <= len(graphs.truth.names) <= MOST_NODES or not graphs.is_dag_or_class:
        return None
    if _is_too_slow(function, graphs):
        name = "sid" if function == "parent_aid" else function
        log.warning("%s is left blank, since it would take too long on graphs with so many edges.", name)
        return None
    true, found = _gadjid_matrix(graphs.truth), _gadjid_matrix(graphs.found)
    return int(getattr(gadjid, function)(true, found, edge_direction="from row to column")[1])


def _is_too_slow(function: str, graphs: Comparison) -> bool:
    """gadjid walks both graphs from each node or, for the optimal sets, from each pair that has an effect."""
    nodes, edges = len(graphs.truth.names), len(graphs.truth.edges) + len(graphs.found.edges)
    if nodes * edges > _MOST_STEPS_BY_NODE or function != "oset_aid":
        return nodes * edges > _MOST_STEPS_BY_NODE
    steps_of_a_pair = edges * max(1, len(graphs.found.edges) / (10 * nodes))
    if nodes * (nodes + 1) / 2 * steps_of_a_pair <= _MOST_STEPS_BY_PAIR:
        return False
    pairs = sum(map(len, graphs.found.descendants()))
    return pairs * steps_of_a_pair > _MOST_STEPS_BY_PAIR


def _gadjid_matrix(graph: Graph) -> scipy.sparse.csr_matrix:
    codes = np.array([1 if marks == DIRECTED else 2 for *_, marks in graph.edges], dtype=np.int8)
    places = ([i for i, _, _ in graph.edges], [j for _, j, _ in graph.edges])
    return scipy.sparse.csr_matrix((codes, places), shape=(len(graph.names),) * 2, dtype=np.int8)
