"""A table as Markdown, plain text and CSV. Whatever a label holds stays text."""

import re

from experiments.render.latex import to_latex
from experiments.render.table import Cell, Table
from experiments.render.widths import Width
from glide.files.spreadsheet import to_csv


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>&~$]|\](?=[(\[]))", r"\\\1", " ".join(text.split()))


def to_markdown(table: Table) -> str:
    def line(cells: list[Cell]) -> str:
        return (
            "| " + " | ".join(f"**{markdown_text(c.text)}**" if c.bold else markdown_text(c.text) for c in cells) + " |"
        )

    rule = "|" + "---|" * table.naming_columns + "--:|" * (len(table.header) - table.naming_columns)
    body = [line([Cell(text) for text in table.flat_header]), rule, *map(line, table.rows)]
    return "\n".join([f"### {markdown_text(table.title)}", "", *body, "", markdown_text(" ".join(table.notes)), ""])


def aligned(lines: list[list[str]], left: int = 1) -> str:
    """As plain text, with the first `left` columns flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "".join(f"  {cell:{'<' if i < left else '>'}{widths[i]}}" for i, cell in enumerate(line)).rstrip()
        for line in lines
    )


def to_text(table: Table) -> str:
    lines = [table.flat_header, *([cell.text for cell in row] for row in table.rows)]
    return "\n".join([table.title, aligned(lines, left=2), *table.notes, ""])


def to_spreadsheet(table: Table) -> str:
    return to_csv([table.flat_header, *([cell.text for cell in row] for row in table.rows)])


def table_files(table: Table, width: Width) -> dict[str, str]:
    """By their names."""
    texts = {"tex": to_latex(table, width), "md": to_markdown(table), "csv": to_spreadsheet(table)}
    return {f"{table.name}.{extension}": text for extension, text in texts.items()}
