"""From the bytes of an Excel file to rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from glide.errors import InputError, unknown
from glide.files.cells import BYTES_PER_CELL, Row
from glide.runtime.memory import check_size

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MOST_CELLS = 10_000_000  # which take about a minute to read
_CHUNK = 1 << 24


def _too_large(source: object) -> InputError:
    return InputError(f"{source} has over {MOST_CELLS:,} cells, the limit for a workbook. Save the table as CSV.")


def _count_cells(raw: bytes, source: object) -> None:
    """Counting the tags takes a hundredth of the time of parsing them. A row counts as a cell."""
    archive, tags = zipfile.ZipFile(io.BytesIO(raw)), 0
    for name in (name for name in archive.namelist() if "worksheets/" in name):
        with archive.open(name) as sheet:
            while chunk := sheet.read(_CHUNK):
                tags += sum(map(chunk.count, (b"<c>", b"<c ", b"<c/", b":c ", b"<row")))
                if tags > MOST_CELLS:
                    raise _too_large(source)


def _xlsx_sheets(raw: bytes, source: object) -> dict[str, Iterable[Sequence[object]]]:
    import openpyxl

    _count_cells(raw, source)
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
            with suppress(OverflowError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            return "#NUM!"
        return int(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer() else cell.value

    return {sheet.name: ([value(cell) for cell in row] for row in sheet.get_rows()) for sheet in book.sheets()}


def _filled_cells(lines: Iterable[Sequence[object]], source: object) -> dict[int, dict[int, str]]:
    """By row and column. One stray cell far to the right must not widen every row."""
    rows, passed = {}, 0
    for number, line in enumerate(lines, start=1):
        if (passed := passed + len(line)) > MOST_CELLS:
            raise _too_large(source)
        if cells := {
            place: text for place, value in enumerate(line) if value is not None and (text := str(value)).strip()
        }:
            rows[number] = cells
    return rows


def excel_rows(raw: bytes, source: object, sheet: str | None) -> tuple[list[Row], list[str]]:
    """From the named sheet, or else the one with most cells. Columns without any value are left out."""
    try:
        with warnings.catch_warnings(action="ignore"):
            titles = _xls_sheets(raw) if raw.startswith(OLD_EXCEL) else _xlsx_sheets(raw, source)
            sheets = {title: _filled_cells(lines, source) for title, lines in titles.items() if sheet in (None, title)}
    except (MemoryError, InputError):
        raise
    except Exception as error:  # a damaged workbook can fail in its zip, its XML or any cell, each in its own way
        raise InputError(
            f"{source} is not a readable Excel workbook ({error}). Save it as .xlsx or CSV, without a password."
        ) from None
    if not sheets:
        raise unknown(f"sheet of {source}:", sheet, titles)
    title = max(sheets, key=lambda title: sum(map(len, sheets[title].values())))
    used = sorted({place for cells in sheets[title].values() for place in cells})
    check_size(len(sheets[title]), len(used), bytes_per_cell=BYTES_PER_CELL)
    rows = [
        Row(number, [cells.get(place, "") for place in used], "sheet row") for number, cells in sheets[title].items()
    ]
    others = sum(map(bool, sheets.values())) > 1
    return rows, [f"{source}: read its largest sheet, {title!r}; --sheet names another."] if others else []
