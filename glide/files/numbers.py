"""Numbers as people write them: decimal commas, grouped thousands, currency and percent signs."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from glide.errors import InputError

_DECORATION = re.compile(r"[$€£¥%'’\xa0\u202f\u2009]|(?<=\d) (?=\d{3}\b)")
_NUMBER = {
    ".": re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?)(?:[eE][+-]?\d+)?", re.ASCII),
    ",": re.compile(r"[+-]?(?:\d+,?\d*|,\d+|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?)(?:[eE][+-]?\d+)?", re.ASCII),
}
PLAIN_GAPS = ("", "NA")
_GAPS = dict.fromkeys(PLAIN_GAPS, "nan")
_OTHER = {".": ",", ",": "."}


def _bare(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", _DECORATION.sub("", cell)).replace("−", "-").strip()
    if cell.startswith("(") and cell.endswith(")"):  # accountants' two ways with a negative number
        return f"-{cell[1:-1].strip()}"
    return f"-{cell[:-1]}" if cell.endswith("-") else cell


def looks_numeric(cell: str) -> bool:
    return any(pattern.fullmatch(_bare(cell)) for pattern in _NUMBER.values())


def _as_floats(cells: Sequence[str]) -> np.ndarray | None:
    try:
        # Python would read 1_2 as 12.
        return None if "_" in "".join(cells) else np.array([_GAPS.get(cell, cell) for cell in cells], dtype=float)
    except ValueError:
        return None


def _marks_shown(cells: Sequence[str]) -> tuple[set[str], str | None]:
    """The decimal marks that some cell proves, and a cell such as 1,234 that reads both ways."""
    proven, open_cell = set(), None
    for cell in map(_bare, dict.fromkeys(cells)):
        if "," in cell or "." in cell:
            fitting = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(fitting) == 1:
                proven.add(fitting[0])
            elif fitting:
                open_cell = open_cell or cell
    return proven, open_cell


def parse_columns(
    columns: dict[int, Sequence[str]], names: list[str], decimal: str | None, likely: str | None
) -> dict[int, np.ndarray]:
    """Floats where every cell is a number or blank; otherwise objects, in which the numbers are floats.

    A column's own cells decide its decimal mark, then the rest of the file, then `likely`, which the delimiter gives.
    """
    parsed = {i: _as_floats(cells) for i, cells in columns.items()}
    worded = [i for i, values in parsed.items() if values is None]
    shown = {i: _marks_shown(columns[i]) for i in worded}
    if decimal == "," or likely == "," or any("," in proven or open_cell for proven, open_cell in shown.values()):
        shown |= {i: _marks_shown(columns[i]) for i in columns if i not in shown}  # 1.234 may be a thousand here
    in_file = set().union(*(proven for proven, _ in shown.values()))
    for i, (proven, open_cell) in shown.items():
        evidence = next((marks for marks in ({decimal}, proven, in_file, {likely}) if len(marks - {None}) == 1), None)
        if evidence is None and open_cell and "," in open_cell:
            raise InputError(
                f"In the column {names[i]!r}, {open_cell} may have a decimal comma or mark thousands. "
                "Say which with --decimal , or --decimal ."
            )
        mark = str(next(iter(evidence))) if evidence else "."
        if mark == "," or parsed[i] is None:
            parsed[i] = _parse(columns[i], mark, either=decimal is None and len(proven) == 2)
    return {i: values for i, values in parsed.items() if values is not None}


def _parse(cells: Sequence[str], mark: str, either: bool) -> np.ndarray:
    def value(cell: str) -> float | str:
        bare = _bare(cell)
        for decimal in (mark, _OTHER[mark]) if either else (mark,):
            if _NUMBER[decimal].fullmatch(bare):
                return float(bare.replace(_OTHER[decimal], "").replace(decimal, "."))
        return cell if cell.strip() else np.nan

    known = {cell: value(cell) for cell in set(cells)}
    all_numbers = not any(isinstance(parsed, str) for parsed in known.values())
    return np.array([known[cell] for cell in cells], dtype=float if all_numbers else object)
