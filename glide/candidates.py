"""Stage 5: each node's plausible parent sets."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from glide.blankets import drop_independent
from glide.knowledge import Constraints
from glide.runtime import node_sets
from glide.runtime.compiling import kernel
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.stats.independence import Level, Statistics
from glide.traversal import adjacency_lists, maximal_cliques

MOST_CANDIDATES = 64
LARGEST_CANDIDATE = 16

ParentSet = tuple[int, ...]


def plausible_sets(neighbours: Sequence[int], blankets: Sequence[set[int]], most: int | None = None) -> list[ParentSet]:
    """Theorem 7 (Algorithm 3): the maximal cliques of G'(X), which joins neighbours in each other's blankets."""
    links = [(i, j) for i, u in enumerate(neighbours) for j, v in enumerate(neighbours[:i]) if v in blankets[u]]
    if not links:
        return [(member,) for member in neighbours[:most]]
    cliques = islice(maximal_cliques(adjacency_lists(len(neighbours), links, both_ways=True)), most)
    return sorted(tuple(neighbours[i] for i in clique) for clique in cliques)


def candidate_sets(
    tests: Statistics,
    level: Level,
    pairwise: np.ndarray,
    blankets: NodeSets,
    neighbours: NodeSets,
    skipped: np.ndarray,
    constraints: Constraints,
    threads: Threads,
) -> tuple[list[list[ParentSet]], np.ndarray]:
    """The cliques, cut to the members that matter to the node; and which nodes hit a bound."""
    size = len(pairwise)
    blanket_of = [set(blanket) for blanket in node_sets.to_lists(blankets)]
    bounded = np.zeros(size, dtype=bool)
    nodes, cliques = [], []
    for x, members in enumerate(node_sets.to_lists(neighbours)):
        if skipped[x]:
            continue
        strength = {y: pairwise[x, y] for y in members if pairwise[x, y] > 0 and not constraints.forbids(y, x)}
        # Strongest first, so that the bounds and the tests below cut the weakest.
        ranked = sorted(strength, key=strength.__getitem__, reverse=True)
        found = plausible_sets(ranked, blanket_of, MOST_CANDIDATES + 1)
        bounded[x] = len(found) > MOST_CANDIDATES or any(len(clique) > LARGEST_CANDIDATE for clique in found)
        for clique in found[:MOST_CANDIDATES]:
            nodes.append(x)
            cliques.append(clique[:LARGEST_CANDIDATE])

    flat, node_of = node_sets.from_lists(cliques), np.array(nodes, dtype=np.int64)
    threads.over_ranges(lambda start, stop: _prune(tests, level, node_of, flat, start, stop), len(nodes))
    candidates: list[set[ParentSet]] = [set() for _ in range(size)]
    for x, members in zip(nodes, node_sets.to_lists(flat), strict=True):
        if kept := {y for y in members if y >= 0}:
            candidates[x].add(tuple(sorted(kept | constraints.required_parents(x))))
    return [sorted(offered) for offered in candidates], bounded


@kernel
def _prune(tests: Statistics, level: Level, nodes: np.ndarray, cliques: NodeSets, start: int, stop: int) -> None:
    """Overwrite each clique with the members that stay, padded with -1."""
    for i in range(start, stop):
        clique = cliques.members[cliques.start[i] : cliques.start[i + 1]]
        kept = drop_independent(tests, level, nodes[i], clique)
        for j in range(len(clique)):
            clique[j] = kept[j] if j < len(kept) else -1
