"""Graphs that are written as cells: lists of edges, and matrices of weights or of marks."""

import csv
import io
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from glide.errors import InputError
from glide.files.blanks import means_missing
from glide.files.named_graph import NamedGraph
from glide.files.spreadsheet import restore

Rows = list[tuple[int, list[str]]]  # the number of each line that is not blank, and its cells

_HEADERS = (("cause", "effect"), ("from", "to"), ("source", "target"), ("parent", "child"), ("node1", "node2"))
_WORDS = {"true": 1.0, "yes": 1.0, "x": 1.0, "false": 0.0, "no": 0.0}
_MOST_LINES_ABOVE = 10
_LEAST_SHARE = 0.5
# The corner of a matrix that we write in pcalg's codes. Without a tail, those look like causal-learn's.
CORNER_OF_MARKS = "pcalg marks"
_OF_PCALG, _OF_CAUSAL_LEARN = {1: "o", 2: ">", 3: "-"}, {-1: "-", 1: ">", 2: "o"}


def graph_in_cells(text: str, path: Path) -> NamedGraph | None:
    splits = [rows for delimiter in ",;\t " if (rows := _split(text, delimiter))]
    # A matrix with a named corner is ours, and its nodes may be called cause and effect.
    for read in (_matrix,) if text.startswith(CORNER_OF_MARKS) else (_edge_list, _matrix):
        for rows in splits:
            for top in range(min(_MOST_LINES_ABOVE, len(rows))):
                if graph := read(rows[top:], path):
                    return graph
                if any(_number(cell) is not None for cell in rows[top][1] if cell):
                    break  # only a title may be passed over, never a part of the graph
    return None


def _split(text: str, delimiter: str) -> Rows:
    lines = [line.strip() for line in text.split("\n")] if delimiter == " " else io.StringIO(text)
    try:
        rows = enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), start=1)
        return [(i, [restore(cell.strip()) for cell in cells]) for i, cells in rows if any(map(str.strip, cells))]
    except csv.Error:
        return []


def _edge_list(rows: Rows, path: Path) -> NamedGraph | None:
    (_, header), *body = rows
    folded = [cell.casefold() for cell in header]
    ends = next((pair for pair in _HEADERS if set(pair) <= set(folded)), None)
    if ends is None or (body and [cells[0] for _, cells in body] == header[1:]):
        return None
    # R writes no header cell above the row names.
    folded = [""] * all(
        len(cells) == len(header) + 1 and cells[0].strip("[],").isdecimal() for _, cells in body
    ) + folded
    cause, effect = map(folded.index, ends)
    edges, is_bootstrap = [], {"from", "strength", "direction"} <= set(folded)
    if is_bootstrap:
        logging.getLogger("glide").warning(
            "%s has bnlearn's strengths, so an arc counts if its strength and its direction reach the threshold %g. "
            "For another, give the arcs of averaged.network.",
            path,
            _LEAST_SHARE,
        )
    for number, cells in body:
        if len(cells) <= max(cause, effect) or not (cells[cause] and cells[effect]):
            raise InputError(f"{path}, line {number}: an edge needs a cause and an effect.")
        others = dict(zip(folded, cells, strict=False))
        shares = (_number(others.get(key, "")) or 0 for key in ("strength", "direction") if is_bootstrap)
        if _number(others.get("weight") or "1") != 0 and all(share >= _LEAST_SHARE for share in shares):
            edges.append((cells[cause], others.get("marks") or others.get("interaction") or "->", cells[effect]))
    return NamedGraph.of(None, edges)


def _number(cell: str) -> float | None:
    if means_missing(cell) or cell.casefold() in _WORDS:
        return _WORDS.get(cell.casefold(), 0.0)
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None


def _matrix(rows: Rows, path: Path) -> NamedGraph | None:
    has_trailing_separator = all(not cells[-1] for _, cells in rows) and len(rows[0][1]) > len(rows)
    header, *body = (cells[: len(cells) - has_trailing_separator] for _, cells in rows)
    size, labels = len(body), [cells[0] for cells in body]
    names, widths = header[-size:], {len(cells) for cells in body}
    if size < 2 and not (len(header) == 2 == len(body[0]) if body else False):
        return None
    if widths == {size + 1} and len(header) in (size, size + 1) and sorted(labels) == sorted(names):
        body = [body[labels.index(name)][1:] for name in names]
    elif widths == {size + 1} == {len(header)} and None not in map(_number, header) and header[0]:
        numbered = _from_values([header, *body], [str(i) for i in range(size + 1)], path)
        return numbered and replace(numbered, is_numbered=True)
    elif widths == {size + 1} and len(header) in (size, size + 1) and _count_up(labels) and not any(header[:-size]):
        body = [cells[1:] for cells in body]
    elif widths != {size} or len(header) != size:
        return None
    return _from_values(body, names, path, header[0] == CORNER_OF_MARKS) if len(set(names)) == size else None


def _count_up(labels: list[str]) -> bool:
    return labels in ([str(i + first) for i in range(len(labels))] for first in (0, 1))


def _from_values(cells: list[list[str]], names: list[str], path: Path, has_marks: bool = False) -> NamedGraph | None:
    values = np.array([[_number(cell) for cell in row] for row in cells], dtype=float)
    if np.isnan(values).any():
        return None
    present, kinds = values != 0, set(values[values != 0].tolist())
    # In a matrix of marks every edge has an entry for each of its ends.
    is_two_sided = (present == present.T).all() and not np.diag(present).any()
    if is_two_sided and kinds <= _OF_PCALG.keys() and (has_marks or 3 in kinds):
        tool, mark_of, at_column = "pcalg", _OF_PCALG, values
    elif is_two_sided and kinds <= _OF_CAUSAL_LEARN.keys() and kinds & {-1, 2}:
        tool, mark_of, at_column = "causal-learn", _OF_CAUSAL_LEARN, values.T
    else:
        return NamedGraph.of(names, ((names[i], "->", names[j]) for i, j in np.argwhere(present)))
    logging.getLogger("glide").warning("%s is read as a matrix of %s's marks.", path, tool)
    edges = (
        (names[i], mark_of[at_column[j, i]].replace(">", "<") + "-" + mark_of[at_column[i, j]], names[j])
        for i, j in np.argwhere(np.triu(present))
    )
    return NamedGraph.of(names, edges)
