"""A node's choice of parents among the candidates that come before it."""

from typing import cast

import numpy as np

from glide.plus.search.state import TOLERANCE, Change, Space, State, record, undo
from glide.runtime.compiling import lean_kernel
from glide.scores.cache import Scorer, best_change

# These are numpy scalars because numba compiles a callee once more for each literal argument.
_ANY_ENTRY = cast(int, np.int64(-1))
ONLY_IF_BETTER, AT_ANY_COST = cast(float, np.float64(TOLERANCE)), cast(float, np.float64(-np.inf))


@lean_kernel
def choose_parents(scorer: Scorer, space: Space, state: State, node: int) -> None:
    """Add and drop parents for as long as that raises the node's score."""
    for _ in range(space.start[node + 1] - space.start[node] + 2):
        if not improve_parents(scorer, space, state, node, _ANY_ENTRY):
            break


@lean_kernel
def improve_parents(scorer: Scorer, space: Space, state: State, node: int, only: int) -> bool:
    """Add or drop a parent, or else exchange a bulky one for another; return whether that raised the score."""
    if change_one_parent(scorer, space, state, node, only, ONLY_IF_BETTER):
        return True
    if len(space.bulky) == 0:
        return False
    length, before = state.log[0, 0], state.scores[node]
    for entry in range(space.start[node], space.start[node + 1]):
        if state.is_parent[entry] and space.bulky[entry]:
            change_one_parent(scorer, space, state, node, entry, AT_ANY_COST)
            change_one_parent(scorer, space, state, node, only, ONLY_IF_BETTER)
            if state.scores[node] > before + TOLERANCE:
                return True
            undo(space, state, length)
    return False


@lean_kernel
def change_one_parent(scorer: Scorer, space: Space, state: State, node: int, only: int, least_gain: float) -> bool:
    """Make the best single change to the node's parents if it gains more than `least_gain`; return whether it did.

    If `only` is an entry and not -1, that entry is the one change to consider.
    """
    parents, options, entries = state.scratch[0], state.scratch[1], state.scratch[2]
    parent_count = option_count = 0
    for entry in range(space.start[node], space.start[node + 1]):
        if state.is_parent[entry]:
            parents[parent_count] = space.members[entry]
            parent_count += 1
        is_open = state.earlier[entry] and space.allowed[entry] and not space.required[entry]
        if entry == only or (only < 0 and is_open):
            options[option_count], entries[option_count] = space.members[entry], entry
            option_count += 1
    if option_count == 0:
        return False
    choice, score = best_change(scorer, node, parents[:parent_count], options[:option_count])
    if score <= state.scores[node] + least_gain:
        return False
    record(state, Change.PARENT, entries[choice], state.scores[node])
    state.is_parent[entries[choice]] = not state.is_parent[entries[choice]]
    state.gain[0] += score - state.scores[node]
    state.scores[node] = score
    return True
