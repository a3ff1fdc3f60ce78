"""Local search over causal orders. Only a node's place among its own candidates matters, so a move is local."""

from typing import NamedTuple, cast

import numpy as np

from glide.compiled import inner_kernel, kernel, lean_kernel
from glide.search.scores import DIRICHLET, Scorer, best_toggle, local_score

TOLERANCE = 1e-4  # equivalent DAGs differ in score by rounding alone
_MANY_VALUES = 4
_LOG_SOFT_LIMIT = 1 << 15
HUB_PARENTS = 32  # a node with more chooses its parents anew at the start of its move, not at every swap
# As numpy scalars: numba would compile a callee once more for each literal argument.
_PARENT, _ORDER, _POSITION, _ANY, _ZERO, _FRACTIONS = cast(list[int], np.array([0, 1, 2, -1, 0, 2**20]))
_NO, _YES = cast(list[bool], np.array([False, True]))


class Space(NamedTuple):
    """Symmetric candidate lists. Entry e in `start[v]:start[v + 1]` is about `members[e]` as a parent of v."""

    start: np.ndarray
    members: np.ndarray
    mirror: np.ndarray  # the entry about the same pair, the other way round
    allowed: np.ndarray
    required: np.ndarray
    patience: int  # changes without gain before a node stops walking; this bounds the cost of a hub


class _State(NamedTuple):
    is_parent: np.ndarray
    earlier: np.ndarray
    position: np.ndarray
    scores: np.ndarray
    gain: np.ndarray  # one number: the total score, less that at the start
    log: np.ndarray  # rows of (what, where), to undo; row 0 holds the length
    logged_value: np.ndarray
    scratch: np.ndarray
    random: np.ndarray


@lean_kernel
def _below(random: np.ndarray, bound: int) -> int:
    """SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    z = random[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) % np.uint64(bound))  # type: ignore[return-value]


@lean_kernel
def _record(state: _State, what: int, where: int, value: float) -> None:
    state.log[0, 0] += 1
    row = state.log[0, 0]
    state.log[row, 0], state.log[row, 1], state.logged_value[row] = what, where, value


@lean_kernel
def _undo(space: Space, state: _State, length: int) -> None:
    for row in range(state.log[0, 0], length, -1):
        what, where, value = state.log[row, 0], state.log[row, 1], state.logged_value[row]
        if what == _PARENT:
            node = space.members[space.mirror[where]]
            state.is_parent[where] = not state.is_parent[where]
            state.gain[0] += value - state.scores[node]
            state.scores[node] = value
        elif what == _ORDER:
            state.earlier[where] = not state.earlier[where]
            state.earlier[space.mirror[where]] = not state.earlier[where]
        else:
            state.position[where] = value
    state.log[0, 0] = length


@lean_kernel
def _toggle(scorer: Scorer, space: Space, state: _State, node: int, only: int, forced: bool) -> bool:
    """Make the best single change to the parents, or the change of entry `only`, if it gains or is `forced`."""
    parents, options, entries = state.scratch[0], state.scratch[1], state.scratch[2]
    parent_count = option_count = 0
    for entry in range(space.start[node], space.start[node + 1]):
        if state.is_parent[entry]:
            parents[parent_count] = space.members[entry]
            parent_count += 1
        open_ = state.earlier[entry] and space.allowed[entry] and not space.required[entry]
        if entry == only or (only < 0 and open_):
            options[option_count], entries[option_count] = space.members[entry], entry
            option_count += 1
    if option_count == 0:
        return False
    choice, score = best_toggle(scorer, node, parents[:parent_count], options[:option_count])
    if not forced and score <= state.scores[node] + TOLERANCE:
        return False
    _record(state, _PARENT, entries[choice], state.scores[node])
    state.is_parent[entries[choice]] = not state.is_parent[entries[choice]]
    state.gain[0] += score - state.scores[node]
    state.scores[node] = score
    return True


@lean_kernel
def _step(scorer: Scorer, space: Space, state: _State, node: int, only: int) -> bool:
    """As `_toggle`, if it gains. A many-valued parent leaves no room for one more, so it may also be replaced."""
    if _toggle(scorer, space, state, node, only, _NO):
        return True
    if scorer.kind != DIRICHLET:
        return False
    length, before = state.log[0, 0], state.scores[node]
    for entry in range(space.start[node], space.start[node + 1]):
        many_valued = scorer.tests.counts.levels[space.members[entry]] >= _MANY_VALUES
        if state.is_parent[entry] and many_valued and not space.required[entry] and space.members[entry] != scorer.site:
            _toggle(scorer, space, state, node, entry, _YES)
            _toggle(scorer, space, state, node, only, _NO)
            if state.scores[node] > before + TOLERANCE:
                return True
            _undo(space, state, length)
    return False


@lean_kernel
def _grow_shrink(scorer: Scorer, space: Space, state: _State, node: int) -> None:
    for _ in range(space.start[node + 1] - space.start[node] + 2):
        if not _step(scorer, space, state, node, _ANY):
            break


@lean_kernel
def _swap(scorer: Scorer, space: Space, state: _State, entry: int) -> bool:
    """Take the entry's owner past its member; return whether any parents changed."""
    lost = entry if state.earlier[entry] else space.mirror[entry]
    won = space.mirror[lost]
    _record(state, _ORDER, lost, 0.0)
    state.earlier[lost], state.earlier[won] = False, True
    changed = False
    for side in (lost, won):
        node = space.members[space.mirror[side]]
        if side == lost:
            moved = state.is_parent[side] and _toggle(scorer, space, state, node, side, _YES)
        else:
            moved = space.allowed[side] and _step(scorer, space, state, node, side)
        if moved:
            parents = 0
            for own in range(space.start[node], space.start[node + 1]):
                parents += state.is_parent[own]
            if parents <= HUB_PARENTS:
                _grow_shrink(scorer, space, state, node)
            changed = True
    return changed


@lean_kernel
def _line_up(space: Space, state: _State, node: int) -> tuple[np.ndarray, int]:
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
def _can_pass(scorer: Scorer, space: Space, line: np.ndarray, place: int) -> bool:
    if not 0 <= place < len(line):
        return False
    entry = line[place]
    return not (space.required[entry] or space.required[space.mirror[entry]] or space.members[entry] == scorer.site)


@lean_kernel
def _gap(space: Space, state: _State, line: np.ndarray, slot: int) -> tuple[float, float]:
    """The positions between which a node lies if it is after `slot` of its candidates."""
    low = state.position[space.members[line[slot - 1]]] if slot else state.position[space.members[line[0]]] - 2
    return low, state.position[space.members[line[slot]]] if slot < len(line) else low + 2


@lean_kernel
def _move(scorer: Scorer, space: Space, state: _State, node: int, kick: bool) -> None:
    """Take the node to its best place, ties falling at random; a kick takes it to any place within reach."""
    _grow_shrink(scorer, space, state, node)
    line, home = _line_up(space, state, node)
    length, start_gain = state.log[0, 0], state.gain[0]
    best_slot, best_gain, ties = home, 0.0, 0 if kick else 1
    for step in (-1, 1):
        slot, losses = home, 0
        while losses < space.patience and _can_pass(scorer, space, line, slot + min(step, 0)):
            changed = _swap(scorer, space, state, line[slot + min(step, 0)])
            slot += step
            gain = 0.0 if kick else state.gain[0] - start_gain
            low, high = _gap(space, state, line, slot)
            losses += changed
            if high - low < 1e-9 or gain < best_gain - TOLERANCE:
                continue
            if gain > best_gain + TOLERANCE:
                best_gain, ties, losses = gain, 0, 0
            ties += 1
            if _below(state.random, ties) == 0:
                best_slot = slot
        _undo(space, state, length)
    if best_slot == home:
        return
    for place in range(home, best_slot) if best_slot > home else range(home - 1, best_slot - 1, -1):
        _swap(scorer, space, state, line[place])
    low, high = _gap(space, state, line, best_slot)
    _record(state, _POSITION, node, state.position[node])
    state.position[node] = low + (high - low) * (0.25 + _below(state.random, _FRACTIONS) / (2 * _FRACTIONS))


@lean_kernel
def _settle(scorer: Scorer, space: Space, state: _State, queue: np.ndarray, queued: np.ndarray) -> None:
    """Move both ends of every edge that has changed, and so on while moves gain."""
    size = read = 0
    while True:
        for row in range(read + 1, state.log[0, 0] + 1):
            if state.log[row, 0] == _PARENT:
                entry = state.log[row, 1]
                for end in (space.members[entry], space.members[space.mirror[entry]]):
                    if not queued[end] and end != scorer.site:
                        queue[size], queued[end] = end, True
                        size += 1
        if size == 0:
            return
        pick = _below(state.random, size)
        node = queue[pick]
        size -= 1
        queue[pick], queued[node] = queue[size], False
        read, before = state.log[0, 0], state.gain[0]
        if read < _LOG_SOFT_LIMIT:
            _move(scorer, space, state, node, _NO)
        if state.gain[0] <= before + TOLERANCE:
            read = state.log[0, 0]


@lean_kernel
def _random_neighbour(scorer: Scorer, space: Space, state: _State, node: int) -> int:
    chosen, seen = node, 0
    for entry in range(space.start[node], space.start[node + 1]):
        if (state.is_parent[entry] or state.is_parent[space.mirror[entry]]) and space.members[entry] != scorer.site:
            seen += 1
            if _below(state.random, seen) == 0:
                chosen = space.members[entry]
    return chosen


@inner_kernel
def _random_order(space: Space, is_parent: np.ndarray, site: int, random: np.ndarray) -> np.ndarray:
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
        pick = count - 1 if rank == 0 and site >= 0 else _below(random, count)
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


@kernel
def improve(
    scorer: Scorer, space: Space, is_parent: np.ndarray, scores: np.ndarray, centres: np.ndarray, kicks: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Parents and scores after a search from each centre. With `kicks`, up to that many nodes near the centre are
    first put in random places, and the outcome is kept unless it is worse.
    """
    size, widest = len(scores), 1
    for node in range(size):
        widest = max(widest, space.start[node + 1] - space.start[node])
    random = np.full(1, seed, dtype=np.uint64)
    position = _random_order(space, is_parent, scorer.site, random)
    earlier = np.empty(len(is_parent), dtype=np.bool_)
    for entry in range(len(earlier)):
        earlier[entry] = position[space.members[entry]] < position[space.members[space.mirror[entry]]]
    # One move logs at most two grow-shrinks for each candidate that it passes.
    room = _LOG_SOFT_LIMIT + 8 * (widest + 2) ** 2
    log, scratch = np.empty((room, 2), dtype=np.int64), np.empty((4, widest), dtype=np.int64)
    state = _State(
        is_parent.copy(), earlier, position, scores.copy(), np.zeros(1), log, np.empty(room), scratch, random
    )
    queue, queued = np.empty(size, dtype=np.int64), np.zeros(size, dtype=np.bool_)
    for centre in centres:
        log[0, 0], before = 0, state.gain[0]
        node = centre
        for _ in range(1 + _below(random, max(kicks, 1))):
            if log[0, 0] < _LOG_SOFT_LIMIT:
                _move(scorer, space, state, node, kicks > 0)
            node = _random_neighbour(scorer, space, state, node)
        if kicks or state.gain[0] > before + TOLERANCE:
            _settle(scorer, space, state, queue, queued)
        if state.gain[0] < before - TOLERANCE:
            _undo(space, state, _ZERO)
    return state.is_parent, state.scores


@kernel
def fill_scores(scorer: Scorer, space: Space, is_parent: np.ndarray, start: int, stop: int, scores: np.ndarray) -> None:
    for node in range(start, stop):
        low, high = space.start[node], space.start[node + 1]
        scores[node] = local_score(scorer, node, space.members[low:high][is_parent[low:high]])
