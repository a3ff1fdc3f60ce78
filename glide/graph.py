"""The graph type that every method returns, and equivalence classes of DAGs."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Self

import numpy as np

from glide.edge_scores import EdgeScores
from glide.traversal import adjacency_lists, distances_from, maximum_cardinality_order, topological_order

Pair = tuple[int, int]
Edge = tuple[int, int, str]

DIRECTED = "-->"
UNDIRECTED = "---"
MARKS = (DIRECTED, UNDIRECTED, "<->", "o->", "o-o", "--o")
WITH_ONE_HEAD, _SYMMETRIC = (DIRECTED, "o->"), (UNDIRECTED, "<->", "o-o")


@dataclass(frozen=True)
class Graph:
    """Named nodes and edges `(i, j, marks)`; `(i, j, "-->")` says that node i causes node j.

    The other marks serve CPDAGs and PAGs. An edge with one arrowhead always has it at j.
    """

    names: tuple[Hashable, ...]
    edges: tuple[Edge, ...]
    scores: EdgeScores | None = field(default=None, compare=False, repr=False, kw_only=True)
    # Of series, whose `edges` are those over all lags: (cause, effect, lag, whether its direction is determined).
    lagged: Sequence[tuple[int, int, int, bool]] | None = field(default=None, compare=False, repr=False, kw_only=True)
    # The arrows whose direction its maker vouches for. None if it does not tell them from its guesses.
    determined: frozenset[Pair] | None = field(default=None, compare=False, repr=False, kw_only=True)

    @classmethod
    def from_edges(cls, names: Iterable[Hashable], edges: Iterable[Edge]) -> Self:
        normal = [
            (int(j), int(i), marks) if j < i and marks in _SYMMETRIC else (int(i), int(j), marks)
            for i, j, marks in edges
        ]
        # Edges often come in order, which a set would lose and make the sorting slow.
        return cls(tuple(names), tuple(sorted(dict.fromkeys(normal))))

    @classmethod
    def from_arrows(cls, names: Iterable[Hashable], arrows: Iterable[Sequence[int]]) -> Self:
        return cls.from_edges(names, ((cause, effect, DIRECTED) for cause, effect in arrows))

    @classmethod
    def from_adjacency(cls, names: Iterable[Hashable], matrix: np.ndarray, mutual_is_undirected: bool = False) -> Self:
        """A non-zero entry means that the row causes the column."""
        present = np.asarray(matrix) != 0
        return cls.from_edges(
            names,
            (
                (i, j, UNDIRECTED if mutual_is_undirected and i != j and present[j, i] else DIRECTED)
                for i, j in np.argwhere(present).tolist()
            ),
        )

    @property
    def arrows(self) -> list[Pair]:
        """The edges with exactly one arrowhead, as (cause, effect)."""
        return [(i, j) for i, j, marks in self.edges if marks in WITH_ONE_HEAD]

    def reordered(self, order: Sequence[int]) -> "Graph":
        """The same graph, whose node i is this one's `order[i]`."""
        place = np.argsort(order)
        return Graph.from_edges([self.names[i] for i in order], ((place[i], place[j], m) for i, j, m in self.edges))

    def parents(self) -> list[list[int]]:
        parents: list[list[int]] = [[] for _ in self.names]
        for cause, effect in self.arrows:
            parents[effect].append(cause)
        return parents

    def neighbours(self) -> list[set[int]]:
        adjacent: list[set[int]] = [set() for _ in self.names]
        for i, j, _ in self.edges:
            adjacent[i].add(j)
            adjacent[j].add(i)
        return adjacent

    def adjacency(self) -> np.ndarray:
        """Row causes column. An edge without a single direction is 1 both ways."""
        matrix = np.zeros((len(self.names), len(self.names)), dtype=np.int8)
        arrows = set(self.arrows)
        for i, j, _ in self.edges:
            matrix[i, j] = 1
            if (i, j) not in arrows:
                matrix[j, i] = 1
        return matrix

    def children(self) -> list[list[int]]:
        return adjacency_lists(len(self.names), self.arrows)

    def causal_order(self) -> list[int]:
        """Every cause comes before its effects. The arrows must not form a cycle."""
        if len(order := topological_order(self.children())) < len(self.names):
            raise ValueError("A graph with a cycle has no causal order.")
        return order

    def descendants(self) -> list[set[int]]:
        """Of each node, with the node itself."""
        children = self.children()
        return [set(distances_from(children, [node])) for node in range(len(children))]

    def has_cycle(self) -> bool:
        return len(topological_order(self.children())) < len(self.names)

    def is_dag(self) -> bool:
        return all(marks == DIRECTED for *_, marks in self.edges) and not self.has_cycle()

    def markov_blankets(self) -> list[list[int]]:
        blankets: list[set[int]] = [set() for _ in self.names]
        for child, parents in enumerate(self.parents()):
            for i, j in combinations([child, *parents], 2):
                blankets[i].add(j)
                blankets[j].add(i)
        return [sorted(blanket) for blanket in blankets]

    def is_cpdag(self) -> bool:
        """Whether it is the class of some DAG, which PC's output on finite data often is not."""
        if any(marks not in (DIRECTED, UNDIRECTED) for *_, marks in self.edges):
            return False
        member = self.oriented()
        return member.is_dag() and member.cpdag().edges == self.edges

    def cpdag(self, known: Iterable[Pair] = ()) -> "Graph":
        """The equivalence class of this DAG; arrows in `known` keep their direction."""
        compelled = _compelled_arrows(self)
        if more := set(known).intersection(self.arrows) - compelled if known else None:
            compelled = set(follow_from(self, dict.fromkeys(compelled | more, "")))
        return Graph.from_edges(
            self.names, ((i, j, DIRECTED if (i, j) in compelled else UNDIRECTED) for i, j in self.arrows)
        )

    def oriented(self) -> "Graph":
        """Every edge with a direction. From a CPDAG this gives one of its DAGs, by maximum cardinality search."""
        arrows = set(self.arrows)
        loose = [(i, j) for i, j, _ in self.edges if (i, j) not in arrows]
        rank = np.argsort(maximum_cardinality_order(adjacency_lists(len(self.names), loose, both_ways=True)))
        return Graph.from_arrows(self.names, [*arrows, *((i, j) if rank[i] < rank[j] else (j, i) for i, j in loose)])


def edges_of_marks(marks: np.ndarray) -> list[Edge]:
    """`marks[i, j]` is the mark at i of its edge with j: 0 none, 1 tail, 2 arrowhead, 3 circle."""
    edges = []
    for i, j in np.argwhere(np.triu(marks != 0)).tolist():
        # Arrowheads go to the right, and tails to the left.
        i, j = sorted((i, j), key=lambda end, pair=i + j: (0, 0, 2, 1)[marks[end, pair - end]])  # type: ignore[misc]
        edges.append((i, j, " -<o"[marks[i, j]] + "-" + " ->o"[marks[j, i]]))
    return edges


def _compelled_arrows(dag: Graph) -> set[Pair]:
    """By Chickering's algorithm (1995), which looks at each arrow once."""
    parents, order = [set(own) for own in dag.parents()], dag.causal_order()
    rank = np.argsort(order).tolist()
    compelled: list[set[int]] = [set() for _ in parents]
    for node in (node for node in order if parents[node]):
        last = max(parents[node], key=rank.__getitem__)
        are_all_compelled = compelled[last] - parents[node] or parents[node] - parents[last] - {last}
        compelled[node] = parents[node] if are_all_compelled else compelled[last]
    return {(cause, effect) for effect, causes in enumerate(compelled) for cause in causes}


def follow_from(dag: Graph, reasons: dict[Pair, str], among: Collection[Pair] | None = None) -> dict[Pair, str]:
    """The arrows that have a reason, and those of `among` that Meek's four rules then force.

    A forced arrow takes the reason of one that forces it.
    """
    adjacent, reasons = dag.neighbours(), dict(reasons)
    into: list[set[int]] = [set() for _ in dag.names]
    for cause, effect in reasons:
        into[effect].add(cause)

    def forced_by(a: int, b: int) -> Pair | None:
        for c in sorted(into[a]):
            if c not in adjacent[b]:
                return c, a
        beside = sorted(into[b] & adjacent[a])
        for c in beside:
            completes_a_path = a in into[c] or any(d in adjacent[a] and d not in adjacent[b] for d in into[c])
            if completes_a_path or any(d != c and d not in adjacent[c] and not {c, d} <= into[a] for d in beside):
                return c, b
        return None

    # The rules are sound, so only the DAG's own direction of an edge can be forced.
    rank = np.argsort(dag.causal_order())
    undecided = [arrow for arrow in dag.arrows if arrow not in reasons and (among is None or arrow in among)]
    undecided.sort(key=lambda arrow: rank[arrow[1]])
    while True:
        for a, b in undecided:
            if forcing := forced_by(a, b):
                into[b].add(a)
                reasons[a, b] = reasons[forcing]
        remaining = [arrow for arrow in undecided if arrow not in reasons]
        if len(remaining) == len(undecided):
            return reasons
        undecided = remaining
