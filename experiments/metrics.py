"""How far a found graph is from the true DAG.

One rule serves all methods. An edge with exactly one arrowhead (`-->`, `o->`) is directed; every other edge (`---`,
`<->`, `o-o`, `--o`, and two opposite arrows) joins its nodes without a direction. Each pair of nodes costs at most 1.
"""

import gadjid
import numpy as np
import scipy.sparse

from glide.graph import DIRECTED, UNDIRECTED, Graph, Pair

MOST_NODES_FOR_DISTANCES = 2000  # they take cubic time at worst
DISTANCES = {"sid": gadjid.parent_aid, "ancestor_aid": gadjid.ancestor_aid, "oset_aid": gadjid.oset_aid}

Metrics = dict[str, float | int | bool | None]


def _directions(graph: Graph) -> dict[Pair, Pair | None]:
    """For each adjacent pair, its one arrow or None."""
    arrows = set(graph.arrows)
    directions: dict[Pair, Pair | None] = {}
    for i, j, _ in graph.edges:
        one_way = (i, j) in arrows and (j, i) not in arrows
        pair = (min(i, j), max(i, j))
        directions[pair] = (i, j) if one_way and pair not in directions else None
    return directions


def structural_metrics(truth: Graph, found: Graph) -> Metrics:
    true, guessed = _directions(truth), _directions(found)
    shared = true.keys() & guessed.keys()
    correct = sum(true[pair] == guessed[pair] for pair in shared)
    extra, missing, misdirected = len(guessed) - len(shared), len(true) - len(shared), len(shared) - correct
    true_class = _directions(truth.cpdag())
    found_class = _directions(found.cpdag()) if found.is_dag() else guessed
    return {
        "shd": extra + missing + misdirected,
        "extra": extra,
        "missing": missing,
        "reversed": misdirected,
        "cpdag_shd": extra + missing + sum(true_class[pair] != found_class[pair] for pair in shared),
        "spurious_rate": 100 * extra / max(len(guessed), 1),
        "precision": correct / max(len(guessed), 1),
        "recall": correct / max(len(true), 1),
        "f1": 2 * correct / max(len(guessed) + len(true), 1),
        "found_edges": len(guessed),
        "undirected": sum(direction is None for direction in guessed.values()),
        "cyclic": found.has_cycle(),
    }


def causal_distances(truth: Graph, found: Graph) -> Metrics:
    """Wrongly inferred effects by parent (SID), ancestor and optimal adjustment; defined for DAGs and CPDAGs only."""
    if len(truth.names) > MOST_NODES_FOR_DISTANCES or not (found.is_dag() or _is_cpdag(found)):
        return dict.fromkeys(DISTANCES)
    true, guessed = _gadjid_matrix(truth), _gadjid_matrix(found)
    return {name: int(aid(true, guessed, edge_direction="from row to column")[1]) for name, aid in DISTANCES.items()}


def score(truth: Graph, found: Graph) -> Metrics:
    return structural_metrics(truth, found) | causal_distances(truth, found)


def _gadjid_matrix(graph: Graph) -> scipy.sparse.csr_matrix:
    codes = np.array([1 if marks == DIRECTED else 2 for *_, marks in graph.edges], dtype=np.int8)
    places = ([i for i, _, _ in graph.edges], [j for _, j, _ in graph.edges])
    return scipy.sparse.csr_matrix((codes, places), shape=(len(graph.names),) * 2, dtype=np.int8)


def _is_cpdag(graph: Graph) -> bool:
    """gadjid trusts its caller on this, and PC's output on finite data often is not the class of any DAG."""
    if any(marks not in (DIRECTED, UNDIRECTED) for *_, marks in graph.edges):
        return False
    member = graph.oriented()
    return member.is_dag() and member.cpdag() == graph
