"""Reads a user's table, whatever the format. The file's content decides, not its name."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.files.cells import WHITESPACE, Row, text_rows
from glide.files.clean_csv import CleanColumns, read_clean
from glide.files.covariance import matrix_in_frame
from glide.files.dates import DATE
from glide.files.decoding import decode
from glide.files.formats import Source, read_typed
from glide.files.json_tables import read_json
from glide.files.layout import clean_name, find_table
from glide.files.matrices import Matrix, matrix_in_text
from glide.files.numbers import looks_numeric, parse_columns
from glide.files.transposing import note_if_transposed, transposed
from glide.files.unpacking import ZIP, read_bytes
from glide.files.workbooks import OLD_EXCEL, excel_rows
from glide.runtime.checks import check_choice

LARGE_FILE_BYTES = 500_000
_SEPARATOR_OF_WORD = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves each to be detected."""

    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    transpose: bool = False
    separator: str | None = None
    id_column: str | None = None  # its cells stay text, since 1.10 and 1.1 are two subjects

    def delimiter(self) -> str | None:
        mark = _SEPARATOR_OF_WORD.get(self.separator or "", self.separator)
        if mark is not None and (len(mark) != 1 or mark in '"\r\n'):
            raise InputError(f"--separator takes one character, or tab or space, and not {mark!r}.")
        return mark


class _Read(NamedTuple):
    frame: pd.DataFrame
    notes: list[str]
    row_names: Sequence[str] | None = None  # if they are not a column of the frame


def read_table(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    """The table, with each row's place in the file as its index, and notes on what was assumed."""
    content, notes = read_table_or_matrix(path, options)
    if isinstance(content, Matrix):
        raise InputError(f"{path} is a covariance or correlation matrix, and this needs rows. Give the table itself.")
    return content, notes


def read_table_or_matrix(path: Path, options: ReadOptions) -> tuple[pd.DataFrame | Matrix, list[str]]:
    check_choice("decimal mark", options.decimal, (None, ".", ","))
    read = _read(path, options)
    if isinstance(read, Matrix):
        return read, []
    frame, notes, labels = read
    if (covariance := matrix_in_frame(frame)) is not None:
        return Matrix(covariance, None), []
    corner, rest = "", frame
    if labels is None and frame.size and (options.transpose or frame.dtypes.iloc[0].kind == "O"):
        first = frame.iloc[:, 0]
        if first.dtype.kind == "O" or (first.is_unique and (first % 1 == 0).all() and options.header is not False):
            corner, rest, labels = str(frame.columns[0]), frame.iloc[:, 1:], [_as_name(cell) for cell in first]
    if labels is not None and 2 < len(set(labels)) == len(labels) and set(labels) <= set(rest.columns):
        return _matrix_named_by_rows(rest, labels, path), []
    if options.transpose:
        return transposed(rest, labels, path), [note for note in notes if "labels the rows" not in note]
    return frame, notes + note_if_transposed(rest, corner, labels, path)


def _matrix_named_by_rows(frame: pd.DataFrame, labels: Sequence[str], path: Path) -> Matrix:
    """Rows that are named as the columns are no observations, whatever their order and whatever stands beside them."""
    covariance = matrix_in_frame(frame[list(labels)])
    if covariance is None:
        raise InputError(
            f"{path} names its rows as its columns, like a covariance matrix, but it has gaps or is not symmetric. "
            "Mend it, or give the table of observations."
        )
    return Matrix(covariance, None)


def _as_name(cell: object) -> str:
    return clean_name(cell) if isinstance(cell, str) else "" if pd.isna(cell) is True else str(cell).removesuffix(".0")


def _read(path: Path, options: ReadOptions) -> _Read | Matrix:
    may_be_clean = options.encoding is None and options.decimal is None and options.delimiter() is None
    may_be_clean = may_be_clean and options.sheet is None
    is_large = may_be_clean and path.is_file() and path.stat().st_size > LARGE_FILE_BYTES
    if is_large and (clean := _read_clean_file(path, options)):
        return _from_clean(clean, path)
    source = Source(read_bytes(path), path, options.encoding, options.sheet, [])
    if (frame := read_typed(source)) is not None:
        _refuse_unused(path, "has typed columns", separator=options.separator, decimal=options.decimal)
        return _from_typed(frame, source.notes)
    if source.raw.startswith((ZIP, OLD_EXCEL)):
        _refuse_unused(path, "is a workbook", separator=options.separator)
        rows, notes = excel_rows(source.raw, path, options.sheet)
        return _from_rows(rows, notes, path, options, None)
    _refuse_unused(path, "is a text file", sheet=options.sheet)
    is_unpacked = may_be_clean and len(source.raw) > max(LARGE_FILE_BYTES, path.stat().st_size)
    if is_unpacked and (clean := read_clean(lambda: io.BytesIO(source.raw), options.header, options.id_column)):
        return _from_clean(clean, path)
    text, notes = decode(source.raw, path, options.encoding)
    if (frame := read_json(text, path)) is not None:
        return _from_typed(frame, notes)
    if matrix := matrix_in_text(text):
        return matrix
    rows, delimiter = text_rows(text, path, options.delimiter())
    return _from_rows(rows, notes, path, options, delimiter)


def _refuse_unused(path: Path, kind: str, **options: object) -> None:
    for name in (name for name, value in options.items() if value is not None):
        raise InputError(f"{path} {kind}, so --{name} does not apply to it. Leave it out.")


def _read_clean_file(path: Path, options: ReadOptions) -> CleanColumns | None:
    try:
        return read_clean(lambda: path.open("rb"), options.header, options.id_column)
    except OSError:
        return None  # the careful path says what is wrong


def _from_typed(frame: pd.DataFrame, notes: list[str]) -> _Read:
    holds_times = frame.index.dtype.kind in "mM" or isinstance(frame.index, pd.PeriodIndex | pd.MultiIndex)
    if holds_times and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    labels = [str(label) for label in frame.index] if frame.index.dtype.kind in "OU" else None
    return _Read(frame.reset_index(drop=True), notes, labels)


def _is_unnamed(name: str) -> bool:
    return not name or bool(re.fullmatch(r"Unnamed: \d+(\.\d+)?", name))


def _label_rows(cells: Sequence[str]) -> bool:
    """Dates are kept, since they may show that the rows are not in order of time."""
    if not cells or DATE.fullmatch(cells[0].strip()):
        return not cells
    return len(set(cells)) == len(cells) and not any("." in cell and looks_numeric(cell) for cell in cells)


def _note_on_labels(path: Path) -> str:
    return f"{path}: its first column has no name and labels the rows, so it is left out."


def _from_rows(rows: list[Row], notes: list[str], path: Path, options: ReadOptions, delimiter: str | None) -> _Read:
    layout = find_table(rows, path, options.header, spaced=delimiter == WHITESPACE)
    names, notes, labels = list(layout.names), notes + layout.notes, None
    by_column = list(zip(*(row.cells for row in layout.rows), strict=False)) or [()] * len(names)
    columns: dict[int, Sequence[str]] = {}
    for i, cells in enumerate(by_column[: len(names)]):
        if _is_unnamed(names[i]) and not any(map(str.strip, cells)):
            continue
        if _is_unnamed(names[i]) and not columns and _label_rows(cells):
            labels = [clean_name(cell) for cell in cells]
            notes.append(_note_on_labels(path))
            continue
        names[i] = names[i] or f"column {i + 1}"
        columns[i] = cells
    ids = {i: np.array(columns.pop(i), dtype=object) for i in list(columns) if names[i] == options.id_column}
    parsed = parse_columns(columns, names, options.decimal, {";": ",", None: "."}.get(delimiter))
    parsed = dict(sorted((parsed | ids).items()))
    frame = pd.DataFrame(parsed, index=pd.Index([row.number for row in layout.rows], name=rows[0].unit))
    return _Read(frame.set_axis([names[i] for i in parsed], axis="columns"), notes, labels)


def _from_clean(clean: CleanColumns, path: Path) -> _Read:
    names, parsed, notes, labels = [clean.names[0] or "column 1", *clean.names[1:]], clean.parsed, [], None
    if _is_unnamed(clean.names[0]) and clean.first_cells is not None:
        if _label_rows(clean.first_cells):
            labels, notes = clean.first_cells, [_note_on_labels(path)]
        if labels or not any(map(str.strip, clean.first_cells)):
            del parsed[0]
    lines = pd.RangeIndex(2, clean.numbers.shape[1] + 2, name="line")
    # One block of numbers can go to the fit without a copy.
    is_one_block = all(np.may_share_memory(values, clean.numbers) for values in parsed.values())
    frame = pd.DataFrame(clean.numbers.T if is_one_block else parsed, index=lines, copy=False)
    return _Read(frame.set_axis([names[i] for i in parsed], axis="columns"), notes, labels)
