"""The candidates within which the search moves, where it stands, and how it takes changes back."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import lean_kernel

TOLERANCE = 1e-4  # equivalent DAGs differ in score by rounding alone


class Space(NamedTuple):
    """Symmetric candidate lists. Entry e in `start[v]:start[v + 1]` is about `members[e]` as a parent of v."""

    start: np.ndarray
    members: np.ndarray
    mirror: np.ndarray  # the entry about the same pair, the other way round
    allowed: np.ndarray
    required: np.ndarray
    bulky: np.ndarray  # whether the member is worth exchanging for another parent; empty if none is
    site: int  # the node that stands for the site and stays before all others, or -1
    patience: int  # changes without gain, after which a node stops walking along the order
    hopeless: float  # a loss at which it stops at once
    stop: np.ndarray  # one flag, which Ctrl-C sets


class State(NamedTuple):
    is_parent: np.ndarray  # for each entry
    earlier: np.ndarray  # for each entry: whether its member comes before its owner
    position: np.ndarray  # of each node in the causal order
    scores: np.ndarray  # of each node
    gain: np.ndarray  # one number: the total score, less that at the start
    log: np.ndarray  # rows of (change, where); row 0 holds the number of rows in use
    logged_value: np.ndarray
    scratch: np.ndarray
    random: np.ndarray


class Change(IntEnum):
    PARENT = 0  # an entry's member became a parent or stopped being one; the owner's old score is logged
    ORDER = 1  # an entry's member and owner changed places
    POSITION = 2  # a node got a new position; the old one is logged


@lean_kernel
def record(state: State, change: Change, where: int, value: float) -> None:
    state.log[0, 0] += 1
    row = state.log[0, 0]
    state.log[row, 0], state.log[row, 1], state.logged_value[row] = change.value, where, value


@lean_kernel
def undo(space: Space, state: State, length: int) -> None:
    """Take back changes until the log has this length."""
    for row in range(state.log[0, 0], length, -1):
        change, where, value = state.log[row, 0], state.log[row, 1], state.logged_value[row]
        if change == Change.PARENT.value:
            node = space.members[space.mirror[where]]
            state.is_parent[where] = not state.is_parent[where]
            state.gain[0] += value - state.scores[node]
            state.scores[node] = value
        elif change == Change.ORDER.value:
            state.earlier[where] = not state.earlier[where]
            state.earlier[space.mirror[where]] = not state.earlier[where]
        else:
            state.position[where] = value
    state.log[0, 0] = length
