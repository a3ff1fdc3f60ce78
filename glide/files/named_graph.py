"""A graph as a file states it."""

import logging
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from glide.errors import InputError
from glide.graph import DIRECTED, MARKS, UNDIRECTED, Graph

NamedPair = tuple[str, str]

_WITH_ONE_HEAD = (DIRECTED, "o->")


@dataclass(frozen=True)
class NamedGraph:
    names: list[str]
    edges: list[tuple[str, str, str]]  # two nodes and their marks, which are among those of `Graph`
    lists_nodes: bool  # whether `names` are all nodes in the order of the table, and not just the ends of edges
    is_numbered: bool = False  # a matrix without names, whose nodes are called 0, 1, 2, …

    @classmethod
    def of(cls, names: Iterable[str] | None, edges: Iterable[tuple[str, str, str]]) -> Self:
        """Each edge is a node, a mark such as `->`, `<-`, `---` or `o->`, and a node."""
        stated = list(edges)
        ends = (end for first, _, second in stated for end in (first, second))
        return cls(list(dict.fromkeys([*(names or ()), *ends])), [_normal(*edge) for edge in stated], names is not None)

    @property
    def arrows(self) -> list[NamedPair]:
        """The edges with exactly one arrowhead, as cause and effect."""
        return [(first, second) for first, second, marks in self.edges if marks in _WITH_ONE_HEAD]

    @property
    def undirected(self) -> list[NamedPair]:
        return [(first, second) for first, second, marks in self.edges if marks not in _WITH_ONE_HEAD]

    def to_graph(self, names: Iterable[Hashable], place: Mapping[str, int], mutual_is_undirected: bool) -> Graph:
        """`place` says which of `names` each node is."""
        edges = {(place[first], place[second], marks) for first, second, marks in self.edges}
        mutual = {(i, j, marks) for i, j, marks in edges if marks == DIRECTED and i != j and (j, i, marks) in edges}
        if mutual_is_undirected:
            edges = edges - mutual | {(i, j, UNDIRECTED) for i, j, _ in mutual}
        return Graph.from_edges(names, edges)

    def named(self, names: Sequence[str], source: object) -> Self:
        """A numbered graph with these names for its nodes. Any other stays as it is."""
        if not self.is_numbered:
            return self
        if len(names) != len(self.names):
            raise InputError(
                f"{source} is a matrix of {len(self.names)} nodes without names, and there are {len(names)} names to "
                "give them. Put a row of names above it."
            )
        shown = ", ".join(names[:5]) + ", …" * (len(names) > 5)
        logging.getLogger("glide").warning(
            "%s has no names, so its nodes are taken as %s; a row causes a column.", source, shown
        )
        edges = [(names[int(i)], names[int(j)], marks) for i, j, marks in self.edges]
        return replace(self, names=list(names), edges=edges, is_numbered=False)


def _normal(first: str, mark: str, second: str) -> tuple[str, str, str]:
    """dagitty writes a circle as `@`."""
    at_first = {"<": "<", "o": "o", "@": "o"}.get(mark[0], "-")
    at_second = {">": ">", "o": "o", "@": "o"}.get(mark[-1], "-")
    if (marks := f"{at_first}-{at_second}") in MARKS:
        return first, second, marks
    return second, first, marks[::-1].replace("<", ">")
