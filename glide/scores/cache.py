"""A node's score for a set of parents, and the best single change to that set. Both are remembered."""

from typing import Any, NamedTuple

import numpy as np
from numba.core import types

from glide.runtime import late_binding
from glide.runtime.compiling import inner_kernel, lean_kernel
from glide.runtime.late_binding import BoundMethod, call
from glide.scores.protocol import Score

_AS_CHILD, _AS_PARENT, _AS_OPTION = 0, 1, 2
_NODES = types.int64[::1]
_NUMBER, _CHOICE, _MARKS = types.float64, types.Tuple((types.int64, types.float64)), types.boolean[::1]


class Scorer(NamedTuple):
    """What the kernels of the search know of a score. They are compiled once, whatever the score."""

    local_score: BoundMethod
    best_change: BoundMethod
    screen: BoundMethod
    keys: np.ndarray  # a random word for each role and node
    cache: np.ndarray  # (a power of two, 4) words, shared by all threads
    site_bonus: np.ndarray  # added to each node's score if the site is its parent; empty if that is 0 for all


class CachedScore:
    """`scorer` points into `score`, and is valid for as long as this object lives."""

    def __init__(self, score: Score, site_bonus: np.ndarray | None = None) -> None:
        self.score, self._memory, size = score, late_binding.stored(score), score.tests.columns()
        self.scorer = Scorer(
            late_binding.bind(score, self._memory, "of_parents", _NUMBER, (types.int64, _NODES)),
            late_binding.bind(score, self._memory, "best_change", _CHOICE, (types.int64, _NODES, _NODES)),
            late_binding.bind(score, self._memory, "screen", _MARKS, (types.int64, _NODES, _NODES)),
            np.random.default_rng(0).integers(2**64, size=(3, size), dtype=np.uint64),
            np.zeros((1 << int(np.clip(np.log2(1024 * size), 17, 22)), 4), dtype=np.uint64),
            np.zeros(0) if site_bonus is None else site_bonus,
        )


@lean_kernel
def _recall(cache: np.ndarray, key: np.uint64) -> tuple[bool, Any, float]:
    """No locks: an entry holds key ^ value ^ choice, so one that another thread half wrote reads as absent."""
    slot = key & np.uint64(len(cache) - 1)
    check, value, choice = cache[slot, 0], cache[slot, 1], cache[slot, 2]
    return check ^ value ^ choice == key, np.int64(choice), np.uint64(value).view(np.float64)


@lean_kernel
def _remember(cache: np.ndarray, key: np.uint64, choice: int | np.int64, score: float) -> None:
    slot, value = key & np.uint64(len(cache) - 1), np.float64(score).view(np.uint64)
    cache[slot, 0], cache[slot, 1], cache[slot, 2] = key ^ value ^ np.uint64(choice), value, np.uint64(choice)


@lean_kernel
def cached_score(scorer: Scorer, node: int, parents: np.ndarray) -> float:
    """`parents` is sorted, so the cache can change the time but never a result."""
    key = scorer.keys[_AS_CHILD, node]
    for parent in parents:
        key ^= scorer.keys[_AS_PARENT, parent]
    found, _, score = _recall(scorer.cache, key)
    if not found:
        score = call(scorer.local_score, _NUMBER, (node, parents))
        if len(parents) and parents[-1] == len(scorer.site_bonus) > 0:
            score += scorer.site_bonus[node]
        _remember(scorer.cache, key, np.int64(0), score)
    return score


@inner_kernel
def _try_each(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> tuple[int, float]:
    best, best_score = -1, -np.inf
    promising = np.full(len(options), True)
    if scorer.screen.method:
        promising = call(scorer.screen, _MARKS, (node, parents, options))
    for i in range(len(options)):
        if promising[i]:
            score = cached_score(scorer, node, _with_or_without(parents, options[i]))
            if score > best_score + 1e-6:
                best, best_score = i, score
    return best, best_score


@lean_kernel
def best_change(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> tuple[int, float]:
    """The place in sorted `options` of the best one to add or, if it is a parent, drop; and the score after that."""
    key = scorer.keys[_AS_CHILD, node]
    for parent in parents:
        key ^= scorer.keys[_AS_PARENT, parent]
    for option in options:
        key ^= scorer.keys[_AS_OPTION, option]
    found, choice, score = _recall(scorer.cache, key)
    if not found:
        if scorer.best_change.method:
            choice, score = call(scorer.best_change, _CHOICE, (node, parents, options))
        else:
            choice, score = _try_each(scorer, node, parents, options)
        _remember(scorer.cache, key, choice, score)
    return choice, score


@inner_kernel
def _with_or_without(members: np.ndarray, member: int) -> np.ndarray:
    """The sorted members without this one if they have it, and with it if not."""
    place = np.searchsorted(members, member)
    if place < len(members) and members[place] == member:
        return members[members != member]
    grown = np.full(len(members) + 1, member)
    for i in range(len(members)):
        grown[i + (i >= place)] = members[i]
    return grown
