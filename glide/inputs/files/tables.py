"""Reads a user's table, whatever the format. The file's content decides, not its name."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from glide.errors import InputError
from glide.inputs.files.cells import WHITESPACE, Row, excel_rows, text_rows
from glide.inputs.files.decoding import decode, read_bytes
from glide.inputs.files.layout import clean_name, find_table
from glide.inputs.files.numbers import parse_columns
from glide.runtime.checks import check_choice
from glide.runtime.memory import check_size


@dataclass(frozen=True)
class ReadOptions:
    """None leaves each to be detected."""

    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def read_table(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    """The table, with each row's place in the file as its index, and notes on what was assumed."""
    check_choice("decimal mark", options.decimal, (None, ".", ","))
    raw = read_bytes(path)
    if raw.startswith(b"PAR1"):
        return _read_parquet(raw, path), []
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is in Excel's old format, or has a password. Save it as .xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        (rows, notes), delimiter = excel_rows(raw, path, options.sheet), None
    else:
        text, notes = decode(raw, path, options.encoding)
        rows, delimiter = text_rows(text, path)
    frame, more_notes = _frame(rows, path, options, delimiter)
    return frame, notes + more_notes


def _frame(rows: list[Row], path: Path, options: ReadOptions, delimiter: str | None) -> tuple[pd.DataFrame, list[str]]:
    layout = find_table(rows, path, options.header, spaced=delimiter == WHITESPACE)
    names, notes = list(layout.names), list(layout.notes)
    transposed = list(zip(*(row.cells for row in layout.rows), strict=False)) or [()] * len(names)
    columns: dict[int, Sequence[str]] = {}
    for i, cells in enumerate(transposed[: len(names)]):
        unnamed = not names[i] or re.fullmatch(r"Unnamed: \d+(\.\d+)?", names[i])
        if unnamed and not any(map(str.strip, cells)):
            continue
        if unnamed and not columns and len(set(cells)) == len(cells) and not any("." in cell for cell in cells):
            notes.append(f"{path}: its first column has no name and labels the rows, so it is left out.")
            continue
        names[i] = names[i] or f"column {i + 1}"
        columns[i] = cells
    parsed = parse_columns(columns, names, options.decimal, {";": ",", None: "."}.get(delimiter))
    frame = pd.DataFrame(parsed, index=pd.Index([row.place for row in layout.rows], name="place"))
    return frame.set_axis([names[i] for i in parsed], axis="columns"), notes


def _read_parquet(raw: bytes, path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(raw))
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        frame = file.read().to_pandas()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage shows in pyarrow or, through the stored metadata, anywhere in pandas
        raise InputError(f"{path} is not a readable Parquet file ({error}). Write it again.") from None
    return frame.reset_index(drop=True).rename(columns=lambda name: clean_name(str(name)))
