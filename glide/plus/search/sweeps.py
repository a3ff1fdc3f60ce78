"""One sweep of the search: a move or a kick at each of some nodes, and the moves that follow from it."""

from typing import cast

import numpy as np

from glide.plus.search.moves import move
from glide.plus.search.state import TOLERANCE, Change, Space, State, undo
from glide.runtime.compiling import inner_kernel, kernel, lean_kernel
from glide.runtime.random_numbers import random_below
from glide.scores.cache import Scorer, cached_score

LOG_SOFT_LIMIT = 1 << 15  # no move starts with a longer log
NO_KICK = cast(bool, np.False_)  # numba would compile `move` once more for a literal


@kernel
def improve(
    scorer: Scorer, space: Space, is_parent: np.ndarray, scores: np.ndarray, centres: np.ndarray, kicks: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Parents and scores after a search from each centre.

    With `kicks`, up to that many nodes near the centre are first put in random places. The outcome is kept unless it
    is worse.
    """
    state = start_state(space, is_parent, scores, seed)
    queue, queued = np.empty(len(scores), dtype=np.int64), np.zeros(len(scores), dtype=np.bool_)
    for centre in centres:
        state.log[0, 0] = 0
        length, before, node = state.log[0, 0], state.gain[0], centre
        for _ in range(1 + random_below(state.random, max(kicks, 1))):
            if state.log[0, 0] < LOG_SOFT_LIMIT:
                move(scorer, space, state, node, kicks > 0)
            node = _random_neighbour(space, state, node)
        if kicks or state.gain[0] > before + TOLERANCE:
            settle(scorer, space, state, queue, queued)
        if state.gain[0] < before - TOLERANCE:
            undo(space, state, length)
    return state.is_parent, state.scores


@kernel
def fill_scores(scorer: Scorer, space: Space, is_parent: np.ndarray, nodes: np.ndarray, scores: np.ndarray) -> None:
    for node in nodes:
        low, high = space.start[node], space.start[node + 1]
        scores[node] = cached_score(scorer, node, space.members[low:high][is_parent[low:high]])


@inner_kernel
def start_state(space: Space, is_parent: np.ndarray, scores: np.ndarray, seed: int) -> State:
    """A copy of the DAG, in a random one of its causal orders."""
    widest = 1
    for node in range(len(scores)):
        widest = max(widest, space.start[node + 1] - space.start[node])
    random = np.full(1, seed, dtype=np.uint64)
    position = _random_order(space, is_parent, random)
    earlier = np.empty(len(is_parent), dtype=np.bool_)
    for entry in range(len(earlier)):
        earlier[entry] = position[space.members[entry]] < position[space.members[space.mirror[entry]]]
    # For each candidate that a move passes, it logs at most two whole choices of parents.
    room = LOG_SOFT_LIMIT + 8 * (widest + 2) ** 2
    log, scratch = np.empty((room, 2), dtype=np.int64), np.empty((4, widest), dtype=np.int64)
    return State(is_parent.copy(), earlier, position, scores.copy(), np.zeros(1), log, np.empty(room), scratch, random)


@lean_kernel
def settle(scorer: Scorer, space: Space, state: State, queue: np.ndarray, queued: np.ndarray) -> None:
    """Move both ends of every edge that has changed, and so on while moves gain."""
    size = read = 0
    while True:
        for row in range(read + 1, state.log[0, 0] + 1):
            if state.log[row, 0] == Change.PARENT.value:
                entry = state.log[row, 1]
                for end in (space.members[entry], space.members[space.mirror[entry]]):
                    if not queued[end] and end != space.site:
                        queue[size], queued[end] = end, True
                        size += 1
        if size == 0:
            return
        pick = random_below(state.random, size)
        node = queue[pick]
        size -= 1
        queue[pick], queued[node] = queue[size], False
        read, before = state.log[0, 0], state.gain[0]
        if read < LOG_SOFT_LIMIT:
            move(scorer, space, state, node, NO_KICK)
        if state.gain[0] <= before + TOLERANCE:
            read = state.log[0, 0]


@lean_kernel
def _random_neighbour(space: Space, state: State, node: int) -> int:
    chosen, seen = node, 0
    for entry in range(space.start[node], space.start[node + 1]):
        if (state.is_parent[entry] or state.is_parent[space.mirror[entry]]) and space.members[entry] != space.site:
            seen += 1
            if random_below(state.random, seen) == 0:
                chosen = space.members[entry]
    return chosen


@inner_kernel
def _random_order(space: Space, is_parent: np.ndarray, random: np.ndarray) -> np.ndarray:
    """Positions in a random topological order, with the site before all."""
    size = len(space.start) - 1
    waiting, ready, position = np.zeros(size, dtype=np.int64), np.empty(size, dtype=np.int64), np.empty(size)
    count = 0
    for node in range(size):
        for entry in range(space.start[node], space.start[node + 1]):
            waiting[node] += is_parent[entry]
        if waiting[node] == 0:
            ready[count] = node
            count += 1
    for rank in range(size):
        pick = count - 1 if rank == 0 and space.site >= 0 else random_below(random, count)
        node = ready[pick]
        count -= 1
        ready[pick], position[node] = ready[count], rank
        for entry in range(space.start[node], space.start[node + 1]):
            if is_parent[space.mirror[entry]]:
                waiting[space.members[entry]] -= 1
                if waiting[space.members[entry]] == 0:
                    ready[count] = space.members[entry]
                    count += 1
    return position
