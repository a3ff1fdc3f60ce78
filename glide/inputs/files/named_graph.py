"""A graph as a file states it."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from glide.errors import InputError

NamedPair = tuple[str, str]


@dataclass(frozen=True)
class NamedGraph:
    names: list[str]
    arrows: list[NamedPair]  # cause and effect
    undirected: list[NamedPair]  # edges that the file marks as having no single direction
    lists_nodes: bool  # whether `names` are all nodes in the order of the table, and not just the ends of edges
    is_numbered: bool = False  # a matrix without names, whose nodes are called 0, 1, 2, …

    @classmethod
    def of(cls, names: Iterable[str] | None, edges: Iterable[tuple[str, str, str]]) -> Self:
        """Each edge is a node, a mark such as `->`, `<-`, `---` or `o->`, and a node."""
        ends, arrows, undirected = [], [], []
        for first, mark, second in edges:
            ends += [first, second]
            if mark.startswith("<") == mark.endswith(">"):
                undirected.append((first, second))
            else:
                arrows.append((first, second) if mark.endswith(">") else (second, first))
        return cls(list(dict.fromkeys([*(names or ()), *ends])), arrows, undirected, names is not None)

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
        arrows, undirected = (
            [(names[int(i)], names[int(j)]) for i, j in pairs] for pairs in (self.arrows, self.undirected)
        )
        return replace(self, names=list(names), arrows=arrows, undirected=undirected, is_numbered=False)
