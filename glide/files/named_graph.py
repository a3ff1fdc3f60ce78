"""A graph as a file or another program states it: one table of edges."""

import logging
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from glide.edge_scores import EdgeScores
from glide.errors import InputError
from glide.graph import DIRECTED, MARKS, UNDIRECTED, WITH_ONE_HEAD, Graph

NO_EDGE = ""  # the marks of a pair that has only a score

log = logging.getLogger("glide")


class StatedEdge(NamedTuple):
    cause: str
    effect: str
    lag: float  # NaN if none is stated
    marks: str  # among those of `Graph`, or NO_EDGE
    score: float  # likewise NaN

    @classmethod
    def of(cls, first: str, mark: str, second: str, lag: float = np.nan, score: float = np.nan) -> Self:
        """`mark` is such as `->`, `<-`, `---` or `o->`. dagitty writes a circle as `@`."""
        if mark == NO_EDGE:
            return cls(first, second, lag, NO_EDGE, score)
        at_first = {"<": "<", "o": "o", "@": "o"}.get(mark[0], "-")
        at_second = {">": ">", "o": "o", "@": "o"}.get(mark[-1], "-")
        if (marks := f"{at_first}-{at_second}") in MARKS:
            return cls(first, second, lag, marks, score)
        return cls(second, first, lag, marks[::-1].replace("<", ">"), score)


@dataclass(frozen=True)
class NamedGraph:
    names: list[str]
    table: pd.DataFrame  # with the columns of `StatedEdge`, and perhaps `determined`
    lists_nodes: bool  # whether `names` are all nodes in the order of the table, and not just the ends of edges
    is_numbered: bool = False  # a matrix without names, whose nodes are called 0, 1, 2, …
    latent: tuple[str, ...] = ()  # the nodes that it declares as not measured
    states_marks: bool = False  # whether it has a column of marks, so that two opposite arrows are a cycle
    usual_threshold: float | None = None  # of a form whose scores have one

    @classmethod
    def of(cls, names: Iterable[str] | None, edges: Iterable[StatedEdge | tuple[str, str, str]]) -> Self:
        """A plain tuple is a node, a mark and a node."""
        stated = [edge if isinstance(edge, StatedEdge) else StatedEdge.of(*edge) for edge in edges]
        ends = (end for edge in stated for end in edge[:2])
        table = pd.DataFrame(stated, columns=list(StatedEdge._fields)).astype({"lag": float, "score": float})
        return cls(list(dict.fromkeys([*(names or ()), *ends])), table, names is not None)

    @classmethod
    def of_graph(cls, graph: Graph) -> Self:
        names = [str(name) for name in graph.names]
        edges = [StatedEdge(names[i], names[j], np.nan, marks, np.nan) for i, j, marks in graph.edges]
        if graph.lagged is not None:
            marks_of = {(i, j): marks for i, j, marks in graph.edges}
            edges = [
                StatedEdge(names[i], names[j], lag, DIRECTED if lag else marks_of.get((i, j), UNDIRECTED), np.nan)
                for i, j, lag, _ in graph.lagged
            ]
        if (scores := graph.scores) is not None:
            scored = zip(scores.causes, scores.effects, scores.values, strict=True)
            edges += [StatedEdge(names[i], names[j], np.nan, NO_EDGE, value) for i, j, value in scored]
        stated = cls.of(names, edges)
        if graph.determined is not None:
            sure = {(names[i], names[j]) for i, j in graph.determined}
            stated.table["determined"] = [edge[:2] in sure for edge in edges]
        return replace(stated, states_marks=True)

    @property
    def edges(self) -> pd.DataFrame:
        return self.table[self.table["marks"] != NO_EDGE]

    @property
    def arrows(self) -> list[tuple[str, str]]:
        """The edges with exactly one arrowhead, as cause and effect."""
        directed = self.table[self.table["marks"].isin(WITH_ONE_HEAD)]
        return list(zip(directed["cause"], directed["effect"], strict=True))

    @property
    def has_lags(self) -> bool:
        return bool(self.table["lag"].notna().any())

    @property
    def has_scores(self) -> bool:
        return bool(self.table["score"].notna().any())

    def turned(self) -> Self:
        ends = {"cause": self.table["effect"], "effect": self.table["cause"]}
        return replace(self, table=self.table.assign(**ends))

    def renamed(self, new_names: Mapping[str, str]) -> Self:
        ends = {end: self.table[end].map(new_names) for end in ("cause", "effect")}
        latent = tuple(new_names[name] for name in self.latent)
        names = list(dict.fromkeys(new_names[name] for name in self.names))
        return replace(self, names=names, table=self.table.assign(**ends), latent=latent, is_numbered=False)

    def shifted(self, step: int) -> Self:
        return self.renamed({name: shifted_name(name, step) for name in self.names})

    def takes_names_from(self, names: Iterable[str]) -> bool:
        """Whether it has none of its own. The labels that pandas and R give a bare matrix are none either."""
        bare = (("", 0), ("", 1), ("V", 1))
        counts_up = any(self.names == [f"{word}{i + first}" for i in range(len(self.names))] for word, first in bare)
        return self.is_numbered or (self.lists_nodes and counts_up and set(self.names).isdisjoint(names))

    def named(self, names: Sequence[str], source: object) -> Self:
        """A graph without names gets these. Any other stays as it is."""
        if not self.names or not self.takes_names_from(names):
            return self
        if len(names) != len(self.names):
            raise InputError(
                f"{source} is a matrix of {len(self.names)} nodes without names, and there are {len(names)} names to "
                "give them. Put a row of names above it."
            )
        shown = ", ".join(names[:5]) + (", …" if len(names) > 5 else "")
        log.warning("%s has no names, so its nodes are taken as %s; a row causes a column.", source, shown)
        return self.renamed(dict(zip(self.names, names, strict=True)))

    def to_graph(self, names: Iterable[Hashable], place: Mapping[str, int], mutual_is_undirected: bool) -> Graph:
        """Over all lags, without a series' effect on its own future. `place` says which of `names` each node is."""
        table = self.table.assign(**{end: self.table[end].map(place).astype(int) for end in ("cause", "effect")})
        stated = table.loc[table["marks"] != NO_EDGE, ["cause", "effect", "marks", "lag"]].fillna({"lag": 0})
        edges = dict.fromkeys(zip(*(stated[column].tolist() for column in stated), strict=True))
        if mutual_is_undirected and not self.states_marks:
            mutual = {(i, j, m, 0) for i, j, m, lag in edges if m == DIRECTED and not lag and (j, i, m, 0) in edges}
            mutual -= {(i, i, m, 0) for i, _, m, _ in mutual}
            lines = [(min(i, j), max(i, j), UNDIRECTED, 0) for i, j, *_ in mutual]
            edges = dict.fromkeys([*(edge for edge in edges if edge not in mutual), *lines])
        graph = Graph.from_edges(names, ((i, j, marks) for i, j, marks, lag in edges if i != j or not lag))
        direct = ((i, j, int(lag), marks == DIRECTED) for i, j, marks, lag in edges if marks != "<->")
        scores = _scores(table) if self.has_scores else None
        graph = replace(graph, lagged=sorted(direct) if self.has_lags else None, scores=scores)
        if "determined" not in table:
            return graph
        sure = table[table["determined"].astype(bool) & (table["marks"] != NO_EDGE)]
        arrows = set(zip(sure["cause"].tolist(), sure["effect"].tolist(), strict=True))
        return replace(graph, determined=frozenset((i, j) for i, j in arrows.intersection(graph.arrows) if i != j))


def folded_name(name: str) -> str:
    """The same for names that differ only in case, in spacing or by a closing full stop."""
    return re.sub(r"[\s_]+|[.,;]$", "", unicodedata.normalize("NFKC", name).casefold())


def shifted_name(name: str, step: int) -> str:
    """X1 for X0. Leading zeros stay."""

    def moved(match: re.Match[str]) -> str:
        return str(int(match[0]) + step).zfill(len(match[0]) if match[0].startswith("0") else 0)

    return re.sub(r"\d{1,9}(?=\D*$)", moved, name)


def _scores(table: pd.DataFrame) -> EdgeScores:
    """An edge without a direction gives its score to both arrows."""
    table = table[table["marks"] != "<->"]
    loose = table[~table["marks"].isin((*WITH_ONE_HEAD, NO_EDGE))]
    causes, effects = (np.r_[table[own], loose[other]] for own, other in (("cause", "effect"), ("effect", "cause")))
    return EdgeScores.of(causes, effects, np.r_[table["score"], loose["score"]])
