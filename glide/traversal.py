"""Walks over a graph whose nodes are numbered from 0, and which is given as each node's list of neighbours.

Seeded searches and simulators draw from these results, so each has a fixed order that must not change.
"""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush

import numpy as np

Adjacency = Sequence[Sequence[int]]


def adjacency_lists(size: int, pairs: Iterable[Sequence[int]], both_ways: bool = False) -> list[list[int]]:
    """List i has the second node of each pair whose first is i, in ascending order."""
    lists: list[list[int]] = [[] for _ in range(size)]
    for first, second in pairs:
        lists[first].append(second)
        if both_ways:
            lists[second].append(first)
    for neighbours in lists:
        neighbours.sort()
    return lists


def distances_from(adjacency: Adjacency, starts: Iterable[int], most: int | None = None) -> dict[int, int]:
    """The nodes that can be reached within `most` steps, in breadth-first order, each with its number of steps."""
    distances = dict.fromkeys(starts, 0)
    queue = list(distances)
    for node in queue:
        if (steps := distances[node]) == most or len(distances) == len(adjacency):
            break
        for neighbour in adjacency[node]:
            if neighbour not in distances:
                distances[neighbour] = steps + 1
                queue.append(neighbour)
    return distances


def distance_matrix(adjacency: Adjacency, starts: Sequence[int]) -> np.ndarray:
    """From each of `starts` to every node. It is infinite where there is no path."""
    matrix = np.full((len(starts), len(adjacency)), np.inf)
    for row, start in zip(matrix, starts, strict=True):
        distances = distances_from(adjacency, [start])
        row[list(distances)] = list(distances.values())
    return matrix


def topological_order(children: Adjacency) -> list[int]:
    """By Kahn's algorithm with a queue. The nodes on a cycle, and those below one, are left out."""
    waiting_for = [0] * len(children)
    for below in children:
        for child in below:
            waiting_for[child] += 1
    order = [node for node, count in enumerate(waiting_for) if not count]
    for node in order:
        for child in children[node]:
            waiting_for[child] -= 1
            if not waiting_for[child]:
                order.append(child)
    return order


def triangles_of(neighbours: Adjacency) -> list[tuple[int, int, int]]:
    """Each once, with its corners in descending order of degree."""
    order = sorted(range(len(neighbours)), key=lambda node: (-len(neighbours[node]), node))
    rank = {node: place for place, node in enumerate(order)}

    def later_neighbours(node: int) -> dict[int, None]:
        """An earlier one gives its place to the last of the list."""
        kept, place = list(neighbours[node]), 0
        while place < len(kept):
            if rank[kept[place]] > rank[node]:
                place += 1
            else:
                kept[place] = kept[-1]
                kept.pop()
        return dict.fromkeys(kept)

    later = [later_neighbours(node) for node in range(len(neighbours))]
    return [(a, b, c) for a in order for b in later[a] for c in later[b] if c in later[a]]


def maximum_cardinality_order(neighbours: Adjacency) -> list[int]:
    """Each next node has the most neighbours among those before it (Tarjan and Yannakakis 1984)."""
    counts, order = [0] * len(neighbours), dict[int, None]()
    heap = [(0, node) for node in range(len(neighbours))]
    while heap:
        if (node := heappop(heap)[1]) not in order:
            order[node] = None
            for other in (other for other in neighbours[node] if other not in order):
                counts[other] += 1
                heappush(heap, (-counts[other], other))
    return list(order)


def maximal_cliques(neighbours: Adjacency) -> Iterator[list[int]]:
    """By Bron and Kerbosch's search with a pivot, which tries nodes with low numbers first. Sets are bits of an int."""
    masks = [sum(1 << other for other in adjacent) for adjacent in neighbours]

    def members(bits: int) -> Iterator[int]:
        while bits:
            yield (bits & -bits).bit_length() - 1
            bits &= bits - 1

    stack = [(list[int](), (1 << len(masks)) - 1, 0)] if masks else []
    while stack:
        clique, candidates, done = stack.pop()
        if not candidates | done:
            yield sorted(clique)
        elif candidates:
            pivot = max(members(candidates | done), key=lambda node: (candidates & masks[node]).bit_count())  # noqa: B023
            branches = []
            for node in members(candidates & ~masks[pivot]):
                branches.append(([*clique, node], candidates & masks[node], done & masks[node]))
                candidates, done = candidates & ~(1 << node), done | 1 << node
            stack += reversed(branches)
