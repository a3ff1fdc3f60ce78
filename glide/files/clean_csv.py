"""Reads a large, tidy CSV file with pyarrow. At any sign of untidiness it leaves the file to the careful path."""

import io
import unicodedata
from collections.abc import Callable, Sequence
from typing import IO, NamedTuple

import numpy as np

from glide.files.cells import text_rows
from glide.files.layout import find_table
from glide.files.numbers import PLAIN_GAPS, parse_columns
from glide.runtime.memory import TooLargeForMemory, check_size

_BLOCK, _LEAST_BLOCK, _BLOCK_FOR_COLUMN = 1 << 22, 1 << 19, 4000
_HEAD_LINES, _TAIL_LINES = 220, 20


class CleanColumns(NamedTuple):
    names: list[str]
    parsed: dict[int, np.ndarray]
    first_cells: Sequence[str] | None  # as written, if the first column is text or has no name
    numbers: np.ndarray  # the rows of this are the columns of `parsed` that held nothing but numbers from the start


def read_clean(
    opened: Callable[[], IO[bytes]], header: bool | None, id_column: str | None = None
) -> CleanColumns | None:
    """Tidy means UTF-8, commas or tabs, a header on the first line, and one whole row on each of the others."""
    import pyarrow

    try:
        with opened() as file:
            sample, rows = _sample_and_count(file)
        sampled, delimiter = text_rows(sample, "")
        layout = find_table(sampled, "", header, spaced=False)
        is_whole = len(layout.rows) == sample.count("\n") - 1 and len(layout.names) == len(sampled[0].cells)
        if delimiter not in ",\t" or layout.notes or not is_whole or not all(layout.names[1:]):
            return None
        cells = dict(enumerate(zip(*(row.cells for row in layout.rows), strict=True)))
        is_text = [layout.names[i] == id_column or not _are_plain_numbers(column) for i, column in cells.items()]
        is_text[0] |= not layout.names[0] or layout.names[0].startswith("Unnamed: ")
        check_size(rows, len(cells), bytes_per_cell=20)
        if all(is_text):
            return None
        with opened() as file:
            return _read_columns(file, delimiter, layout.names, is_text, rows, id_column)
    except TooLargeForMemory:
        raise  # the careful reader would need still more
    except (UnicodeError, ValueError, pyarrow.ArrowException):
        return None


def _sample_and_count(file: IO[bytes]) -> tuple[str, int]:
    """The first and the last lines, and the number of lines below the first."""
    head = b"".join(file.readline(_BLOCK) for _ in range(_HEAD_LINES))
    lines, tail = head.count(b"\n"), b""
    while block := file.read(_BLOCK):
        lines, tail = lines + block.count(b"\n"), tail[-_BLOCK // 4 :] + block if len(block) < _BLOCK else block
    lines += not (tail or head).endswith(b"\n")
    sample = (
        (head + b"".join(io.BytesIO(tail).readlines()[1:][-_TAIL_LINES:])).decode("utf-8-sig").replace("\r\n", "\n")
    )
    if "\r" in sample or "\0" in sample or sample.startswith(("sep=", '"sep=', "[", "{")):
        raise ValueError
    return unicodedata.normalize("NFC", sample.removesuffix("\n") + "\n"), lines - 1


def _are_plain_numbers(cells: Sequence[str]) -> bool:
    try:
        return "_" not in "".join(cells) and all(float(cell) is not None for cell in cells if cell not in PLAIN_GAPS)
    except ValueError:
        return False


def _read_columns(
    file: IO[bytes], delimiter: str, names: list[str], is_text: list[bool], rows: int, id_column: str | None
) -> CleanColumns | None:
    """A block at a time into their final place, so that the file is never in memory as a whole."""
    import pyarrow
    from pyarrow import csv

    kinds = {str(i): pyarrow.string() if text else pyarrow.float64() for i, text in enumerate(is_text)}
    block_size = max(_LEAST_BLOCK, _BLOCK_FOR_COLUMN * len(names))  # the reader holds some dozens of blocks ahead
    batches = csv.open_csv(
        file,
        csv.ReadOptions(column_names=list(kinds), skip_rows=1, block_size=block_size, use_threads=False),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(column_types=kinds, null_values=list(PLAIN_GAPS)),
        pyarrow.system_memory_pool(),  # the default one keeps what it has once used
    )
    plain = [i for i, text in enumerate(is_text) if not text]
    numbers, filled = np.empty((len(plain), rows)), 0
    texts: dict[int, list[pyarrow.Array]] = {i: [] for i, text in enumerate(is_text) if text}
    for batch in batches:
        block = batch.select(plain).to_tensor(null_to_nan=True, row_major=False).to_numpy()
        numbers[:, filled : filled + len(block)] = block.T
        if np.isnan(block).all(axis=1).any():  # perhaps a blank row, or the header again
            return None
        for i, pieces in texts.items():
            pieces.append(batch.column(i))
        filled += batch.num_rows
    if filled != rows:
        return None
    parsed, first_cells = dict(zip(plain, numbers, strict=True)), None
    for i, pieces in texts.items():
        encoded = pyarrow.chunked_array(pieces).combine_chunks().dictionary_encode()
        labels, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        together = "\n" + "\n".join(labels)
        # A comma may be a decimal mark, which would change how the other columns are read.
        if any(mark in together for mark in (",", "\n ", "\0", "\x1a")) or not unicodedata.is_normalized(
            "NFC", together
        ):
            return None
        is_id = names[i] == id_column
        parsed[i] = (np.array(labels, dtype=object) if is_id else parse_columns({i: labels}, names, None, None)[i])[
            codes
        ]
        first_cells = np.array(labels, dtype=object)[codes].tolist() if i == 0 else first_cells
    return CleanColumns(names, dict(sorted(parsed.items())), first_cells, numbers)
