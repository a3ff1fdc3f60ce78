"""A table as LaTeX, Markdown and CSV. Whatever a label holds stays text."""

import re
import unicodedata

from experiments.report.tables import Cell, Table
from glide.files.spreadsheet import to_csv

_LATEX = {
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
    "±": r"$\pm$",
    "×": r"$\times$",
    "²": "$^2$",
    "α": r"$\alpha$",
    "γ": r"$\gamma$",
    "†": r"$^\dagger$",
    "§": r"\S{}",
    "¶": r"\P{}",
    "‡": r"$^\ddagger$",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030b": "H", "\u0327": "c"}


def latex_text(text: str) -> str:
    """ASCII that compiles with no package; a character that LaTeX lacks is shown by its code."""

    def escape(character: str) -> str:
        if character.isascii() or character in _LATEX:
            return _LATEX.get(character, character if character.isprintable() else " ")
        base, *marks = list(unicodedata.normalize("NFD", character))
        if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        return f"(U+{ord(character):04X})"

    return "".join(map(escape, text))


def to_latex(table: Table) -> str:
    def line(cells: list[Cell]) -> str:
        return " & ".join(f"\\textbf{{{latex_text(c.text)}}}" if c.bold else latex_text(c.text) for c in cells) + r" \\"

    return "\n".join(
        [
            r"% Needs \usepackage{booktabs}.",
            r"\begin{table}",
            r"\centering\footnotesize",
            f"\\caption{{{latex_text(' '.join([f'{table.title}.', *table.notes]))}}}",
            f"\\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
            r"\toprule",
            line([Cell(text) for text in table.header]),
            r"\midrule",
            *map(line, table.rows),
            r"\bottomrule",
            r"\end{tabular}",
            "\\end{table}\n",
        ]
    )


def to_markdown(table: Table) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_|<>&~$]|\](?=[(\[]))", r"\\\1", " ".join(text.split()))

    def line(cells: list[Cell]) -> str:
        return "| " + " | ".join(f"**{escape(c.text)}**" if c.bold else escape(c.text) for c in cells) + " |"

    rule = "|---|" + "--:|" * (len(table.header) - 1)
    body = [line([Cell(text) for text in table.header]), rule, *map(line, table.rows)]
    return "\n".join([f"### {escape(table.title)}", "", *body, "", escape(" ".join(table.notes)), ""])


def aligned(lines: list[list[str]], left: int = 1) -> str:
    """As plain text, with the first `left` columns flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "".join(f"  {cell:{'<' if i < left else '>'}{widths[i]}}" for i, cell in enumerate(line)).rstrip()
        for line in lines
    )


def to_text(table: Table) -> str:
    lines = [table.header, *([cell.text for cell in row] for row in table.rows)]
    return "\n".join([table.title, aligned(lines, left=2), *table.notes, ""])


def to_spreadsheet(table: Table) -> str:
    return to_csv([table.header, *([cell.text for cell in row] for row in table.rows)])


FORMATS = {"tex": to_latex, "md": to_markdown, "csv": to_spreadsheet}
