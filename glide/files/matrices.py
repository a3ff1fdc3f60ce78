"""Finds a covariance or correlation matrix in text, square or triangular, so that it is never read as rows."""

import csv
import re
from typing import NamedTuple

import pandas as pd

from glide.files.covariance import matrix_in_frame
from glide.files.layout import clean_name
from glide.files.numbers import looks_numeric, parse_columns

_MOST_LINES_ABOVE = 4


class Matrix(NamedTuple):
    covariance: pd.DataFrame
    rows: int | None  # of the table that it was computed from, if the file says


def matrix_in_text(text: str) -> Matrix | None:
    """Tetrad writes the count of rows, the names, and the lower triangle. The count and the names may be left out."""
    text = text.strip("\n ")
    last = text[text.rfind("\n") + 1 :]
    if text.count("\n") > 2 * (
        max(len(last), len(text[:100_000].split("\n", _MOST_LINES_ABOVE)[-2:][0])) + _MOST_LINES_ABOVE
    ):
        return None
    delimiter = next((mark for mark in "\t;," if mark in last), " ")
    try:
        lines = csv.reader(text.split("\n"), delimiter=delimiter, skipinitialspace=True)
        rows = [filled for cells in lines if (filled := [cell.strip() for cell in cells if cell.strip()])]
    except csv.Error:
        return None
    for top in range(min(_MOST_LINES_ABOVE + 1, len(rows) - 1)):
        if top and any(looks_numeric(cell) and not cell.isdecimal() for cell in rows[top - 1]):
            break  # only a title, the count and the names may be passed over, never a part of the matrix
        if (found := _matrix_in_rows(rows[top:], rows[top - 1] if top else [])) is not None:
            stated = (re.fullmatch(r"(?:#?\s*n\s*[=:]?\s*)?(\d{1,12})", " ".join(row), re.I) for row in rows[:top])
            return Matrix(found, next((int(match[1]) for match in stated if match), None))
    return None


def _matrix_in_rows(rows: list[list[str]], above: list[str]) -> pd.DataFrame | None:
    size = len(rows)
    names = above[-size:] if len(above) in (size, size + 1) else [f"X{i + 1}" for i in range(size)]
    labels = [row[0] for row in rows]
    if labels == names or not any(map(looks_numeric, labels)):
        names, rows = labels, [row[1:] for row in rows]
    widths = [len(row) for row in rows]
    is_upper = widths == list(range(size, 0, -1))
    if not (is_upper or widths in ([size] * size, list(range(1, size + 1)))):
        return None
    padded = [[*[""] * (size - len(row)) * is_upper, *row, *[""] * (size - len(row)) * (not is_upper)] for row in rows]
    cells = [cell for row in padded for cell in row]
    is_comma = any("," in cell for cell in cells)
    values = parse_columns({0: cells}, [""], "," if is_comma else ".", None)[0].reshape(size, size)
    return matrix_in_frame(pd.DataFrame(values, columns=[clean_name(name) for name in names]))
