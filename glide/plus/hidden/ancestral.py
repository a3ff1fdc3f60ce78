"""A graph of arrows and of pairs with correlated noise, with its Gaussian score, changed one pair at a time."""

from collections.abc import Iterable, Iterator
from enum import IntEnum

import numpy as np

from glide.graph import DIRECTED, Graph, Pair
from glide.plus.hidden.ricf import log_determinant_of_noise
from glide.plus.linear.view import LinearView
from glide.stats.cholesky import COLLINEAR

_EXTRA_FOR_HIDDEN = 0.05  # where an arrow fits as well, it is preferred
_LARGEST_DISTRICT = 12  # a fit costs about its fourth power
_STEPS_OF_EVALUATION = 40  # so that the fit of a large district counts for as much time as it takes

District = tuple[tuple[int, frozenset[int], frozenset[int]], ...]  # each member, its parents and its hidden links


class Link(IntEnum):
    """What joins an ordered pair of nodes."""

    NONE, FORWARD, BACKWARD, HIDDEN = range(4)


class AncestralGraph:
    """A district is a set of nodes that hidden links connect. The score is a sum over the districts."""

    def __init__(self, view: LinearView, arrows: Iterable[Pair]) -> None:
        self.view, self.evaluations = view, 0
        self.parents: list[frozenset[int]] = [frozenset()] * view.size
        self.children, self.confounded = self.parents.copy(), self.parents.copy()
        self._scores: dict[District, float] = {}
        self._edge_cost = view.edge_cost
        for cause, effect in arrows:
            self.join(cause, effect, Link.FORWARD)

    def link(self, a: int, b: int) -> Link:
        if b in self.confounded[a]:
            return Link.HIDDEN
        return Link.FORWARD if b in self.children[a] else Link.BACKWARD if b in self.parents[a] else Link.NONE

    def neighbours(self, node: int) -> frozenset[int]:
        return self.parents[node] | self.children[node] | self.confounded[node]

    def join(self, a: int, b: int, link: Link) -> None:
        for toggled in (self.link(a, b), link):
            if toggled is Link.HIDDEN:
                self.confounded[a] ^= {b}
                self.confounded[b] ^= {a}
            elif toggled is not Link.NONE:
                cause, effect = (a, b) if toggled is Link.FORWARD else (b, a)
                self.parents[effect] ^= {cause}
                self.children[cause] ^= {effect}

    def districts_at(self, a: int, b: int) -> tuple[District, ...]:
        """Those of these two nodes, which are all that a change of their link alters."""
        self.evaluations += 1
        first, second = self._district(a), self._district(b)
        return (first,) if first == second else (first, second)

    def _district(self, node: int) -> District:
        members = sorted(_reach([node], self.confounded)) if self.confounded[node] else [node]
        return tuple([(member, self.parents[member], self.confounded[member]) for member in members])

    def score_around(self, a: int, b: int) -> float:
        total = 0.0
        for district in self.districts_at(a, b):
            if (score := self._scores.get(district)) is None:
                nodes = [member[0] for member in district]
                score = self._scores[district] = self._fit(nodes) if len(nodes) <= _LARGEST_DISTRICT else -np.inf
            total += score
        return total

    def _fit(self, nodes: list[int]) -> float:
        place = {node: i for i, node in enumerate(nodes)}
        for parent in sorted({parent for node in nodes for parent in self.parents[node]}):
            place.setdefault(parent, len(place))
        self.evaluations += len(nodes) ** 2 * len(place) // _STEPS_OF_EVALUATION
        edges, cost = np.zeros((len(nodes), len(place)), dtype=np.int8), 0.0
        for row, node in zip(edges, nodes, strict=True):
            for parent in self.parents[node]:
                row[place[parent]], cost = 1, cost + self._edge_cost
            for other in self.confounded[node]:
                row[place[other]], cost = 2, cost + (self._edge_cost + _EXTRA_FOR_HIDDEN) / 2
        fitted = log_determinant_of_noise(self.view.correlations, np.array(list(place)), edges)
        # Among exactly collinear columns the fit can diverge, to less than any variances could give.
        has_converged = 2 * len(nodes) * np.log(COLLINEAR) < fitted < np.inf
        return -self.view.rows / 2 * fitted - cost if has_converged else -np.inf

    def is_ancestral_at(self, a: int, b: int) -> bool:
        """Whether their link neither closes a cycle nor lets a node cause one that it is confounded with."""
        if (link := self.link(a, b)) is Link.NONE:
            return True
        if link is Link.HIDDEN:
            return a not in _reach([b], self.parents) and b not in _reach([a], self.parents)
        cause, effect = (a, b) if link is Link.FORWARD else (b, a)
        above = _reach([cause], self.parents)
        confounded_above = {other for node in above for other in self.confounded[node]}
        return effect not in above and not (confounded_above and confounded_above & _reach([effect], self.children))

    def pairs(self) -> Iterator[Pair]:
        return ((a, b) for a in range(self.view.size) for b in sorted(self.neighbours(a)) if a < b)

    def to_graph(self) -> Graph:
        arrows = [(cause, effect, DIRECTED) for effect, own in enumerate(self.parents) for cause in own]
        hidden = [(a, b, "<->") for a, own in enumerate(self.confounded) for b in own]
        return Graph.from_edges(range(self.view.size), arrows + hidden)


def _reach(start: list[int], steps: list[frozenset[int]]) -> set[int]:
    seen = set(start)
    for node in start:
        if fresh := steps[node] - seen:
            seen |= fresh
            start.extend(fresh)
    return seen
