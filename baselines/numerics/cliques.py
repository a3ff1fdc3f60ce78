"""The sets of neighbours that a step of GES or GIES may turn into parents.

andrey tries every subset of a node's neighbours, which does not end at a hub such as Pathfinder's. Only cliques are
valid, so they are grown here one node at a time. They come in the library's order, and so the graphs are the same.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np


def clique_extensions(
    marks: np.ndarray, kept: Iterable[int], candidates: Sequence[int]
) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each subset of `candidates` that forms a clique with `kept`, numbered by its size and then by its positions."""
    kept = list(kept)
    if all(marks[pair] for pair in combinations(kept, 2)):
        yield from enumerate(_cliques(marks, [node for node in candidates if all(marks[node, own] for own in kept)]))


def _cliques(marks: np.ndarray, nodes: list[int]) -> Iterator[tuple[int, ...]]:
    # Each clique of one size, with the later nodes that are adjacent to all its members.
    level: list[tuple[tuple[int, ...], list[int]]] = [((), nodes)]
    while level:
        yield from (clique for clique, _ in level)
        level = [
            ((*clique, node), [later for later in joinable[place + 1 :] if marks[node, later]])
            for clique, joinable in level
            for place, node in enumerate(joinable)
        ]
