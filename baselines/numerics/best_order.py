"""BOSS for any score that is a sum over the nodes. andrey's takes only the scores that it has itself."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import Protocol

import numpy as np

_TOLERANCE = 1e-6
Parents = frozenset[int]


class LocalScores(Protocol):
    size: int

    def log_likelihood(self, node: int, parents: list[int]) -> float: ...

    def gains(self, node: int, parents: list[int]) -> np.ndarray:
        """What each column would add as a further parent; minus infinity for the node and its parents."""


class _GrowShrink:
    """The parents of a node among some candidates. Each step is remembered, as in the authors' grow-shrink trees."""

    def __init__(self, scores: LocalScores, edge_cost: float) -> None:
        self._scores, self._edge_cost = scores, edge_cost
        self._score, self._gaining, self._shrunk = cache(self._score_of), cache(self._gaining_for), cache(self._shrink)

    def best(self, node: int, candidates: set[int]) -> tuple[float, Parents]:
        parents = Parents()
        while (added := next(filter(candidates.__contains__, self._gaining(node, parents)), None)) is not None:
            parents |= {added}
        return self._shrunk(node, parents)

    def _score_of(self, node: int, parents: Parents) -> float:
        return self._scores.log_likelihood(node, sorted(parents)) - self._edge_cost * len(parents)

    def _gaining_for(self, node: int, parents: Parents) -> list[int]:
        gains = self._scores.gains(node, sorted(parents))
        return np.argsort(-gains, kind="stable")[: (gains > self._edge_cost + _TOLERANCE).sum()].tolist()

    def _shrink(self, node: int, parents: Parents) -> tuple[float, Parents]:
        fewer = max((parents - {own} for own in sorted(parents)), key=lambda own: self._score(node, own), default=None)
        if fewer is not None and self._score(node, fewer) > self._score(node, parents) + _TOLERANCE:
            return self._shrunk(node, fewer)
        return self._score(node, parents), parents


def best_order_search(
    scores: LocalScores, edge_cost: float, starts: int, rng: np.random.Generator
) -> list[tuple[int, int]]:
    """The arrows of the best DAG, from that many random orders."""
    chooser, found = _GrowShrink(scores, edge_cost), []
    for _ in range(starts):
        order, has_moved = rng.permutation(scores.size).tolist(), True
        while has_moved:
            has_moved = False
            for node in rng.permutation(scores.size).tolist():
                has_moved |= _move_to_best_place(chooser, order, node)
        families = [chooser.best(node, set(order[:place])) for place, node in enumerate(order)]
        arrows = [(parent, node) for node, (_, parents) in zip(order, families, strict=True) for parent in parents]
        found.append((round(sum(score for score, _ in families), 6), sorted(arrows)))
    return max(found)[1]


def _move_to_best_place(chooser: _GrowShrink, order: list[int], node: int) -> bool:
    home = order.index(node)
    order.remove(node)
    totals = _totals_by_place(chooser, order, node)
    best = max(range(len(totals)), key=totals.__getitem__)
    has_moved = totals[best] > totals[home] + _TOLERANCE
    order.insert(best if has_moved else home, node)
    return has_moved


def _totals_by_place(chooser: _GrowShrink, others: Sequence[int], node: int) -> list[float]:
    """The score with the node at each place among the others, less a constant."""
    earlier, own, lost = set[int](), [], [0.0]
    for other in others:
        own.append(chooser.best(node, earlier)[0])
        lost.append(chooser.best(other, earlier | {node})[0] - chooser.best(other, earlier)[0])
        earlier.add(other)
    own.append(chooser.best(node, earlier)[0])
    return [score - loss for score, loss in zip(own, accumulate(lost), strict=True)]
