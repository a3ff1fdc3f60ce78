"""Graphs as files: an edge list, an adjacency matrix, GraphML and DOT. Each is written here and can be read back."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from experiments.console import note
from glide.errors import InputError
from glide.graph import Graph
from glide.inputs.files.graphs import read_edges
from glide.inputs.files.spreadsheet import to_csv


def edge_csv(edges: pd.DataFrame) -> str:
    rows = (
        [str(value).lower() if isinstance(value, bool) else value for value in row]
        for row in edges.to_dict("split")["data"]
    )
    return to_csv([list(edges.columns), *rows])


def adjacency_csv(names: Sequence[str], edges: pd.DataFrame) -> str:
    """Row causes column."""
    arrows = set(zip(edges["cause"], edges["effect"], strict=True))
    return to_csv([["", *names], *([cause, *(int((cause, effect) in arrows) for effect in names)] for cause in names)])


def graphml(names: Sequence[str], edges: pd.DataFrame) -> bytes:
    import networkx

    graph, buffer = networkx.DiGraph(), io.BytesIO()
    graph.add_nodes_from(names)
    graph.add_edges_from((edge.pop("cause"), edge.pop("effect"), edge) for edge in edges.to_dict("records"))
    networkx.write_graphml(graph, buffer)
    return buffer.getvalue()


def dot(names: Sequence[str], edges: pd.DataFrame) -> str:
    def quoted(text: str) -> str:
        return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'

    # Graphviz reads &amp; and its like in labels.
    lines = [f"  {quoted(name)} [label={quoted(name.replace('&', '&amp;'))}];" for name in names]
    for edge in edges.itertuples():
        look = "" if edge.determined else " [dir=none, style=dashed]"
        lines.append(f"  {quoted(edge.cause)} -> {quoted(edge.effect)}{look};")
    return "\n".join(["digraph {", *lines, "}\n"])


def read_graphs(true_path: Path, found_path: Path) -> tuple[Graph, Graph]:
    """Over the nodes of both. A pair listed both ways in the found graph is one undirected edge."""
    (true_names, true_arrows), (found_names, found_arrows) = read_edges(true_path), read_edges(found_path)
    if true_names and found_names and not set(true_names) & set(found_names):
        raise InputError(
            f"The two files share no name, such as {true_names[0]!r} or {found_names[0]!r}. Use the same names in both."
        )
    if strangers := sorted(set(found_names) - set(true_names)):
        note(f"Not in {true_path}, so taken as nodes without true edges: {', '.join(map(repr, strangers[:10]))}.")
    number = {name: i for i, name in enumerate(dict.fromkeys([*true_names, *found_names]))}
    truth = Graph.from_arrows(number, [(number[cause], number[effect]) for cause, effect in true_arrows])
    if truth.has_cycle():
        raise InputError(f"{true_path} has a cycle, and the true graph must be a DAG. Are the two files swapped?")
    found = {(number[cause], number[effect]) for cause, effect in found_arrows}
    return truth, Graph.from_edges(number, ((i, j, "---" if i != j and (j, i) in found else "-->") for i, j in found))
