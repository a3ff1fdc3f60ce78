"""Reads a graph from an edge list, an adjacency matrix, GraphML or DOT. The file's content decides, not its name."""

import csv
import io
import re
from pathlib import Path
from xml.etree.ElementTree import ParseError

from glide.errors import InputError
from glide.inputs.files.decoding import decode, read_bytes
from glide.inputs.files.spreadsheet import restore

NamedEdges = tuple[list[str], list[tuple[str, str]]]  # nodes, and (cause, effect)

_QUOTED = r'"((?:[^"\\]|\\.)*)"'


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
