"""One set of nodes for each node, in the flat form that kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class NodeSets(NamedTuple):
    """Set i is `members[start[i]:start[i + 1]]`."""

    start: np.ndarray
    members: np.ndarray


def from_lists(lists: Sequence[Sequence[int]]) -> NodeSets:
    start = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return NodeSets(start, np.array([member for members in lists for member in members], dtype=np.int64))


def as_pairs(pairs: Sequence[tuple[int, ...]]) -> np.ndarray:
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def from_pairs(pairs: np.ndarray, size: int) -> NodeSets:
    """Each row (i, j) puts j into set i. Sets come out sorted, without repeats."""
    keys = np.unique(pairs[:, 0] * size + pairs[:, 1]).astype(np.int64)
    return NodeSets(np.searchsorted(keys, np.arange(size + 1) * size), keys % size)


def from_links(pairs: np.ndarray, size: int) -> NodeSets:
    """Each row (i, j) puts j into set i and i into set j."""
    return from_pairs(np.concatenate([pairs, pairs[:, ::-1]]), size)


def owners(sets: NodeSets) -> np.ndarray:
    """For each entry of `members`, the set that it is in."""
    return np.repeat(np.arange(len(sets.start) - 1), np.diff(sets.start))


def to_pairs(sets: NodeSets) -> np.ndarray:
    return np.column_stack([owners(sets), sets.members])


def to_lists(sets: NodeSets) -> list[list[int]]:
    members, start = sets.members.tolist(), sets.start.tolist()
    return [members[low:high] for low, high in zip(start, start[1:], strict=False)]


def from_padded(rows: np.ndarray) -> NodeSets:
    """From a matrix with one set in each row, filled up with -1."""
    used = rows >= 0
    return NodeSets(np.concatenate([[0], np.cumsum(used.sum(axis=1))]), rows[used].astype(np.int64))
