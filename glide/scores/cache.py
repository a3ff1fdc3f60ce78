"""A node's score for a set of parents, and the best single change to that set. Both are remembered."""

from typing import Any, NamedTuple

import numpy as np

from glide.runtime.compiling import (
    allocating_generic_kernel,
    declare_method,
    generic_kernel,
    inner_kernel,
    kernel_for_each_score,
    lean_kernel,
    own_or_default,
)
from glide.scores.protocol import Score

_AS_CHILD, _AS_PARENT, _AS_OPTION = 0, 1, 2

declare_method("of_parents")


class Scorer(NamedTuple):
    score: Score
    keys: np.ndarray  # a random word for each role and node
    cache: np.ndarray  # (a power of two, 4) words, shared by all threads


def with_cache(score: Score) -> Scorer:
    size = score.tests.columns()
    keys = np.random.default_rng(0).integers(2**64, size=(3, size), dtype=np.uint64)
    return Scorer(score, keys, np.zeros((1 << int(np.clip(np.log2(1024 * size), 17, 22)), 4), dtype=np.uint64))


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


@generic_kernel
def cached_score(scorer: Scorer, node: int, parents: np.ndarray) -> float:
    """`parents` is sorted, so the cache can change the time but never a result."""
    key = scorer.keys[_AS_CHILD, node]
    for parent in parents:
        key ^= scorer.keys[_AS_PARENT, parent]
    found, _, score = _recall(scorer.cache, key)
    if not found:
        score = scorer.score.of_parents(node, parents)
        _remember(scorer.cache, key, np.int64(0), score)
    return score


@kernel_for_each_score
def local_score(scorer: Scorer, node: int, parents: np.ndarray) -> float:
    """`cached_score`, for Python to call."""
    return cached_score(scorer, node, parents)


@allocating_generic_kernel
def _every_option(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> np.ndarray:
    return np.full(len(options), True)


_screen = own_or_default("screen", _every_option, returns_array=True)


@allocating_generic_kernel
def _try_each(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> tuple[int, float]:
    best, best_score = -1, -np.inf
    promising = _screen(scorer, node, parents, options)
    for i in range(len(options)):
        if promising[i]:
            score = cached_score(scorer, node, _with_or_without(parents, options[i]))
            if score > best_score + 1e-6:
                best, best_score = i, score
    return best, best_score


_find_best_change = own_or_default("best_change", _try_each)


@generic_kernel
def best_change(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> tuple[int, float]:
    """The place in sorted `options` of the best one to add or, if it is a parent, drop; and the score after that."""
    key = scorer.keys[_AS_CHILD, node]
    for parent in parents:
        key ^= scorer.keys[_AS_PARENT, parent]
    for option in options:
        key ^= scorer.keys[_AS_OPTION, option]
    found, choice, score = _recall(scorer.cache, key)
    if not found:
        choice, score = _find_best_change(scorer, node, parents, options)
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
