"""What the entries of a square matrix say: weights, or the codes that some tool has for the marks of edges."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from glide.files.named_graph import NamedGraph, StatedEdge, log
from glide.graph import DIRECTED, UNDIRECTED

# In its first cell a file may say whose codes it has. Without a tail, those of the two tools look alike.
CORNER_OF_MARKS = "pcalg marks"
TOOL_OF_CORNER = {CORNER_OF_MARKS: "pcalg", "causal-learn marks": "causal-learn"}
_CODES = {"causal-learn": {-1: "-", 1: ">", 2: "o"}, "pcalg": {1: "o", 2: ">", 3: "-"}}


@dataclass(frozen=True)
class Matrix:
    names: list[str] | None
    values: np.ndarray  # a row causes a column; NaN is a gap
    tool: str | None = None

    @property
    def nodes(self) -> list[str]:
        return self.names or [str(i) for i in range(len(self.values))]

    def as_weights(self, source: object) -> NamedGraph:
        is_gap, is_pair = np.isnan(self.values), ~np.eye(len(self.values), dtype=bool)
        if len(both := np.argwhere(np.triu(is_gap & is_gap.T, 1))) and (self.values[is_pair] == 0).any():
            log.warning(
                "%s has no value at either end of %d of its pairs, such as %r and %r, which is how RCD marks a hidden "
                "cause. They count as no edge. To state a hidden cause, list the edges with the marks <->.",
                *(source, len(both), *(self.nodes[i] for i in both[0])),
            )
        causes, effects = np.nonzero(np.nan_to_num(self.values))
        weights, names = self.values[causes, effects], np.array(self.nodes, dtype=object)
        columns = (names[causes], names[effects], np.nan, DIRECTED, np.abs(weights))
        table = pd.DataFrame(dict(zip(StatedEdge._fields, columns, strict=True)))
        return NamedGraph(self.nodes, table, lists_nodes=True, is_numbered=self.names is None)

    def as_stated(self, source: object, is_dag: bool, threshold_option: str | None) -> NamedGraph:
        """As codes if the entries are some, and else as weights. With `is_dag`, its maker says that it is one."""
        values = np.nan_to_num(self.values)
        present = values != 0
        kinds = set(np.unique(values[present]).tolist())
        if np.diag(present).any():
            return self.as_weights(source)
        # In a matrix of marks every edge has an entry for each of its ends.
        tools = [tool for tool, codes in _CODES.items() if kinds <= codes.keys() and self.tool in (None, tool)]
        if tools and (self.tool or kinds - {1}) and (present == present.T).all():
            return self._as_marks(values, tools, source)
        if kinds in ({1, -1}, {1, 2}, {2}):
            return self._with_stray_code(values, -1 if -1 in kinds else 2, source, is_dag, threshold_option)
        return self.as_weights(source)

    def _graph(self, edges: list[tuple[int, str, int]]) -> NamedGraph:
        nodes = self.nodes
        graph = NamedGraph.of(nodes, ((nodes[i], mark, nodes[j]) for i, mark, j in edges))
        return replace(graph, is_numbered=self.names is None)

    def _as_marks(self, values: np.ndarray, tools: list[str], source: object) -> NamedGraph:
        def edges_by(tool: str) -> list[tuple[int, str, int]]:
            mark, at_column = _CODES[tool], values if tool == "pcalg" else values.T
            pairs = np.argwhere(np.triu(values != 0)).tolist()
            return [(i, mark[at_column[j, i]].replace(">", "<") + "-" + mark[at_column[i, j]], j) for i, j in pairs]

        readings = {tool: edges_by(tool) for tool in tools}
        tool = min(tools, key=lambda own: _faults(readings[own]))
        others = [corner for corner, own in TOOL_OF_CORNER.items() if readings.get(own) not in (None, readings[tool])]
        mend = f" If they are not, write `{others[0]}` in its first cell, or list the edges." if others else ""
        log.warning("%s is read as a matrix of %s's marks.%s", source, tool, mend)
        return self._graph(readings[tool])

    def _with_stray_code(
        self, values: np.ndarray, code: int, source: object, is_dag: bool, threshold_option: str | None
    ) -> NamedGraph:
        """Some tools write an undirected edge so, but it may as well be a sign or a weight."""
        is_code = values == code
        edges = [(i, UNDIRECTED if is_code[i, j] else DIRECTED, j) for i, j in np.argwhere(values).tolist()]
        if (is_code == is_code.T).all() or not (is_dag or _faults(edges)):
            mend = f"set {threshold_option}0.5" if threshold_option else "write 1 in its place"
            log.warning(
                "In %s, %d among 0 and 1 is read as an undirected edge. If it is a weight, %s.", source, code, mend
            )
            return self._graph(edges)
        mend = "set returns=cpdag" if is_dag and not _faults(edges) else "write 1 both ways"
        log.warning("In %s, %d among 0 and 1 is read as a weight. For an undirected edge, %s.", source, code, mend)
        return self.as_weights(source)


def _faults(edges: list[tuple[int, str, int]]) -> int:
    """How often these marks could not be those of an equivalence class.

    An arrowhead into a node directs its open edges to all that the arrow's other end is not adjacent to, and each head
    of `<->` needs another arrowhead to form a collider with.
    """
    into: dict[int, list[int]] = {}
    for i, marks, j in edges:
        for end, other, is_head in ((i, j, marks[0] == "<"), (j, i, marks[-1] == ">")):
            into.setdefault(end, []).extend([other] if is_head else [])
    adjacent, faults = {frozenset((i, j)) for i, _, j in edges}, Counter[bool]()
    for i, marks, j in edges:
        for end, other in ((i, j), (j, i)):
            if marks in (UNDIRECTED, "o-o"):
                faults[any(frozenset((third, other)) not in adjacent for third in into[end])] += 1
            faults[marks == "<->" and len(into[end]) == 1] += 1
    return faults[True]
