"""Graphs as files: an edge list, an adjacency matrix, GraphML, DOT and dagitty's form. Each can be read back."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from experiments.console import note
from glide.errors import InputError
from glide.files.graphs import read_edges
from glide.files.named_graph import NamedGraph
from glide.files.spreadsheet import to_csv
from glide.graph import Graph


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


def _quoted(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'


def dagitty(names: Sequence[str], edges: pd.DataFrame) -> str:
    """An edge whose direction is not determined has none, which makes the graph a `pdag`."""
    joined = (f"{_quoted(e.cause)} {'->' if e.determined else '--'} {_quoted(e.effect)}" for e in edges.itertuples())
    return "\n".join(["dag {" if edges["determined"].all() else "pdag {", *map(_quoted, names), *joined, "}\n"])


def dot(names: Sequence[str], edges: pd.DataFrame) -> str:
    # Graphviz reads &amp; and its like in labels.
    lines = [f"  {_quoted(name)} [label={_quoted(name.replace('&', '&amp;'))}];" for name in names]
    for edge in edges.itertuples():
        look = "" if edge.determined else " [dir=none, style=dashed]"
        lines.append(f"  {_quoted(edge.cause)} -> {_quoted(edge.effect)}{look};")
    return "\n".join(["digraph {", *lines, "}\n"])


def _names_in_order(graph: NamedGraph, path: Path, of_matrix: Path) -> list[str]:
    """A list of edges gives no order of the nodes, unless they count up or first appear in alphabetical order."""
    numbered = [re.fullmatch(r"(\D*)(\d+)", name) for name in graph.names]
    if graph.lists_nodes:
        return graph.names
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        return sorted(graph.names, key=lambda name: (len(name), name))
    if graph.names != sorted(graph.names):
        raise InputError(
            f"{of_matrix} has no names, and {path} gives no order of the nodes. Put a row of names above it."
        )
    return graph.names


def _read_both(paths: tuple[Path, Path], encoding: str | None) -> tuple[NamedGraph, NamedGraph]:
    truth, found = (read_edges(path, encoding) for path in paths)
    if found.is_numbered and not truth.is_numbered:
        found = found.named(_names_in_order(truth, *paths), paths[1])
    elif truth.is_numbered and not found.is_numbered:
        truth = truth.named(_names_in_order(found, *paths[::-1]), paths[0])
    return truth, found


def read_graphs(true_path: Path, found_path: Path, encoding: str | None = None) -> tuple[Graph, Graph]:
    """Over the nodes of both. A pair listed both ways in the found graph is one undirected edge."""
    stated, guessed = _read_both((true_path, found_path), encoding)
    if stated.undirected:
        first, second = stated.undirected[0]
        raise InputError(
            f"{true_path} gives no direction to the edge between {first!r} and {second!r}, and the true graph must be "
            "a DAG. Are the two files swapped?"
        )
    true_names, true_arrows, found_names = stated.names, stated.arrows, guessed.names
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
    return truth, guessed.to_graph(number, number, mutual_is_undirected=True)
