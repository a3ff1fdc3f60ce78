"""A node's move to its best place in the causal order. Only its place among its own candidates matters."""

from typing import cast

import numpy as np

from glide.plus.search.parents import AT_ANY_COST, change_one_parent, choose_parents, improve_parents
from glide.plus.search.state import TOLERANCE, Change, Space, State, record, undo
from glide.runtime.compiling import lean_kernel
from glide.runtime.random_numbers import random_below
from glide.scores.cache import Scorer

_HUB_PARENTS = 32  # a node with more chooses its parents anew at the start of its move, not at every step
_STEPS_IN_GAP = cast(int, np.int64(2**20))


@lean_kernel
def move(scorer: Scorer, space: Space, state: State, node: int, kick: bool) -> None:
    """Take the node to its best place, with ties broken at random. A kick takes it to any place within reach."""
    if space.stop[0]:
        return
    choose_parents(scorer, space, state, node)
    line, home = _line_up(space, state, node)
    length, start_gain = state.log[0, 0], state.gain[0]
    best_slot, best_gain, ties = home, 0.0, 0 if kick else 1
    for step in (-1, 1):
        slot, losses = home, 0
        while losses < space.patience and _can_pass(space, line, slot + min(step, 0)):
            changed = step_past(scorer, space, state, line[slot + min(step, 0)])
            slot += step
            gain = 0.0 if kick else state.gain[0] - start_gain
            low, high = _gap(space, state, line, slot)
            losses += space.patience if gain < best_gain - space.hopeless else changed
            if high - low < 1e-9 or gain < best_gain - TOLERANCE:
                continue
            if gain > best_gain + TOLERANCE:
                best_gain, ties, losses = gain, 0, 0
            ties += 1
            if random_below(state.random, ties) == 0:
                best_slot = slot
        undo(space, state, length)
    if best_slot == home:
        return
    for place in range(home, best_slot) if best_slot > home else range(home - 1, best_slot - 1, -1):
        step_past(scorer, space, state, line[place])
    low, high = _gap(space, state, line, best_slot)
    record(state, Change.POSITION, node, state.position[node])
    state.position[node] = low + (high - low) * (0.25 + random_below(state.random, _STEPS_IN_GAP) / (2 * _STEPS_IN_GAP))


@lean_kernel
def step_past(scorer: Scorer, space: Space, state: State, entry: int) -> bool:
    """Swap the entry's owner and member in the order, and let both choose their parents again.

    Return whether any parents changed.
    """
    lost = entry if state.earlier[entry] else space.mirror[entry]
    won = space.mirror[lost]
    record(state, Change.ORDER, lost, 0.0)
    state.earlier[lost], state.earlier[won] = False, True
    changed = False
    for side in (lost, won):
        node = space.members[space.mirror[side]]
        if side == lost:
            moved = state.is_parent[side] and change_one_parent(scorer, space, state, node, side, AT_ANY_COST)
        else:
            moved = space.allowed[side] and improve_parents(scorer, space, state, node, side)
        if moved:
            parents = 0
            for candidate in range(space.start[node], space.start[node + 1]):
                parents += state.is_parent[candidate]
            if parents <= _HUB_PARENTS:
                choose_parents(scorer, space, state, node)
            changed = True
    return changed


@lean_kernel
def _line_up(space: Space, state: State, node: int) -> tuple[np.ndarray, int]:
    """The node's entries by position, and how many of them are earlier than it."""
    line = state.scratch[3, : space.start[node + 1] - space.start[node]]
    home = 0
    for count in range(len(line)):
        entry = space.start[node] + count
        home += state.earlier[entry]
        place = count
        while place and state.position[space.members[line[place - 1]]] > state.position[space.members[entry]]:
            line[place] = line[place - 1]
            place -= 1
        line[place] = entry
    return line, home


@lean_kernel
def _can_pass(space: Space, line: np.ndarray, place: int) -> bool:
    if not 0 <= place < len(line):
        return False
    entry = line[place]
    return not (space.required[entry] or space.required[space.mirror[entry]] or space.members[entry] == space.site)


@lean_kernel
def _gap(space: Space, state: State, line: np.ndarray, slot: int) -> tuple[float, float]:
    """The positions between which a node lies if it is after `slot` of its candidates."""
    low = state.position[space.members[line[slot - 1]]] if slot else state.position[space.members[line[0]]] - 2
    return low, state.position[space.members[line[slot]]] if slot < len(line) else low + 2
