"""A short text with headings and tables, as Markdown or LaTeX. The template `document.html` shows it on a page."""

from collections.abc import Sequence
from typing import NamedTuple

from experiments.render.formats import markdown_text, to_markdown
from experiments.render.latex import latex_text, to_latex
from experiments.render.table import Table
from experiments.render.widths import Width


class Passage(NamedTuple):
    heading: str
    paragraphs: Sequence[str]
    table: Table | None = None


def document_markdown(title: str, passages: Sequence[Passage]) -> str:
    parts = [f"# {markdown_text(title)}\n"]
    for heading, paragraphs, table in passages:
        parts += [f"## {markdown_text(heading)}\n"] if heading else []
        parts += [f"{markdown_text(text)}\n" for text in paragraphs]
        parts += [to_markdown(table)] if table else []
    return "\n".join(parts)


def document_latex(passages: Sequence[Passage], width: Width) -> str:
    parts = []
    for heading, paragraphs, table in passages:
        parts += [f"\\subsection*{{{latex_text(heading)}}}"] if heading else []
        parts += map(latex_text, paragraphs)
        parts += [to_latex(table, width)] if table else []
    return "\n\n".join(parts)
