"""Finds the candidates that the blankets missed."""

import numpy as np

from glide.runtime import node_sets
from glide.runtime.compiling import kernel
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.stats.independence import Level, Statistics, evidence

_FEWEST_OFFERS, _MOST_OFFERS = 2, 64


def reopen(
    tests: Statistics, level: Level, arrows: np.ndarray, candidates: NodeSets, nodes: np.ndarray, threads: Threads
) -> np.ndarray:
    """Pairs of one of `nodes` and a non-descendant that it still depends on given its parents, the strongest few."""
    size = len(candidates.start) - 1
    parents, children = node_sets.from_pairs(arrows[:, ::-1], size), node_sets.from_pairs(arrows, size)
    offers = np.full((size, _MOST_OFFERS), -1, dtype=np.int64)
    threads.over_ranges(
        lambda start, stop: _offer(tests, level, parents, children, candidates, nodes[start:stop], offers), len(nodes)
    )
    return node_sets.to_pairs(node_sets.from_padded(offers))


@kernel
def _offer(
    tests: Statistics,
    level: Level,
    parents: NodeSets,
    children: NodeSets,
    candidates: NodeSets,
    nodes: np.ndarray,
    offers: np.ndarray,
) -> None:
    stack = np.empty(len(offers), dtype=np.int64)
    for node in nodes:
        open_ = np.ones(len(offers), dtype=np.bool_)
        stack[0], count, open_[node] = node, 1, False
        while count:
            count -= 1
            above = stack[count]
            for child in children.members[children.start[above] : children.start[above + 1]]:
                if open_[child]:
                    stack[count], open_[child] = child, False
                    count += 1
        for known in candidates.members[candidates.start[node] : candidates.start[node + 1]]:
            open_[known] = False
        others = np.nonzero(open_)[0]
        found = evidence(tests, level, node, others, parents.members[parents.start[node] : parents.start[node + 1]])
        # A node with many parents is likely to lack many, so the offers grow with them.
        wanted = max(_FEWEST_OFFERS, 2 * (parents.start[node + 1] - parents.start[node]) - 4)
        for place in range(min(wanted, _MOST_OFFERS, len(others))):
            best = np.argmax(found)
            if found[best] <= 0:
                break
            offers[node, place], found[best] = others[best], 0.0
