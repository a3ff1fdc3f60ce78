"""Random DAGs. Node labels are shuffled, so that a column's place says nothing about the causal order."""

from collections.abc import Callable

import numpy as np

from glide.graph import Graph

CAUSE_SHARE = 0.2


def most_edges(topology: str, nodes: int) -> int:
    if topology == "bipartite":
        return _causes(nodes) * (nodes - _causes(nodes))
    return nodes * (nodes - 1) // 2


def _causes(nodes: int) -> int:
    return max(1, int(CAUSE_SHARE * nodes))


def _erdos_renyi(nodes: int, edges: int, rng: np.random.Generator) -> np.ndarray:
    # Pair number k is (k - first[j], j), where first[j] pairs have a later member below j.
    pair = rng.choice(most_edges("er", nodes), edges, replace=False)
    first = np.arange(nodes) * (np.arange(nodes) - 1) // 2
    later = np.searchsorted(first, pair, side="right") - 1
    return np.column_stack([pair - first[later], later])


def _bipartite(nodes: int, edges: int, rng: np.random.Generator) -> np.ndarray:
    effect, cause = np.divmod(rng.choice(most_edges("bipartite", nodes), edges, replace=False), _causes(nodes))
    return np.column_stack([cause, effect + _causes(nodes)])


def _scale_free(nodes: int, edges: int, rng: np.random.Generator) -> np.ndarray:
    """Barabási-Albert: a new node points to old ones with odds of 1 + their parents, so hubs have many parents."""
    per_node = max(1, round(edges / nodes)) if edges else 0
    appeal = np.ones(nodes)
    arrows = []
    for new in range(1, nodes):
        targets = rng.choice(new, min(per_node, new), replace=False, p=appeal[:new] / appeal[:new].sum())
        appeal[targets] += 1
        arrows += [(new, target) for target in targets]
    return np.array(arrows, dtype=np.int64).reshape(-1, 2)


def _scale_free_out(nodes: int, edges: int, rng: np.random.Generator) -> np.ndarray:
    """The same with every edge turned round, so hubs have many children."""
    return _scale_free(nodes, edges, rng)[:, ::-1]


TOPOLOGIES: dict[str, Callable[[int, int, np.random.Generator], np.ndarray]] = {
    "er": _erdos_renyi,
    "bipartite": _bipartite,
    "scale_free": _scale_free,
    "scale_free_out": _scale_free_out,
}


def random_dag(topology: str, nodes: int, edges: int, rng: np.random.Generator) -> Graph:
    arrows = TOPOLOGIES[topology](nodes, edges, rng)
    return Graph.from_arrows([f"X{i + 1}" for i in range(nodes)], rng.permutation(nodes)[arrows].tolist())
