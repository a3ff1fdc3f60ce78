"""The partial ancestral graph (PAG) of an ancestral graph: the marks that all equivalent graphs share.

These are the rules of Zhang (2008) for data without selection. The graph itself answers where a test would.
"""

from collections.abc import Collection
from itertools import combinations, permutations

from glide.graph import DIRECTED, Graph, Pair

_TAIL, _HEAD, _CIRCLE = "-", ">", "o"


def pag_of(ancestral: Graph, known: Collection[Pair] = ()) -> Graph:
    """`ancestral` has `-->` and `<->` edges. For each `(a, b)` in `known`, the mark at b is known beforehand."""
    marks = _Marks(ancestral, known)
    while marks.apply_rules():
        pass
    edges = []
    for i, j, _ in ancestral.edges:
        i, j = (j, i) if marks.at[i, j] != _HEAD and marks.at[j, i] == _HEAD else (i, j)
        edges.append((i, j, marks.at[j, i].replace(">", "<") + "-" + marks.at[i, j]))
    return Graph.from_edges(ancestral.names, edges)


class _Marks:
    """`at[a, b]` is the mark at b of the edge between a and b."""

    def __init__(self, ancestral: Graph, known: Collection[Pair]) -> None:
        self.adjacent = ancestral.neighbours()
        self.true = {(i, j): _HEAD for i, j, _ in ancestral.edges}
        self.true |= {(j, i): _TAIL if marks == DIRECTED else _HEAD for i, j, marks in ancestral.edges}
        self.at = dict.fromkeys(self.true, _CIRCLE)
        for b, around in enumerate(self.adjacent):
            for a, c in combinations([a for a in around if self.true[a, b] == _HEAD], 2):
                if c not in self.adjacent[a]:
                    self.at[a, b] = self.at[c, b] = _HEAD
        self.at |= {end: self.true[end] for end in known}

    def apply_rules(self) -> bool:
        """The rules are sound, so only the graph's own mark can replace a circle. Returns whether any did."""
        changed = False
        for a, b in [end for end, mark in self.at.items() if mark == _CIRCLE]:
            is_forced = self._head_is_forced(a, b) if self.true[a, b] == _HEAD else self._tail_is_forced(b, a)
            if is_forced or self._is_discriminated(b, a):
                self.at[a, b], changed = self.true[a, b], True
        return changed

    def _causes(self, a: int, b: int) -> bool:
        return self.at.get((a, b)) == _HEAD and self.at[b, a] == _TAIL

    def _head_is_forced(self, a: int, c: int) -> bool:
        """Without selection a tail has a head at its other end. Then come rules 2 and 3."""
        at, between = self.at, self.adjacent[a] & self.adjacent[c]
        if at[c, a] == _TAIL:
            return True
        if any(at[a, b] == at[b, c] == _HEAD and _TAIL in (at[b, a], at[c, b]) for b in between):
            return True
        colliding = [b for b in between if at[b, c] == _HEAD and at[b, a] == _CIRCLE]
        if any(d not in self.adjacent[b] for b, d in combinations(colliding, 2)):
            return True
        # The second half of rule 4: the last collider on a discriminating path.
        return any(self._ends_path(c, a, far) and at[far, c] == _HEAD for far in between if self.true[far, c] == _HEAD)

    def _tail_is_forced(self, a: int, c: int) -> bool:
        """At a, by rule 1, or by rules 8 to 10."""
        at = self.at
        if any(at[b, a] == _HEAD and b != c and b not in self.adjacent[c] for b in self.adjacent[a]):
            return True
        if at[a, c] != _HEAD:
            return False
        if any(self._causes(a, b) and self._causes(b, c) for b in self.adjacent[a]):
            return True
        reach = {b: self._uncovered_reach(a, b) for b in self.adjacent[a] - {c} if self._may_cause(a, b)}
        if any(c in ends and b not in self.adjacent[c] for b, ends in reach.items()):
            return True
        parents = [b for b in self.adjacent[c] if self._causes(b, c)]
        return any(
            first_parent in reach[first] and second_parent in reach[second]
            for first, second in combinations(reach, 2)
            if second not in self.adjacent[first]
            for first_parent, second_parent in permutations(parents, 2)
        )

    def _may_cause(self, a: int, b: int) -> bool:
        return self.at[b, a] != _HEAD and self.at[a, b] != _TAIL

    def _uncovered_reach(self, start: int, first: int) -> set[int]:
        """The ends of paths from `start` by way of `first` that may be directed and have no shielded triple."""
        seen, frontier = {(start, first)}, [(start, first)]
        for before, node in frontier:
            for after in self.adjacent[node] - self.adjacent[before] - {before, start}:
                if self._may_cause(node, after) and (node, after) not in seen:
                    seen.add((node, after))
                    frontier.append((node, after))
        return {node for _, node in seen}

    def _is_discriminated(self, b: int, c: int) -> bool:
        """Rule 4: whether a discriminating path shows the mark at b of its edge with c."""
        return any(self._ends_path(b, a, c) for a in self.adjacent[b] & self.adjacent[c])

    def _ends_path(self, b: int, a: int, c: int) -> bool:
        """Whether a path of colliders that all cause c leads to a and then b, from a node that is not adjacent to c."""
        at = self.at
        if at[b, a] != _HEAD or not self._causes(a, c):
            return False
        frontier = [a]
        for node in frontier:
            for before in self.adjacent[node] - {b, c}:
                if at[before, node] == _HEAD and before not in self.adjacent[c]:
                    return True
                is_collider = at[before, node] == at[node, before] == _HEAD
                if is_collider and self._causes(before, c) and before not in frontier:
                    frontier.append(before)
        return False
