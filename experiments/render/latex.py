"""A table as LaTeX that fits a column or a page, with text of at least 7 pt. Whatever a label holds stays text."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

from experiments.render.table import Cell, Table
from experiments.render.widths import COLUMN, PAGE, Width
from experiments.render.wrapping import wrap

T = TypeVar("T")

_SYMBOLS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the \\ that ends a row, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "–": r"\textendash{}",
    "“": "``",
    "”": "''",
    "±": r"$\pm$",
    "×": r"$\times$",
    "²": "$^2$",
    "α": r"$\alpha$",
    "γ": r"$\gamma$",
    "†": r"$^\dagger$",
    "§": r"\S{}",
    "¶": r"\P{}",
    "‡": r"$^\ddagger$",
    "°": r"$^\circ$",
    "✓": r"$\surd$",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030b": "H", "\u0327": "c"}
# Upper bounds for Computer Modern, in ems. Most other fonts are narrower.
_EMS = {
    " ": 0.34,
    **dict.fromkeys("il.,:;!'|[]j", 0.31),
    **dict.fromkeys("()-frstI", 0.4),
    **dict.fromkeys("mMW", 1.03),
}
_EMS |= dict.fromkeys("0123456789acegoz*/†‡°²", 0.5) | dict.fromkeys("±×✓%&#@+=<>w", 0.84)
_WIDENING = {8: 1.065, 7: 1.14}  # small sizes have wider letters
_PADDING, _ROOMY_PADDING = 3, 6  # points on each side of a cell
_MOST_LINES = 46  # in one float
_MOST_OF_WIDTH = 0.36  # for one column, once the table must be squeezed


def latex_text(text: str) -> str:
    """ASCII that compiles with no package; a character that LaTeX lacks is shown by its code."""

    def escape(character: str) -> str:
        if character.isascii() or character in _SYMBOLS:
            return _SYMBOLS.get(character, character if character.isprintable() else " ")
        base, *marks = list(unicodedata.normalize("NFD", character))
        if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        return f"(U+{ord(character):04X})"

    return re.sub("-(?=-)", "-{}", "".join(map(escape, text)))  # LaTeX would join two hyphens into a dash


def _points(text: str, size: int, bold: bool = False) -> float:
    def ems(letter: str) -> float:
        return _EMS.get(letter) or (4.9 if "U+" in latex_text(letter) else 0.79 if letter.isupper() else 0.56)

    return sum(map(ems, text)) * size * _WIDENING[size] * (1.16 if bold else 1)


@dataclass(frozen=True)
class _Column:
    group: str
    lines: list[list[str]]  # of the header, and then of each cell
    cells: list[Cell]
    width: float  # with its padding


def _columns(table: Table, size: int, room: float | None) -> list[_Column]:
    """With `room`, a header is wrapped to the width of its cells, and no cell is wider than that room."""
    columns = []
    for place, title in enumerate(table.header):
        cells = [Cell(title), *(row[place] for row in table.rows)]
        # The spaces around ± go, since a table has many of them.
        cells = [Cell(" ".join(cell.text.split()).replace(" ± ", "±"), bold=cell.bold) for cell in cells]
        group = table.groups[place] if table.groups else ""
        needs = [_points(cell.text, size, cell.bold) for cell in cells[1:]]
        needs += [_points(word, size) for word in title.split()]
        most = float("inf") if room is None else min(room, max([*needs, _points(title, size) / 3]))
        lines = [wrap(cell.text, most, lambda text, bold=cell.bold: _points(text, size, bold)) for cell in cells]  # type: ignore[misc]
        widest = max(
            _points(line, size, cell.bold) for cell, cell_lines in zip(cells, lines, strict=True) for line in cell_lines
        )
        columns.append(_Column(group, lines, cells, widest + 2 * _PADDING))
    return columns


def _width_of(columns: Sequence[_Column], size: int) -> float:
    spans = groupby(columns, key=lambda column: column.group)
    widths = (max(sum(column.width for column in alike), _points(group, size) + 2 * _PADDING) for group, alike in spans)
    return sum(widths) - 2 * _PADDING


def _fitted(table: Table, width: Width) -> tuple[int, list[list[_Column]]]:
    """The size of the text, and the columns in blocks that each fit. Every block starts with the naming columns."""
    room = _MOST_OF_WIDTH * width.points
    for size, most in ((8, None), (8, room), (7, room), (7, room / 2 + 15)):
        if _width_of(columns := _columns(table, size, most), size) <= width.points:
            return size, [columns]
    columns = _columns(table, 7, room / (1 + 0.3 * (table.naming_columns - 1)))
    names, rest = columns[: table.naming_columns], columns[table.naming_columns :]
    # Columns under one heading stay together if they can.
    groups = [list(alike) for _, alike in groupby(rest, key=lambda column: column.group)]
    for units in (groups, [[column] for column in rest]):
        for count in range(2, len(units) + 1):
            blocks = [sum(some, names) for some in _in_parts(units, count)]
            if all(_width_of(block, 7) <= width.points for block in blocks):
                return 7, blocks
    return 7, [[*names, column] for column in rest] or [names]


def _in_parts(items: list[T], count: int) -> list[list[T]]:
    return [items[len(items) * i // count : len(items) * (i + 1) // count] for i in range(count)]


def _tabular(table: Table, block: list[_Column], rows: Sequence[int]) -> str:
    """`rows` counts from 1, since 0 is the header."""
    sides = ["l" if place < table.naming_columns else "r" for place in range(len(block))]

    def cell(column: _Column, row: int, side: str) -> str:
        texts = [latex_text(line) for line in column.lines[row]]
        texts = [f"\\textbf{{{text}}}" if column.cells[row].bold else text for text in texts]
        stacked = r" \\ ".join(texts)
        anchor = "t" if row else "b"
        return (
            stacked if len(texts) == 1 else f"\\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{stacked}\\end{{tabular}}"
        )

    def line(row: int, first_is_blank: bool = False) -> str:
        cells = [cell(column, row, side) for column, side in zip(block, sides, strict=True)]
        if row and table.in_sections and not first_is_blank:
            cells[0] = f"\\smash{{{cells[0]}}}"  # the section's name may run down beside its other rows
        return " & ".join(["" if first_is_blank else cells[0], *cells[1:]]) + r" \\"

    lines = [f"\\begin{{tabular}}{{@{{}}{''.join(sides)}@{{}}}}", r"\toprule", *_group_lines(block), line(0)]
    for row in rows:
        starts = row == rows[0] or (table.in_sections and block[0].cells[row] != block[0].cells[row - 1])
        lines += ([r"\midrule"] if starts else []) + [line(row, table.in_sections and not starts)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _group_lines(block: list[_Column]) -> list[str]:
    cells, rules, first = [], [], 1
    for group, alike in groupby(block, key=lambda column: column.group):
        span = len(list(alike))
        side = ("@{}" if first == 1 else "") + "c" + ("@{}" if first + span > len(block) else "")
        cells.append(f"\\multicolumn{{{span}}}{{{side}}}{{{latex_text(group)}}}")
        if group:
            rules.append(f"\\cmidrule(l){{{first}-{first + span - 1}}}")
        first += span
    return [" & ".join(cells) + r" \\", "".join(rules)] if rules else []


def _floats(table: Table, blocks: list[list[_Column]], most_lines: int) -> Iterator[list[str]]:
    """The tabulars of each float. A table that is too long for a page goes on in another."""
    tabulars: list[str] = []
    used = 0
    for block in blocks:
        heights = [
            max(len(column.lines[row]) for column in block[table.in_sections :]) for row in range(len(block[0].lines))
        ]
        around, rows = heights[0] + 3, list(range(1, len(heights)))
        parts = max(1, -(-sum(heights[1:]) // max(most_lines - around, 10)))
        for part in _in_parts(rows, parts):
            needed = around + sum(heights[row] for row in part)
            if tabulars and used + needed > most_lines:
                yield tabulars
                tabulars, used = [], 0
            tabulars, used = [*tabulars, _tabular(table, block, part)], used + needed
    yield tabulars


def to_latex(table: Table, width: Width = PAGE) -> str:
    size, blocks = _fitted(table, width)
    spare = min((width.points - _width_of(block, size)) / (2 * len(block)) for block in blocks)
    padding = int(min(_PADDING + max(spare, 0), _ROOMY_PADDING))
    environment, caption = float_environment("table", width), " ".join([f"{table.title}.", *table.notes])
    caption_lines = int(1.2 * 5.2 * len(caption) / width.points)
    lines = [r"% Needs \usepackage{booktabs}."]
    for number, tabulars in enumerate(_floats(table, blocks, max(_MOST_LINES + 8 - caption_lines, 20))):
        label = re.sub(r"[^A-Za-z0-9.-]", "-", table.name) + (f"-part{number + 1}" if number else "")
        lines += [
            f"\\begin{{{environment}}}",
            f"\\caption{{{latex_text(f'{table.title}, continued.' if number else caption)}}}",
            f"\\label{{tab:{label}}}",
            f"\\medskip\\centering\\fontsize{{{size}}}{{{size + 1.5}}}\\selectfont"
            f"\\setlength{{\\tabcolsep}}{{{padding}pt}}",
            "\n\\par\\medskip\n".join(tabulars),
            f"\\end{{{environment}}}",
        ]
    return "\n".join([*lines, ""])


def float_environment(kind: str, width: Width) -> str:
    """The starred one spans both columns, and is the plain one in a document that has only one."""
    return kind if width == COLUMN else f"{kind}*"
