"""Hidden causes of two or three columns, as correlated noise between two nodes.

A DAG makes up for such a cause by extra edges, which form triangles. So each edge of a triangle is dropped in turn,
with the third node made a collider, and the graph around it is mended.
"""

from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from glide.graph import Pair
from glide.plus.hidden.ancestral import AncestralGraph, Link

Change = tuple[int, int, Link]
Allows = Callable[[int, int, Link], bool]

_TOLERANCE = 0.01
_LINKS = tuple(Link)


class PairSearch:
    """`candidates` gives the nodes that a node may be joined to. The search ends early once it `is_spent`."""

    def __init__(
        self,
        graph: AncestralGraph,
        candidates: Callable[[int], Iterable[int]],
        allows: Allows,
        is_spent: Callable[[], bool],
    ) -> None:
        self.graph, self.gain = graph, 0.0
        self._candidates, self._allows, self._is_spent = candidates, allows, is_spent
        self._log: list[Change] = []
        self._gaining: dict[object, list[tuple[float, int, Link]]] = {}

    def untangle(self, nodes: Iterable[int]) -> None:
        """Tries the triangles at these nodes, and again those at which something changed."""
        graph, waiting = self.graph, sorted(nodes)
        while waiting and not self._is_spent():
            first = len(self._log)
            for apex in waiting:
                around = sorted(graph.neighbours(apex))
                for a, b in [(a, b) for a in around for b in around if a < b and b in graph.neighbours(a)]:
                    for into_apex in product((Link.FORWARD, Link.HIDDEN), repeat=2):
                        if {a, b} <= graph.neighbours(apex) and b in graph.neighbours(a) and not self._is_spent():
                            changes = [(a, b, Link.NONE), (a, apex, into_apex[0]), (b, apex, into_apex[1])]
                            self._keep_if(_TOLERANCE, lambda changes=changes: self._force(changes))  # type: ignore[misc]
            changed = self._touched(first)
            waiting = sorted(changed.union(*map(graph.neighbours, changed)))

    def confound(self, cause: int, effect: int, cancelling: list[int]) -> None:
        """Tries a hidden cause in place of this arrow, without the edges from the `cancelling` parents."""
        changes = [*((parent, effect, Link.NONE) for parent in cancelling), (cause, effect, Link.HIDDEN)]
        self._keep_if(_TOLERANCE, lambda: self._make_all(changes))

    def kick(self, attempts: int, rng: np.random.Generator) -> None:
        """Gives an edge near a triangle or a hidden link other marks and untangles from there. Ties are kept."""
        graph = self.graph
        for _ in range(attempts):
            tangled = [node for node in self._ever_tangled() if graph.neighbours(node)]
            if not tangled or self._is_spent():
                return
            a = tangled[rng.integers(len(tangled))]
            b = sorted(graph.neighbours(a))[rng.integers(len(graph.neighbours(a)))]
            link = [link for link in _LINKS[1:] if link is not graph.link(a, b)][rng.integers(2)]

            def attempt(change: Change = (a, b, link)) -> bool:
                first = len(self._log)
                if is_possible := self._force([change], may_add=True):
                    self.untangle(self._touched(first))
                    self._mend(self._touched(first), set(), may_add=True)
                return is_possible

            self._keep_if(-0.1, attempt)

    def gain_of(self, cause: int, effect: int) -> float:
        """What the score loses without the edge; infinite if it must stay."""
        if not self._allows(cause, effect, Link.NONE):
            return np.inf
        gain, first = self.gain, len(self._log)
        self._make(cause, effect, Link.NONE)
        loss = gain - self.gain
        self._undo(first, gain)
        return loss

    def margin(self, cause: int, effect: int) -> float:
        """By how much the graph beats the best one nearby in which the arrow has other marks or is gone."""
        gain, first, losses = self.gain, len(self._log), [np.inf]
        for link in (Link.BACKWARD, Link.HIDDEN, Link.NONE):
            if self._force([(cause, effect, link)], may_add=False):
                losses.append(gain - self.gain)
            self._undo(first, gain)
        return min(losses)

    def _ever_tangled(self) -> list[int]:
        graph = self.graph
        return [
            node
            for node, around in enumerate(map(graph.neighbours, range(graph.view.size)))
            if graph.confounded[node] or any(around & graph.neighbours(other) for other in around)
        ]

    def _touched(self, since: int) -> set[int]:
        return {node for a, b, _ in self._log[since:] for node in (a, b)}

    def _keep_if(self, least_gain: float, attempt: Callable[[], bool]) -> None:
        gain, first = self.gain, len(self._log)
        if not (attempt() and self.gain > gain + least_gain):
            self._undo(first, gain)

    def _undo(self, length: int, gain: float) -> None:
        while len(self._log) > length:
            self.graph.join(*self._log.pop())
        self.gain = gain

    def _force(self, changes: list[Change], may_add: bool = False) -> bool:
        """Makes these changes whatever they cost, and mends the rest. Returns whether they are possible."""
        if not self._make_all(changes):
            return False
        held = {pair for a, b, _ in changes for pair in ((a, b), (b, a))}
        self._mend({a for a, _ in held}, held, may_add)
        return True

    def _make_all(self, changes: list[Change]) -> bool:
        if not all(self._allows(*change) for change in changes):
            return False
        for change in changes:
            self._make(*change)
        return bool(np.isfinite(self.gain)) and all(self.graph.is_ancestral_at(a, b) for a, b, _ in changes)

    def _make(self, a: int, b: int, link: Link) -> None:
        if link is not (old := self.graph.link(a, b)):
            before = self.graph.score_around(a, b)
            self._log.append((a, b, old))
            self.graph.join(a, b, link)
            self.gain += self.graph.score_around(a, b) - before

    def _mend(self, nodes: set[int], held: set[Pair], may_add: bool) -> None:
        """Makes the best single change at each node for as long as one gains, and goes on where that reaches."""
        graph, waiting = self.graph, sorted(nodes)
        while waiting:
            a = waiting.pop()
            others = sorted(graph.neighbours(a).union(self._candidates(a) if may_add else ()))
            gains = [option for b in others if (a, b) not in held for option in self._gaining_changes(a, b)]
            for _, b, link in sorted(gains, key=lambda option: option[:2], reverse=True):
                gain, first = self.gain, len(self._log)
                self._make(a, b, link)
                if graph.is_ancestral_at(a, b):
                    waiting += [node for node in (b, a) if node not in waiting]
                    break
                self._undo(first, gain)

    def _gaining_changes(self, a: int, b: int) -> list[tuple[float, int, Link]]:
        graph = self.graph
        key = (a, b, graph.districts_at(a, b))
        if (found := self._gaining.get(key)) is None:
            found = self._gaining[key] = []
            old, before = graph.link(a, b), graph.score_around(a, b)
            for link in _LINKS:
                if link is not old and self._allows(a, b, link):
                    graph.join(a, b, link)
                    if (gain := graph.score_around(a, b) - before) > _TOLERANCE:
                        found.append((gain, b, link))
            graph.join(a, b, old)
        return found
