"""Writes `leaderboard.csv`, the board's tables and figures, and `leaderboard.html`."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

from experiments.analysis.curves import path_curves, score_curves
from experiments.analysis.losses import ranked_metric
from experiments.board import tables
from experiments.board.extremes import extremes_of
from experiments.board.figures import time_figure
from experiments.board.standings import Board, Division
from experiments.exhibits.citations import citation_files
from experiments.exhibits.ranking import critical_difference_figure
from experiments.exhibits.tuning import PATHS_NOTE, SCORES_NOTE, choices_table, curve_figures
from experiments.output.files import write_listed_files
from experiments.render.canvas import render
from experiments.render.formats import table_files
from experiments.render.page import data_url, render_page
from experiments.render.style import RC
from experiments.render.table import Table
from experiments.render.widths import PAGE, Width
from experiments.store.metric_values import MetricValues
from experiments.store.record import Record
from glide.files.spreadsheet import to_csv


class View(NamedTuple):
    """What the page shows for one track and setting."""

    division: Division
    setting: str
    tables: list[Table]
    images: list[tuple[str, str]]  # each with its description


class _Files:
    def __init__(self, width: Width) -> None:
        self.width, self.contents = width, dict[str, str | bytes]()

    def add_table(self, table: Table) -> Table:
        self.contents |= {f"tables/board-{name}": text for name, text in table_files(table, self.width).items()}
        return table

    def add_figure(self, name: str, figure: Figure, description: str) -> tuple[str, str]:
        self.contents[f"figures/board-{name}.png"] = png = render(figure, "png")
        self.contents[f"figures/board-{name}.pdf"] = render(figure, "pdf")
        figure.clear()
        return data_url(png, "image/png"), description


def write_board(
    board: Board,
    records: Sequence[Record],
    notes: Sequence[str],
    out: Path,
    width: Width,
    of_user: Sequence[MetricValues],
) -> None:
    """`records` are the newcomers'."""
    files = _Files(width)
    with matplotlib.rc_context(RC):
        views = [
            _view(board, division, setting, files) for division in board.divisions for setting in division.standings
        ]
        curves = _curves(board, files)
    by_key = {record.key: record for record in (*board.suite.records, *records)}
    page = render_page(
        "leaderboard.html",
        board=board,
        notes=notes,
        views=views,
        curves=curves,
        setting_words=tables.SETTING_WORDS,
        choices=board.chosen and files.add_table(choices_table("tuning", board.chosen)),
        places=[tables.places_table(board, label) for label in board.newcomers],
        extremes={label: extremes_of(board, label, by_key) for label in board.newcomers},
        image_class="figure" if width == PAGE else "column",
    )
    summaries: dict[str, str | bytes] = {
        "leaderboard.csv": to_csv(tables.leaderboard_rows(board)),
        "leaderboard.html": page,
    }
    summaries |= citation_files(board.defaults, [ranked_metric(board.defaults)], of_user)
    write_listed_files(out, files.contents | summaries, "board")


def _view(board: Board, division: Division, setting: str, files: _Files) -> View:
    standing, table = division.standings[setting], files.add_table(tables.standing_table(board, division, setting))
    made = [table]
    if division.name in board.suite.tracks.values():
        made.append(files.add_table(tables.case_table(board, division, setting)))
    against_time = time_figure(board, standing, files.width, table.title)
    diagram = critical_difference_figure(standing.ranking, files.width, table.title, board.newcomers)
    images = [
        files.add_figure(f"{table.name}-time", against_time, "Mean rank against time"),
        files.add_figure(f"{table.name}-ranking", diagram, "Critical-difference diagram"),
    ]
    return View(division, setting, made, images)


def _curves(board: Board, files: _Files) -> list[tuple[str, str]]:
    kinds = (
        ("paths", path_curves(board.chosen), PATHS_NOTE),
        ("scores", score_curves(board.defaults), SCORES_NOTE),
    )
    return [
        files.add_figure(f"{name}-{number}", figure, f"Precision against recall, from the {name}")
        for name, curves, note in kinds
        for number, figure in enumerate(curve_figures(curves, files.width, note, board.newcomers), 1)
    ]
