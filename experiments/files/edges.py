"""Graphs as files: an edge list, an adjacency matrix, GraphML and DOT. Each is written here and can be read back."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import ParseError

import pandas as pd

from experiments.console import note
from experiments.files.spreadsheet import restore, to_csv
from glide.errors import InputError
from glide.graph import Graph
from glide.inputs.decoding import decode, read_bytes

NamedEdges = tuple[list[str], list[tuple[str, str]]]  # nodes, and (cause, effect)

_QUOTED = r'"((?:[^"\\]|\\.)*)"'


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


def read_edges(path: Path) -> NamedEdges:
    raw = read_bytes(path)
    text = decode(raw, path)[0].strip("\n ")
    if text.startswith(("<?xml", "<graphml")):
        return _from_graphml(raw, path)
    if text.startswith("digraph"):
        return _from_dot(text, path)
    return _from_csv(text, path)


def _from_graphml(raw: bytes, path: Path) -> NamedEdges:
    import networkx

    try:
        graph = networkx.read_graphml(io.BytesIO(raw))
    except (networkx.NetworkXError, ParseError, ValueError, KeyError) as error:
        raise InputError(f"{path} is not valid GraphML ({error}). Give the edges as CSV.") from None
    return list(graph), list(graph.to_directed().edges())


def _from_dot(text: str, path: Path) -> NamedEdges:
    names, arrows = [], []
    for line in text.split("\n")[1:-1] or [text]:
        statement = re.fullmatch(rf"\s*{_QUOTED}(?: -> {_QUOTED})?(?: \[.*\])?;", line)
        if not statement:
            raise InputError(f"{path}: only DOT as glide-bench writes it can be read. Give the edges as CSV.")
        ends = [re.sub(r"\\(.)", r"\1", end) for end in statement.groups() if end is not None]
        names += ends
        arrows += [(ends[0], ends[1])] if len(ends) == 2 else []
    return names, arrows


def _from_csv(text: str, path: Path) -> NamedEdges:
    for delimiter in ",;\t":
        try:
            lines = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            continue
        rows = [
            (i, [restore(cell.strip()) for cell in cells])
            for i, cells in enumerate(lines, 1)
            if any(map(str.strip, cells))
        ]
        for top, (_, header) in enumerate(rows[:10]):
            body = rows[top + 1 :]
            folded = [cell.casefold() for cell in header]
            if "cause" in folded and "effect" in folded:
                return _from_edge_rows(body, folded.index("cause"), folded.index("effect"), path)
            names = header[1:]
            if (
                names
                and names == [cells[0] for _, cells in body]
                and all(len(cells) == len(header) for _, cells in body)
            ):
                ones = (
                    (cells[0], name, cell) for _, cells in body for name, cell in zip(names, cells[1:], strict=True)
                )
                return names, [
                    (cause, effect) for cause, effect, cell in ones if cell.strip("0.").casefold() not in ("", "false")
                ]
    raise InputError(f"{path} is not an edge file. It should be CSV whose header starts with cause,effect.")


def _from_edge_rows(rows: list[tuple[int, list[str]]], cause: int, effect: int, path: Path) -> NamedEdges:
    for number, cells in rows:
        if len(cells) <= max(cause, effect) or not (cells[cause] and cells[effect]):
            raise InputError(f"{path}, line {number}: an edge needs a cause and an effect.")
    arrows = [(cells[cause], cells[effect]) for _, cells in rows]
    return [name for arrow in arrows for name in arrow], arrows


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
