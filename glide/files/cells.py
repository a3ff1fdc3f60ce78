"""From the bytes of a text file to rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from glide.errors import InputError
from glide.runtime.memory import check_size

WHITESPACE = " "
# In order of preference: a file with semicolons or tabs may have commas in its numbers, and any may have spaces.
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_SAMPLE_LINES = 100
BYTES_PER_CELL = 80  # as Python strings


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[str]
    unit: str = "line"

    @property
    def place(self) -> str:
        return f"{self.unit} {self.number}"


def split_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row, with the number of its last line."""
    lines = map(str.strip, text.replace("\t", " ").split("\n")) if delimiter == WHITESPACE else io.StringIO(text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, cells) for cells in reader)


def _guess_delimiter(text: str, choices: Sequence[str]) -> tuple[str, int]:
    """The one that gives most lines, the header among them, the same number of cells. Spaces must do clearly better.

    `csv.Sniffer` takes decimal commas for the delimiter of a file without a header, and gives up on one with a title.
    """
    end = 0
    for _ in range(_SAMPLE_LINES):
        end = text.find("\n", end + 1) % (len(text) + 1)
        if end > 2_000_000 or end == len(text):
            break
    fits = []
    for delimiter in choices:
        try:
            widths = Counter(
                len(cells) for _, cells in islice(split_rows(text[:end], delimiter), _SAMPLE_LINES) if any(cells)
            )
        except csv.Error:
            continue
        if widths:
            width, lines = max(widths.items(), key=lambda item: item[::-1])
            fits.append(
                (min(lines / widths.total(), 0.8) * (width > 1), lines * (delimiter != WHITESPACE), delimiter, width)
            )
    return max(fits, key=lambda fit: fit[:2], default=(0, 0, ",", 1))[2:]


def text_rows(text: str, source: object, separator: str | None = None) -> tuple[list[Row], str]:
    """The rows that are not blank, and the delimiter."""
    if hint := re.match(r'"?sep=(.)"?[ \t,;]*\n', text):  # Excel's own convention
        text = text[hint.end() - 1 :]
    delimiter, width = _guess_delimiter(text, [separator] if separator else _DELIMITERS)
    delimiter = separator or (hint[1] if hint and hint[1] != '"' else delimiter)
    check_size(text.count("\n") + 1, width, bytes_per_cell=BYTES_PER_CELL)
    try:
        rows = [Row(number, cells) for number, cells in split_rows(text, delimiter) if any(map(str.strip, cells))]
    except csv.Error as error:
        raise InputError(f"Cannot split {source} into cells ({error}). Look for a quote that is not closed.") from None
    return rows, delimiter
