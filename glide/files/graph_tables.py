"""Graphs that are written as cells: lists of edges, and matrices of weights or of marks."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from glide.errors import InputError
from glide.files.cells import split_rows
from glide.files.edge_attributes import ENDS, Listed, graph_of_listed, number_in
from glide.files.graph_matrices import TOOL_OF_CORNER, Matrix
from glide.files.named_graph import NamedGraph
from glide.files.spreadsheet import restore

Rows = list[tuple[int, list[str]]]  # the number of each line that is not blank, and its cells

TURNING_WORDS = "column causes row"
_MOST_LINES_ABOVE = 10


def graph_in_cells(text: str, path: Path) -> NamedGraph | Matrix | None:
    if words := re.match(rf'(?i)#? *"?{TURNING_WORDS}"*([,;\t ]*\n)?', text):
        matrix = graph_in_cells(text[words.end() :], path)
        return replace(matrix, values=matrix.values.T) if isinstance(matrix, Matrix) else None
    splits = [rows for delimiter in ",;\t " if (rows := _stripped_rows(text, delimiter))]
    # A matrix with a named corner is ours, and its nodes may be called cause and effect.
    for read in (_matrix,) if text.startswith(tuple(TOOL_OF_CORNER)) else (_edge_list, _matrix):
        for rows in splits:
            for top in range(min(_MOST_LINES_ABOVE, len(rows))):
                if graph := read(rows[top:], path):
                    return graph
                if any(number_in(cell) is not None for cell in rows[top][1] if cell):
                    break  # only a title may be passed over, never a part of the graph
    return None


def _stripped_rows(text: str, delimiter: str) -> Rows:
    try:
        rows = split_rows(text, delimiter)
        return [(i, [restore(cell.strip()) for cell in cells]) for i, cells in rows if any(map(str.strip, cells))]
    except csv.Error:
        return []


def _edge_list(rows: Rows, path: Path) -> NamedGraph | None:
    (_, header), *body = rows
    folded = [cell.casefold() for cell in header]
    ends = next((pair for pair in ENDS if set(pair) <= set(folded)), None)
    if ends is None or (body and [cells[0] for _, cells in body] == header[1:]):
        return None
    # R writes no header cell above the row names.
    folded = (
        [""] if (all(len(cells) == len(header) + 1 and cells[0].strip("[],").isdecimal() for _, cells in body)) else []
    ) + folded
    cause, effect = map(folded.index, ends)
    titles = [""] * (len(folded) - len(header)) + header
    listed = []
    for number, cells in body:
        if len(cells) <= max(cause, effect) or not (cells[cause] and cells[effect]):
            raise InputError(f"{path}, line {number}: an edge needs a cause and an effect.")
        listed.append(Listed(cells[cause], "->", cells[effect], dict(zip(titles, cells, strict=False))))
    return graph_of_listed(None, listed, path, is_table=True)


def _matrix(rows: Rows, path: Path) -> Matrix | None:
    has_trailing_separator = all(not cells[-1] for _, cells in rows) and len(rows[0][1]) > len(rows)
    header, *body = (cells[: len(cells) - has_trailing_separator] for _, cells in rows)
    size, labels = len(body), [cells[0] for cells in body]
    names, widths = header[-size:], {len(cells) for cells in body}
    if size < 2 and not (len(header) == 2 == len(body[0]) if body else False):
        return None
    if widths == {size + 1} and len(header) in (size, size + 1) and sorted(labels) == sorted(names):
        body = [body[labels.index(name)][1:] for name in names]
    elif widths == {size + 1} == {len(header)} and None not in map(number_in, header) and header[0]:
        return _from_cells([header, *body], None)
    elif widths == {size + 1} and len(header) in (size, size + 1) and _count_up(labels) and not any(header[:-size]):
        body = [cells[1:] for cells in body]
    elif widths != {size} or len(header) != size:
        return None
    return _from_cells(body, names, TOOL_OF_CORNER.get(header[0])) if len(set(names)) == size else None


def _count_up(labels: list[str]) -> bool:
    return labels in ([str(i + first) for i in range(len(labels))] for first in (0, 1))


def _from_cells(cells: list[list[str]], names: list[str] | None, tool: str | None = None) -> Matrix | None:
    numbers = [[number_in(cell) for cell in row] for row in cells]
    return None if any(None in row for row in numbers) else Matrix(names, np.array(numbers, dtype=float), tool)
