"""From the bytes of a text or Excel file to rows of cells."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from glide.errors import InputError, unknown
from glide.runtime.memory import check_size

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
WHITESPACE = " "
# In order of preference: a file with semicolons or tabs may have commas in its numbers, and any may have spaces.
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_SAMPLE_LINES = 100
_BYTES_PER_CELL = 80  # as Python strings


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[str]
    unit: str = "line"

    @property
    def place(self) -> str:
        return f"{self.unit} {self.number}"


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == WHITESPACE:
        for number, line in enumerate(text.split("\n"), start=1):
            quoted = re.findall(r'"((?:[^"]|"")*)"|(\S+)', line) if '"' in line else None
            yield number, line.split() if quoted is None else [a.replace('""', '"') or b for a, b in quoted]
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, cells


def _guess_delimiter(text: str) -> tuple[str, int]:
    """The first that gives nearly all lines the same number of cells, or else the one that comes closest.

    `csv.Sniffer` takes decimal commas for the delimiter of a file without a header, and gives up on one with a title.
    """
    end = 0
    for _ in range(_SAMPLE_LINES):
        end = text.find("\n", end + 1) % (len(text) + 1)
        if end > 2_000_000 or end == len(text):
            break
    fits = []
    for delimiter in _DELIMITERS:
        try:
            widths = Counter(
                len(cells) for _, cells in islice(_split(text[:end], delimiter), _SAMPLE_LINES) if any(cells)
            )
        except csv.Error:
            continue
        if widths:
            width, lines = max(widths.items(), key=lambda item: item[::-1])
            fits.append((min(lines / widths.total(), 0.8) * (width > 1), delimiter, width))
    return max(fits, key=lambda fit: fit[0], default=(0, ",", 1))[1:]


def text_rows(text: str, source: object) -> tuple[list[Row], str]:
    """The rows that are not blank, and the delimiter."""
    if hint := re.match(r'"?sep=(.)"?[ \t,;]*\n', text):  # Excel's own convention
        text = text[hint.end() - 1 :]
    delimiter, width = _guess_delimiter(text)
    delimiter = hint[1] if hint and hint[1] != '"' else delimiter
    check_size(text.count("\n") + 1, width, bytes_per_cell=_BYTES_PER_CELL)
    try:
        rows = [Row(number, cells) for number, cells in _split(text, delimiter) if any(map(str.strip, cells))]
    except csv.Error as error:
        raise InputError(f"Cannot split {source} into cells ({error}). Look for a quote that is not closed.") from None
    return rows, delimiter


def _xlsx_sheets(raw: bytes) -> dict[str, Iterable[Sequence[object]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    for worksheet in book.worksheets:
        worksheet.reset_dimensions()  # some programs write wrong ones
    return {worksheet.title: worksheet.iter_rows(values_only=True) for worksheet in book.worksheets}


def _xls_sheets(raw: bytes) -> dict[str, Iterable[Sequence[object]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return int(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer() else cell.value

    return {sheet.name: ([value(cell) for cell in row] for row in sheet.get_rows()) for sheet in book.sheets()}


def excel_rows(raw: bytes, source: object, sheet: str | None) -> tuple[list[Row], list[str]]:
    """From the named sheet, or else the one with most cells."""
    try:
        with warnings.catch_warnings(action="ignore"):
            titles, sheets = _xls_sheets(raw) if raw.startswith(OLD_EXCEL) else _xlsx_sheets(raw), {}
            for title in (title for title in titles if sheet in (None, title)):
                lines = enumerate(titles[title], start=1)
                rows = (Row(i, ["" if v is None else str(v) for v in line], "sheet row") for i, line in lines)
                sheets[title] = [row for row in rows if any(map(str.strip, row.cells))]
    except MemoryError:
        raise
    except Exception as error:  # a damaged workbook can fail in its zip, its XML or any cell, each in its own way
        raise InputError(
            f"{source} is not a readable Excel workbook ({error}). Save it as .xlsx or CSV, without a password."
        ) from None
    if not sheets:
        raise unknown(f"sheet of {source}:", sheet, titles)
    title = max(sheets, key=lambda title: sum(len(row.cells) for row in sheets[title]))
    width = max((len(row.cells) for row in sheets[title]), default=0)
    padded = [replace(row, cells=row.cells + [""] * (width - len(row.cells))) for row in sheets[title]]
    others = sum(map(bool, sheets.values())) > 1
    return padded, [f"{source}: read its largest sheet, {title!r}; --sheet names another."] if others else []
