"""Joins the results of searches that ran side by side from one DAG."""

import numpy as np

from glide.plus.search.state import TOLERANCE, Space
from glide.runtime.compiling import inner_kernel, kernel


@kernel
def merge(
    space: Space,
    base: np.ndarray,
    proposal: np.ndarray,
    proposed_scores: np.ndarray,
    is_parent: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Take over each connected patch in which `proposal` differs from `base`, unless it loses score or closes a cycle.

    The score is a sum over nodes, so a patch can be judged alone, also after other proposals were merged.
    """
    size = len(scores)
    in_patch, patch = np.zeros(size, dtype=np.bool_), np.empty(size, dtype=np.int64)
    visited, stack = np.full(size, -1), np.empty(size, dtype=np.int64)
    saved = is_parent.copy()
    searches = 0
    for seed in range(size):
        if in_patch[seed]:
            continue
        changed = _collect_patch(space, base, proposal, seed, in_patch, patch)
        gain = 0.0
        for node in changed:
            gain += proposed_scores[node] - scores[node]
        if len(changed) == 0 or gain < -TOLERANCE:
            continue
        _copy_parents(space, changed, is_parent, saved)
        _copy_parents(space, changed, proposal, is_parent)
        cyclic = False
        for node in changed:
            searches += 1
            cyclic = cyclic or _is_own_ancestor(space, is_parent, node, visited, searches, stack)
        if cyclic:
            _copy_parents(space, changed, saved, is_parent)
        else:
            for node in changed:
                scores[node] = proposed_scores[node]


@inner_kernel
def _collect_patch(
    space: Space, base: np.ndarray, proposal: np.ndarray, seed: int, in_patch: np.ndarray, patch: np.ndarray
) -> np.ndarray:
    """The nodes with changed parents among those joined to `seed` by changed edges."""
    patch[0], in_patch[seed] = seed, True
    read, count, changed = 0, 1, 0
    while read < count:
        node, has_changed = patch[read], False
        read += 1
        for entry in range(space.start[node], space.start[node + 1]):
            other, back = space.members[entry], space.mirror[entry]
            has_changed |= base[entry] != proposal[entry]
            if (base[entry] != proposal[entry] or base[back] != proposal[back]) and not in_patch[other]:
                patch[count], in_patch[other] = other, True
                count += 1
        if has_changed:
            patch[changed] = node
            changed += 1
    return patch[:changed]


@inner_kernel
def _copy_parents(space: Space, nodes: np.ndarray, source: np.ndarray, target: np.ndarray) -> None:
    for node in nodes:
        for entry in range(space.start[node], space.start[node + 1]):
            target[entry] = source[entry]


@inner_kernel
def _is_own_ancestor(
    space: Space, is_parent: np.ndarray, start: int, visited: np.ndarray, stamp: int, stack: np.ndarray
) -> bool:
    stack[0], count = start, 1
    while count:
        count -= 1
        node = stack[count]
        for entry in range(space.start[node], space.start[node + 1]):
            parent = space.members[entry]
            if is_parent[entry] and visited[parent] != stamp:
                if parent == start:
                    return True
                stack[count], visited[parent] = parent, stamp
                count += 1
    return False
