"""What all figures share: a grid of panels at a paper's width, a legend above, notes below, and files."""

import io
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from experiments.render.style import SMALLEST_TEXT, Style
from experiments.render.widths import Width
from experiments.render.wrapping import wrap

T = TypeVar("T")

# All lengths are in inches.
MOST_HEIGHT = 5.4  # of the panels, so that a legend, notes and a caption fit on the page too
LINE_HEIGHT = 0.122
_PAGE_HEIGHT, _LEAST_SHARE = 7.19, 0.85  # long notes take their room from the panels, down to that share
_MARGIN, _HANDLE_WIDTH, _LEGEND_GAP = 0.05, 0.4, 0.035
_DOTS_PER_INCH = 200


@cache
def _letter_width(letter: str, bold: bool) -> float:
    font = FontProperties(
        family="DejaVu Sans", weight="bold" if bold else "normal", size=7.5 if bold else SMALLEST_TEXT
    )
    with warnings.catch_warnings(action="ignore"):
        between, alone = (text_to_path.get_text_width_height_descent(t, font, False)[0] for t in (f"|{letter}|", "||"))
    return 1.03 * (between - alone) / 72


def text_width(text: str, bold: bool = False) -> float:
    """Of its longest line, as ordinary text or as a panel's title."""
    return max(sum(_letter_width(letter, bold) for letter in line) for line in text.split("\n"))


def wrapped(text: str, inches: float, bold: bool = False) -> str:
    return "\n".join(wrap(text, inches, lambda line: text_width(line, bold)))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_pages(items: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few parts as hold them, of nearly equal lengths."""
    pages = -(-len(items) // max(most, 1))
    return [items[len(items) * page // pages : len(items) * (page + 1) // pages] for page in range(pages)]


class Sheet:
    """A figure in the making. Whatever draws on a panel adds its entry to `legend`, and may add to `notes`."""

    def __init__(self, width: Width, row_heights: Sequence[float], columns: int, **sharing: Any) -> None:
        self.width, self._height = width, sum(row_heights)
        self.figure = Figure(figsize=(width.inches, self._height), dpi=_DOTS_PER_INCH)
        grid = self.figure.subplots(len(row_heights), columns, squeeze=False, height_ratios=row_heights, **sharing)
        self.rows: list[list[Axes]] = [list(row) for row in grid]
        self.legend: dict[str, Style] = {}
        self.notes: list[str] = []

    @property
    def panels(self) -> list[Axes]:
        return [panel for row in self.rows for panel in row]

    def title_panel(self, panel: Axes, text: str) -> None:
        room = self.width.inches / len(self.rows[0]) - 0.45 * panel.axison - 0.1
        panel.set_title(wrapped(capitalised(text), room, bold=True))

    def title_row(self, first: Axes, text: str, indent: float = 0.6) -> None:
        """Over the panel and those to its right. The panel starts at most `indent` from the figure's edge."""
        first.set_title(wrapped(capitalised(text), self.width.inches - indent - _MARGIN, bold=True), loc="left")

    def finish(self, heading: str = "") -> Figure:
        """The heading, the legend and the notes get strips of their own, so that they never cover data."""
        self.figure.align_ylabels([panel for panel in self.panels if panel.get_visible()])
        room = self.width.inches - 2 * _MARGIN
        heading = wrapped(heading, room, bold=True)
        notes = wrapped(" ".join(dict.fromkeys(self.notes)), room)
        labels, columns, legend_height = _legend_layout(list(self.legend), room)
        heading_height, notes_height = (_height_of(text) for text in (heading, notes))
        strips = heading_height + legend_height + notes_height
        self._height = float(np.clip(_PAGE_HEIGHT - strips, _LEAST_SHARE * self._height, self._height))
        height = strips + self._height
        self.figure.set_size_inches(self.width.inches, height)
        if heading:
            self.figure.text(0.5, 1 - _MARGIN / height, heading, ha="center", va="top", size=7.5, weight="bold")
        if notes:
            self.figure.text(_MARGIN / self.width.inches, _MARGIN / height, notes, va="bottom", color="0.25")
        if labels:
            self._draw_legend(labels, columns, top=1 - heading_height / height)
        panels = (0, notes_height / height, 1, self._height / height)
        self.figure.set_layout_engine("constrained", rect=panels, h_pad=0.03, w_pad=0.04, hspace=0.01, wspace=0.01)
        # The title of a row reaches over several panels, and the layout would push those aside for it.
        titles = {panel: title for panel in self.panels if (title := panel.get_title(loc="left"))}
        for panel, title in titles.items():
            panel.set_title("\n".join(line[:2] for line in title.split("\n")), loc="left")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure.get_layout_engine().execute(self.figure)  # type: ignore[union-attr]
        for panel, title in titles.items():
            panel.set_title(title, loc="left")
        self.figure.set_layout_engine(None)  # each file would lay it out again
        return self.figure

    def _draw_legend(self, labels: list[str], columns: int, top: float) -> None:
        legend = self.figure.legend(
            [Line2D([], [], **style) for style in self.legend.values()],
            ["x"] * len(labels),
            loc="upper center",
            bbox_to_anchor=(0.5, top),
            ncols=columns,
            handlelength=2.4,
            handletextpad=0.5,
            columnspacing=1.0,
            labelspacing=0.3,
            borderaxespad=0.1,
            borderpad=0.2,
        )
        # Set afterwards, since matplotlib leaves out a label that starts with an underscore.
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)


def _height_of(text: str) -> float:
    return LINE_HEIGHT * (text.count("\n") + 1) + _MARGIN if text else 0.0


def _legend_layout(labels: list[str], room: float) -> tuple[list[str], int, float]:
    """The labels as wrapped, the number of columns and the height, for the lowest legend that fits."""
    layouts: list[tuple[list[str], int, float]] = [] if labels else [([], 1, 0.0)]
    for columns in range(1, min(len(labels), 6) + 1):
        # matplotlib fills the columns in turn, and gives the first ones the labels that are left over.
        least, more = divmod(len(labels), columns)
        starts = [column * least + min(column, more) for column in range(columns + 1)]
        for texts in (labels, [wrapped(label, room / columns - _HANDLE_WIDTH) for label in labels]):
            parts = [texts[low:high] for low, high in zip(starts, starts[1:], strict=False)]
            if sum(max(map(text_width, part)) + _HANDLE_WIDTH for part in parts) <= room + 1e-9:
                heights = (sum(LINE_HEIGHT * text.count("\n") + 0.105 + _LEGEND_GAP for text in part) for part in parts)
                layouts.append((texts, columns, max(heights) + _MARGIN))
    return min(layouts, key=lambda layout: layout[2] + 0.03 * "".join(layout[0]).count("\n"))


def say_if_empty(panel: Axes, text: str) -> None:
    if not panel.has_data():
        panel.text(0.5, 0.5, wrapped(text, 0.8), ha="center", va="center", transform=panel.transAxes)
        panel.set_yticks([])


def figure_files(figure: Figure) -> dict[str, bytes]:
    """By their extensions. The figure is then cleared, since a report may have hundreds."""
    files = {extension: render(figure, extension) for extension in ("png", "pdf")}
    figure.clear()
    return files


@cache
def _embed_fonts_without_layout_tables() -> None:
    """A PDF places each letter itself. Cutting down those tables of a font took two thirds of the time of a PDF."""
    from fontTools.subset import Options

    Options._drop_tables_default = [*getattr(Options, "_drop_tables_default", ()), "GDEF", "GPOS", "GSUB", "MATH"]


def render(figure: Figure, extension: str) -> bytes:
    buffer = io.BytesIO()
    if extension == "pdf":
        _embed_fonts_without_layout_tables()
    metadata = {"CreationDate": None} if extension == "pdf" else {"Date": None} if extension == "svg" else {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=extension, dpi=_DOTS_PER_INCH, metadata=metadata)
    return buffer.getvalue()
