"""From the bytes of a text or Excel file to rows of cells."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from glide.errors import InputError, unknown
from glide.runtime.memory import check_size

WHITESPACE = " "
# In order of preference: a file with semicolons or tabs may have commas in its numbers, and any may have spaces.
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_SAMPLE_LINES = 100
_BYTES_PER_CELL = 80  # as Python strings


@dataclass(frozen=True)
class Row:
    place: str  # such as "line 7"
    cells: list[str]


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
        rows = [Row(f"line {number}", cells) for number, cells in _split(text, delimiter) if any(map(str.strip, cells))]
    except csv.Error as error:
        raise InputError(f"Cannot split {source} into cells ({error}). Look for a quote that is not closed.") from None
    return rows, delimiter


def excel_rows(raw: bytes, source: object, sheet: str | None) -> tuple[list[Row], list[str]]:
    """From the named sheet, or else the one with most cells."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            titles = [worksheet.title for worksheet in book.worksheets]
            sheets = {}
            for worksheet in (worksheet for worksheet in book.worksheets if sheet in (None, worksheet.title)):
                worksheet.reset_dimensions()  # some programs write wrong ones
                lines = enumerate(worksheet.iter_rows(values_only=True), start=1)
                rows = (Row(f"sheet row {i}", ["" if v is None else str(v) for v in line]) for i, line in lines)
                sheets[worksheet.title] = [row for row in rows if any(map(str.strip, row.cells))]
    except MemoryError:
        raise
    except Exception as error:  # a damaged workbook can fail in its zip, its XML or any cell, each in its own way
        raise InputError(f"{source} is not a readable Excel workbook ({error}). Save it as .xlsx or CSV.") from None
    if not sheets:
        raise unknown(f"sheet of {source}:", sheet, titles)
    title = max(sheets, key=lambda title: sum(len(row.cells) for row in sheets[title]))
    width = max((len(row.cells) for row in sheets[title]), default=0)
    padded = [Row(row.place, row.cells + [""] * (width - len(row.cells))) for row in sheets[title]]
    others = sum(map(bool, sheets.values())) > 1
    return padded, [f"{source}: read its largest sheet, {title!r}; --sheet names another."] if others else []
