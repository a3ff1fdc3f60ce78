"""Estimators that were pickled by a release without the table of edges."""

from typing import Any

import numpy as np
import pandas as pd

from glide.edge_tables import EVIDENCE, edge_table, marks_both_ways
from glide.graph import DIRECTED, Graph


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    if "graph_" not in state or "_edges" in state:
        return state
    state = dict(state)
    graph, determined = state["graph_"], state.pop("_determined", None)
    if determined is None:  # the first release worked them out from the graph
        found = [arrow for arrow in graph.arrows if not state["_copies"] & set(arrow)]
        determined = {*state["_known"], *Graph.from_arrows(graph.names, found).cpdag(state["_known"]).arrows}
    edges = edge_table(graph.edges, determined)
    if (evidence := state.pop("_evidence", None)) is not None:
        edges = _with_evidence(graph, determined, evidence, state.pop("_has_lags", False))
    if hidden := state.pop("_hidden", None):
        pag, state["_behind_factors"], _ = hidden
        marks = marks_both_ways(pag.edges)
        edges["marks"] = [marks[pair] for pair in zip(edges["cause"], edges["effect"], strict=True)]
        edges = pd.concat([edges, edge_table(edge for edge in pag.edges if edge[2] == "<->")])
    return state | {"_edges": edges.to_dict("list")}


def _with_evidence(graph: Graph, determined: set[Any], evidence: dict[Any, Any], has_lags: bool) -> pd.DataFrame:
    """The second release had no evidence for a copy, and kept the reason of a direction that it withheld."""
    place, rows = {name: i for i, name in enumerate(graph.names)}, []
    keys: list[Any] = list(evidence) if has_lags else [(graph.names[i], graph.names[j]) for i, j in graph.arrows]
    for key in keys:
        stored = dict(zip(EVIDENCE, evidence.get(key, (1.0, 0, 1.0, 1.0, "knowledge")), strict=False))
        cause, effect, lag = place[key[0]], place[key[1]], key[2] if has_lags else 0
        is_sure = bool(stored["rests_on"]) if has_lags else (cause, effect) in determined
        stored |= {"direction_confidence": 0.5, "rests_on": ""} if stored["rests_on"] and not is_sure else {}
        edge = {"cause": cause, "effect": effect, "lag": lag, "marks": DIRECTED, "determined": is_sure}
        rows.append(edge | EVIDENCE | stored | {"sign": stored["sign"] or np.nan})
    return pd.DataFrame(rows, columns=[*edge_table([]), *EVIDENCE])
