"""A found graph beside the truth, in the forms that metrics read.

One rule serves all methods. An edge with exactly one arrowhead (`-->`, `o->`) is directed; every other edge (`---`,
`<->`, `o-o`, `--o`, and two opposite arrows) joins its nodes without a direction. Each pair of nodes costs at most 1.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from glide.graph import DIRECTED, WITH_ONE_HEAD, Graph, Pair

Directions = dict[Pair, Pair | None]


class Known(IntEnum):
    """How much of the truth is known. Each step allows more metrics."""

    NOTHING = -1
    TIERS = 0
    EDGES = 1  # which form a cycle
    CLASS = 2  # a CPDAG or a PAG, in which some edges have no direction
    DAG = 3


def directions(graph: Graph) -> Directions:
    """For each adjacent pair, its one arrow or None."""
    found: Directions = {}
    for i, j, marks in graph.edges:
        pair = (i, j) if i < j else (j, i)
        found[pair] = (i, j) if marks in WITH_ONE_HEAD and i != j and pair not in found else None
    return found


@dataclass(frozen=True)
class Comparison:
    truth: Graph
    found: Graph
    determined: Collection[Pair] | None = None  # the arrows that the method vouches for, if it tells them apart
    tiers: Sequence[int] | None = None  # of each node, or -1, if the true edges are not known
    whole: Graph | None = None  # the truth with its hidden nodes
    true_pag: Graph | None = None
    stated_pag: Graph | None = None  # of a method that gives one, in place of its direct edges or beside them
    targets: Sequence[Collection[int]] | None = None  # the nodes that an intervention changed at each site

    @cached_property
    def known(self) -> Known:
        if self.tiers is not None:
            return Known.TIERS if max(self.tiers) >= 0 else Known.NOTHING
        if any(marks != DIRECTED for *_, marks in self.truth.edges):
            return Known.CLASS
        return Known.EDGES if self.truth.has_cycle() else Known.DAG

    @cached_property
    def true_pairs(self) -> Directions:
        return directions(self.truth)

    @cached_property
    def found_pairs(self) -> Directions:
        return directions(self.found)

    @cached_property
    def shared_pairs(self) -> set[Pair]:
        return self.true_pairs.keys() & self.found_pairs.keys()

    @cached_property
    def rightly_directed(self) -> int:
        return sum(self.true_pairs[pair] == self.found_pairs[pair] for pair in self.shared_pairs)

    @cached_property
    def true_class(self) -> Directions:
        """The truth's CPDAG, which directs an edge only if all equivalent DAGs direct it the same way."""
        return self.true_pairs if self.known is Known.CLASS else directions(self.truth.cpdag())

    @cached_property
    def found_class(self) -> Graph:
        """The CPDAG of a found DAG. Any other graph stands for itself."""
        return self.found.cpdag() if self.found.is_dag() else self.found

    @cached_property
    def is_dag_or_class(self) -> bool:
        return self.found_class is not self.found or self.found.is_cpdag()

    @cached_property
    def found_pag(self) -> Graph:
        """A method that gives no PAG is taken at its word: a tail where it settles a direction, and else circles."""
        if self.stated_pag is not None:
            return self.stated_pag
        settled = self.found_class if self.determined is None else self.found
        arrows = set(settled.arrows if self.determined is None else self.determined)
        edges = ((i, j, DIRECTED if (i, j) in arrows else "o-o") for i, j, _ in settled.edges)
        return Graph.from_edges(self.found.names, edges)

    @cached_property
    def committed(self) -> set[Pair]:
        """The arrows whose direction the method claims."""
        arrows = set(filter(None, self.found_pairs.values()))
        return arrows if self.determined is None else arrows & set(self.determined)
