"""`leaderboard.csv`, the board's tables and figures, and `leaderboard.html`."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from experiments.analysis.curves import path_curves, score_curves
from experiments.analysis.losses import metrics_ranked_by
from experiments.board import tables
from experiments.board.extremes import extremes_of
from experiments.board.figures import time_figure
from experiments.board.paragraph import for_a_paper, paragraph_of
from experiments.board.standings import Board, Division
from experiments.exhibits.citations import citation_files
from experiments.exhibits.drawing import drawn_once
from experiments.exhibits.ranking import critical_difference_figure
from experiments.exhibits.tuning import PATHS_NOTE, SCORES_NOTE, choices_table, curve_drawings
from experiments.output.parallel import under_way
from experiments.render.canvas import figure_files
from experiments.render.formats import table_files
from experiments.render.page import data_url, render_page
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
    pairs: Table


Files = dict[str, str | bytes]
_Job = Callable[[], tuple[tuple[str, str], Files]]


def _table_files(made: Iterable[Table], width: Width) -> Files:
    return {f"tables/board-{name}": text for table in made for name, text in table_files(table, width).items()}


def _image(name: str, draw: Callable[[], Figure], description: str) -> tuple[tuple[str, str], Files]:
    drawn = figure_files(draw())
    files: Files = {f"figures/board-{name}.{extension}": content for extension, content in drawn.items()}
    return (data_url(drawn["png"], "image/png"), description), files


def board_files(
    board: Board, records: Sequence[Record], notes: Sequence[str], width: Width, of_user: Sequence[MetricValues]
) -> Files:
    """`records` are the newcomers'."""
    shown = [(division, setting) for division in board.divisions for setting in division.standings]
    made = [_tables_of(board, division, setting) for division, setting in shown]
    jobs = [
        job for place, of_view in zip(shown, made, strict=True) for job in _images_of(board, *place, of_view[0], width)
    ]
    with under_way([*jobs, *_curves(board, width)], "Figures") as results:
        pairs = [tables.head_to_head_table(*place) for place in shown]
        choices = [choices_table("tuning", board.chosen)] if board.chosen else []
        files = _table_files([*(table for of_view in made for table in of_view), *choices], width)
        files |= {"leaderboard.csv": to_csv(tables.leaderboard_rows(board))}
        files |= {"head_to_head.csv": to_csv(tables.head_to_head_rows(board))}
        files |= citation_files(board.defaults, metrics_ranked_by(board.defaults), of_user)
        images, drawn = zip(*results, strict=True) if jobs else ((), ())
    files |= {name: content for of_image in drawn for name, content in of_image.items()}
    views = [View(*place, made[i], list(images[2 * i : 2 * i + 2]), pairs[i]) for i, place in enumerate(shown)]
    by_key = {record.key: record for record in records}
    limits = dict(zip(board.defaults["label"], (own.seconds for own in board.defaults["limits"]), strict=True))
    ranked = [label for label in board.newcomers if any(division.has(label) for division in board.divisions)]
    paragraphs = {label: paragraph_of(board, label, limits[label]) for label in ranked}
    page = render_page(
        "leaderboard.html",
        board=board,
        notes=notes,
        views=views,
        curves=images[len(jobs) :],
        setting_words=tables.SETTING_WORDS,
        choices=choices and choices[0],
        paragraphs=paragraphs,
        places=[tables.places_table(board, label) for label in board.newcomers],
        extremes={label: extremes_of(board, label, by_key) for label in board.newcomers},
        image_class="figure" if width == PAGE else "column",
    )
    return files | {"leaderboard.html": page} | for_a_paper(board, paragraphs, width)


def _tables_of(board: Board, division: Division, setting: str) -> list[Table]:
    is_a_track = division.name in board.suite.tracks.values()
    by_case = [tables.case_table(board, division, setting)] if is_a_track else []
    directions = [tables.directions_table(division, setting)] if division.name == "measured" else []
    return [tables.standing_table(board, division, setting), *by_case, *directions]


def _images_of(board: Board, division: Division, setting: str, table: Table, width: Width) -> list[_Job]:
    standing = division.standings[setting]
    against_time = partial(time_figure, standing, width, table.title)
    diagram = partial(critical_difference_figure, standing.ranking, width, table.title, board.newcomers)
    return [
        partial(_image, f"{table.name}-time", against_time, "Mean rank against time"),
        partial(_image, f"{table.name}-ranking", diagram, "Critical-difference diagram"),
    ]


def _curves(board: Board, width: Width) -> list[_Job]:
    kinds = (
        ("paths", path_curves(board.chosen), PATHS_NOTE),
        ("scores", score_curves(board.defaults), SCORES_NOTE),
    )
    jobs: list[_Job] = []
    for name, curves, note in kinds:
        for number, draw in enumerate(curve_drawings(curves, width, note, board.newcomers), 1):
            image = partial(_image, f"{name}-{number}", draw, f"Precision against recall, from the {name}")
            # Unless a newcomer has a curve, the figure is that of the standing board.
            jobs.append(partial(drawn_once, (), [name, number, draw.args], image))
    return jobs
