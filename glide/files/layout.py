"""Finds the table among a file's rows: below any title, above any footnote, with or without a header."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from glide.errors import InputError
from glide.files.blanks import means_missing
from glide.files.cells import Row
from glide.files.numbers import looks_numeric
from glide.files.spreadsheet import restore
from glide.runtime.notes import Note, Weight

_SAMPLE_ROWS = 200
_YEARS = range(1500, 2200)
_TOTAL = re.compile(r"\s*(grand )?(totals?|sum|mean|average)\s*:?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    names: list[str]  # "" where the header has none
    rows: list[Row]
    notes: list[str]


def find_table(rows: list[Row], source: object, header: bool | None, spaced: bool) -> Layout:
    """`spaced` says that cells were split at whitespace, where a missing one shifts all that follow."""
    if not rows:
        raise InputError(f"{source} is empty. Check that it is the right file.")
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    rows = _with_commented_header_restored(rows, width)
    filled = Counter(map(_filled, rows[:_SAMPLE_ROWS])).most_common(1)[0][0]
    if not spaced and len(rows[0].cells) > width and _filled(rows[0]) == len(rows[0].cells) > 2 * width > 2:
        raise _ragged(source, rows[1], len(rows[0].cells))

    def is_aside(row: Row) -> bool:
        """A title or footnote, which a spreadsheet may have padded with empty cells."""
        words = [cell for cell in row.cells if cell.strip()]
        if looks_numeric(words[0]):
            return False
        if len(row.cells) == width:
            return len(words) < filled and (
                len(words) <= filled / 3 or (len(words) == 1 and bool(row.cells[0].strip()))
            )
        return len(words) < min(width - 1, filled) or (len(words) == 1 < width) or (spaced and len(words) > width)

    top = 0
    while top < len(rows) - 1 and (is_aside(rows[top]) or _is_title_above_header(rows[top : top + 3], width)):
        top += 1
    if top and len(rows[top - 1].cells) == width and _filled(rows[top - 1]) > 1 and len(set(rows[top].cells)) < width:
        top -= _is_second_header(rows[top : top + _SAMPLE_ROWS])  # names that repeat need the groups above them
    bottom = len(rows)
    while bottom > top + 1 and (is_aside(rows[bottom - 1]) or _is_total(rows[top:bottom])):
        bottom -= 1
    notes: list[str] = [
        Note(f"{source}: skipped {row.place}, {_excerpt(row)}.", Weight.CHANGES_DATA, "skipped")
        for row in (*rows[:top], *rows[bottom:])
    ]
    first, *body = rows[top:bottom]

    # R writes no header cell above the row names.
    lacks_corner = len(first.cells) == width - 1 and bool(body) and _first_column_is_distinct(body)
    cells = ([""] if lacks_corner else []) + first.cells
    if header if header is not None else _is_header(cells, body[:_SAMPLE_ROWS]):
        names = [clean_name(cell) for cell in cells]
        body = [row for row in body if row.cells != first.cells]
        if _is_second_header(body[:_SAMPLE_ROWS]):
            names, note = _joined(names, first, body.pop(0))
            notes.append(f"{source}: {note}")
        while len(names) > width and not names[-1]:
            names.pop()
    else:
        names, body = [f"X{i + 1}" for i in range(width)], [first, *body]
        if header is None:
            notes.append(f"{source} seems to have no header, so its columns are X1, X2, … (--header if it has).")
    for row in body:
        if len(row.cells) < len(names) or any(map(str.strip, row.cells[len(names) :])):
            raise _ragged(source, row, len(names))
    return Layout(names, body, notes)


def clean_name(cell: str) -> str:
    """Control characters, which XML cannot hold, become spaces."""
    return restore(re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]+", " ", cell).strip(" \xa0\u200b\ufeff"))


def _with_commented_header_restored(rows: list[Row], width: int) -> list[Row]:
    """numpy's `savetxt` and others write the names as the last of the comments above the numbers."""
    last = next((i for i, row in enumerate(rows) if not row.cells[0].startswith("#")), 0) - 1
    if last < 0 or not any(map(looks_numeric, rows[last + 1].cells)):
        return rows
    first, *rest = rows[last].cells
    name = first.lstrip("#").strip()
    cells = [name, *rest] if name or len(rest) < width else rest
    if len(cells) != width or not cells[0] or name.startswith("of "):
        return rows
    return [*rows[:last], replace(rows[last], cells=cells), *rows[last + 1 :]]


def _is_second_header(body: list[Row]) -> bool:
    """Whether the first row has words above most columns of numbers, and a number above none."""
    if len(body) < 3:
        return False
    columns = zip(*(row.cells for row in body), strict=False)
    tops = [top.strip() for top, *below in columns if 2 * sum(map(looks_numeric, below)) > len(below)]
    words = [top for top in tops if not means_missing(top)]
    return 2 * len(words) > len(tops) > 1 and not any(map(looks_numeric, tops))


def _joined(names: list[str], first: Row, second: Row) -> tuple[list[str], str]:
    """Names above units, or groups above names. A group that spans several columns may be written over the first."""
    lower = [clean_name(cell) for cell in second.cells]
    if all(names[1:]) and len(set(names)) == len(names):
        return names, f"skipped {second.place}, {_excerpt(second)}, which is a second row of the header."
    if len(set(lower)) == len(lower) == len(names):
        return [
            below or above for above, below in zip(names, lower, strict=True)
        ], f"skipped {first.place}, {_excerpt(first)}."
    groups = [next(filter(None, reversed(names[: i + 1])), "") for i in range(len(names))]
    joined = [f"{group} {name}".strip() for group, name in zip(groups, lower, strict=False)]
    return joined, f"joined {first.place} and {second.place} into the names of the columns."


def _ragged(source: object, row: Row, width: int) -> InputError:
    return InputError(
        f"{source}, {row.place}, has {len(row.cells)} cells where {width} are expected: {_excerpt(row)}. "
        "Put quotes round text that holds the separator, and give every row all its cells."
    )


def _filled(row: Row) -> int:
    return sum(1 for cell in row.cells if cell.strip())


def _excerpt(row: Row) -> str:
    return repr(" ".join(row.cells).strip()[:50])


def _first_column_is_distinct(rows: list[Row]) -> bool:
    return len({row.cells[0] for row in rows}) == len(rows)


def _is_title_above_header(rows: list[Row], width: int) -> bool:
    """A line of another width, or a comment, above a whole header."""
    if len(rows) < 3 or len(rows[1].cells) != width or _filled(rows[1]) < width - 1:
        return False
    names_follow = not any(map(looks_numeric, rows[1].cells))
    if rows[0].cells[0].startswith("#") and names_follow and any(map(looks_numeric, rows[2].cells)):
        return True
    return len(rows[0].cells) != width and names_follow and not set(rows[1].cells) & set(rows[2].cells) - {""}


def _is_total(rows: list[Row]) -> bool:
    label = rows[-1].cells[0]
    return bool(_TOTAL.fullmatch(label)) and all(row.cells[0] != label for row in rows[:-1])


def _is_header(cells: list[str], body: list[Row]) -> bool:
    """Names are words above numbers or, in a table of words alone, cells that do not come again below."""
    columns = [[row.cells[i].strip() for row in body if i < len(row.cells)] for i in range(len(cells))]
    above_numbers, recurs = [], []
    for cell, column in zip(map(str.strip, cells), columns, strict=True):
        given = [below for below in column if not means_missing(below)]
        if means_missing(cell):
            continue
        if 2 * sum(map(looks_numeric, given)) > len(given):
            above_numbers.append(cell)
        else:
            recurs.append(cell in column)
    if not above_numbers:
        return 2 * sum(recurs) <= len(recurs)
    if not all(map(looks_numeric, above_numbers)):
        return True
    if len(above_numbers) < 3 or not all(cell.isdecimal() and len(cell) < 9 for cell in above_numbers):
        return False
    # Columns numbered 0, 1, 2, as pandas saves an array, or named by year.
    numbers = list(map(int, above_numbers))
    steps = {second - first for first, second in pairwise(numbers)}
    are_years = all(number in _YEARS for number in numbers) and (min(steps) > 0 or max(steps) < 0)
    are_years &= not any(below.isdecimal() and int(below[:9]) in _YEARS for column in columns for below in column[:1])
    is_data = any(recurs) or all(cell in below for cell, below in zip(cells, columns, strict=True))
    return (steps == {1} or are_years) and not is_data
