"""By how much the found DAG beats the best one nearby that lacks a given arrow."""

import numpy as np

from glide.plus.search.dag import Search
from glide.plus.search.moves import move
from glide.plus.search.parents import AT_ANY_COST, change_one_parent
from glide.plus.search.state import Space, undo
from glide.plus.search.sweeps import NO_KICK, settle, start_state
from glide.plus.search.turning import turned_from_each_root
from glide.runtime.compiling import kernel
from glide.scores.cache import Scorer

_PARTS = 8


def margins(dag: Search, wanted: np.ndarray) -> np.ndarray:
    """For each arrow: the score lost by dropping it, and the loss that remains once the search has made up for it.

    The second is found for the `wanted` arrows alone. It is that of the reversed arrow, if that is the best rival.
    """
    entries = np.flatnonzero(dag.is_parent)
    losses = np.full((len(entries), 2), np.inf)

    def measure(part: np.ndarray) -> None:
        space = dag.space._replace(allowed=dag.space.allowed.copy())
        losses[part] = _forbid_each(dag.scorer, space, dag.is_parent, dag.scores, entries[part], wanted[part])

    dag.problem.threads.map(measure, np.array_split(np.flatnonzero(~dag.space.required[entries]), _PARTS))
    return losses


def margins_within_class(dag: Search, reversible: np.ndarray) -> np.ndarray:
    """For each arrow that an equivalent DAG reverses: the score lost by directing all such away from its effect.

    That may turn a whole chain, which no search near the arrow does. For a score that `turns_chains`, the chain may be
    turned from any node.
    """
    free = dag.arrows()[reversible]
    losses = np.full(len(free), np.inf)
    for root, turned in turned_from_each_root(dag, reversible):
        is_rival = turned[reversible, 0] != free[:, 0] if dag.traits.turns_chains else free[:, 1] == root
        losses[is_rival] = np.minimum(losses[is_rival], (dag.scores - dag.scores_of(dag.marked(turned))).sum())
    return losses


@kernel
def _forbid_each(
    scorer: Scorer, space: Space, is_parent: np.ndarray, scores: np.ndarray, entries: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    state, losses = start_state(space, is_parent, scores, len(entries)), np.zeros((len(entries), 2))
    queue, queued = np.empty(len(scores), dtype=np.int64), np.zeros(len(scores), dtype=np.bool_)
    for i, entry in enumerate(entries):
        state.log[0, 0] = 0
        length, before, cause, effect = (
            state.log[0, 0],
            state.gain[0],
            space.members[entry],
            space.members[space.mirror[entry]],
        )
        change_one_parent(scorer, space, state, effect, entry, AT_ANY_COST)
        losses[i, 0] = before - state.gain[0]
        if wanted[i]:
            space.allowed[entry] = False
            move(scorer, space, state, effect, NO_KICK)
            if cause != space.site:
                move(scorer, space, state, cause, NO_KICK)
            settle(scorer, space, state, queue, queued)
            losses[i, 1], space.allowed[entry] = before - state.gain[0], True
        undo(space, state, length)
    return losses
