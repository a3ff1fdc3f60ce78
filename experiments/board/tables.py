"""The board as tables, and as the rows of `leaderboard.csv`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from datagen.spec import DataSpec
from experiments.analysis.frames import CASE
from experiments.analysis.head_to_head import FIGURES
from experiments.analysis.losses import ranked_metric
from experiments.analysis.series import named_series
from experiments.board.standings import BESIDE_WRONG_PAIRS, DEFAULT, TUNED, Board, Division, Standing
from experiments.config.vocabulary import METRICS
from experiments.exhibits.notes import count_range, mark_notes
from experiments.exhibits.ranking import (
    STANDING_HEADER,
    TEST_NOTE,
    duel_cell,
    measure_of,
    ranking_notes,
    standing_cells,
)
from experiments.exhibits.tuning import choice_text
from experiments.render.table import Cell, Table

SETTING_WORDS = {DEFAULT: "at the defaults", TUNED: "tuned"}
_FIGURES = ("place", "mean_rank", "wins", "rating", "rating_low", "rating_high", "failures")


def _seconds_text(seconds: float) -> str:
    return "" if np.isnan(seconds) else f"{float(f'{seconds:.2g}'):g}"


def _chosen_text(board: Board, division: Division, label: str) -> str:
    choices = [chosen.choice for chosen in board.chosen if chosen.label == label and chosen.track == division.name]
    return "".join(map(choice_text, choices))


def _name_cell(standing: Standing, label: str) -> Cell:
    role = standing.roles[label]
    return Cell(label + (f" ({role})" if role in ("floor", "variant") else ""), bold=role == "newcomer")


def _place_cell(division: Division, setting: str, label: str) -> Cell:
    standing = division.standings.get(setting)
    if standing is None or label not in standing.ranking.standings.index:
        return Cell("")
    place = int(standing.places[label])
    return Cell(str(place), place)


def standing_table(board: Board, division: Division, setting: str) -> Table:
    standing, other = division.standings[setting], TUNED if setting == DEFAULT else DEFAULT
    header = ["Method", "Place", f"Place {SETTING_WORDS[other]}", *STANDING_HEADER, "Seconds"]
    rows, seconds, labels = [], standing.seconds, list(standing.places.index)
    for label in labels:
        places = [_place_cell(division, shown, label) for shown in (setting, other)]
        time = Cell(_seconds_text(seconds[label]), seconds[label])
        figures = standing_cells(standing.ranking, label, standing.leader)
        rows.append([_name_cell(standing, label), *places, *figures, time])
    if setting == TUNED and any(values := [_chosen_text(board, division, label) for label in labels]):
        header.append("Chosen")
        rows = [[*row, Cell(value or "is not tuned")] for row, value in zip(rows, values, strict=True)]
    notes = ranking_notes(standing.ranking, measure_of(standing.runs))
    if len({*standing.runs["track"]}) > 1:
        notes.append("Each track has the same weight in the mean rank, and each table the same in the test.")
    notes.append("A floor or a variant has the place that it would take, and is not counted in the places of others.")
    notes += ["Seconds are a geometric mean, and no part of the rank.", *mark_notes(labels), *lacking_notes(division)]
    return Table(f"{division.name}-{setting}", f"{division.title}, {SETTING_WORDS[setting]}", header, rows, notes)


def lacking_notes(division: Division) -> list[str]:
    text = f"Not complete: the stored runs of {', '.join(division.lacking)} are still missing in part."
    return [text] if division.lacking else []


def case_table(board: Board, division: Division, setting: str) -> Table:
    standing, series = division.standings[setting], named_series(division.cases)
    by_case = {DataSpec(*case): losses for case, losses in standing.losses.groupby(level=CASE)}
    metric, rows = METRICS[ranked_metric(standing.runs)], []
    for label in standing.places.index:
        cells = [_name_cell(standing, label)]
        for losses in (by_case[case] for case in division.cases):
            mean, failed = losses[label].mean(), np.isinf(losses[label]).sum()
            value, is_best = -mean if metric.better == "higher" else mean, mean == losses.mean().min()
            cells.append(Cell(f"{failed} failed") if failed else Cell(metric.format(value + 0), value, is_best))
        rows.append(cells)
    title = f"{measure_of(standing.runs)} on each case: {division.title}, {SETTING_WORDS[setting]}"
    seeds = count_range(len(board.suite.seeds[case]) for case in division.cases)
    notes = [f"The mean over {seeds} seeds. The best of each case is bold."]
    return Table(f"{division.name}-{setting}-cases", title, ["Method", *series.ticks], rows, notes)


def directions_table(division: Division, setting: str) -> Table:
    """What a ranking by wrong pairs leaves out."""
    standing = division.standings[setting]
    means = standing.runs[list(BESIDE_WRONG_PAIRS)].astype(float).groupby(standing.runs["label"]).mean()

    def cell(label: str, name: str) -> Cell:
        return Cell("") if np.isnan(value := means.at[label, name]) else Cell(METRICS[name].format(value), value)

    rows = [[_name_cell(standing, label), *(cell(label, name) for name in means)] for label in standing.places.index]
    notes = [
        "Means over the fits that ended. They are no part of the rank.",
        "A method commits to the arrows that it calls determined or, if it tells none apart, to all its arrows. "
        "An arrow between two nodes that the truth does not join is wrong.",
        "AUPRC is the area under the curve of precision against recall, for the methods that give each edge a score.",
    ]
    title = f"Directions and edge scores: {division.title}, {SETTING_WORDS[setting]}"
    header = ["Method", *(METRICS[name].title for name in means)]
    return Table(f"{division.name}-{setting}-directions", title, header, rows, notes)


def head_to_head_table(division: Division, setting: str) -> Table:
    standing = division.standings[setting]
    labels, ranking = list(standing.places.index), standing.ranking

    def cell(label: str, rival: str) -> Cell:
        return replace(duel_cell(ranking, label, rival), bold=ranking.is_clearly_ahead(label, rival))

    rows = [[_name_cell(standing, label), *(cell(label, rival) for rival in labels)] for label in labels]
    title = f"Head to head: {division.title}, {SETTING_WORDS[setting]}"
    notes = ["The wins, ties and losses of the row against the column. Bold: the row is clearly ahead.", TEST_NOTE]
    return Table(f"{division.name}-{setting}-pairs", title, ["Method", *labels], rows, notes)


def head_to_head_rows(board: Board) -> Iterator[list[Any]]:
    """The header, and then a row for each track, method and rival: at the defaults, and tuned."""
    yield ["track", "method", "rival", *FIGURES, *(f"tuned_{name}" for name in FIGURES), "label", "rival_label"]
    methods = dict(zip(board.defaults["label"], board.defaults["method"], strict=True))
    for division in board.divisions:
        pairs = division.standings[DEFAULT].ranking.duels[FIGURES]
        of_tuned = division.standings[TUNED].ranking.duels[FIGURES] if TUNED in division.standings else pairs[:0]
        for (label, rival), *values in pairs.join(of_tuned.add_prefix("tuned_")).itertuples():
            figures = [None if np.isnan(value) else _plain(value) for value in values]
            yield [division.name, methods[label], methods[rival], *figures, label, rival]


def leaderboard_rows(board: Board) -> Iterator[list[Any]]:
    """The header, and then a row for each track and method."""
    figures = [*_FIGURES, "seconds"]
    yield ["track", "method", *figures, *(f"tuned_{name}" for name in figures), "chosen", "label", "role", "entrants"]
    for division in board.divisions:
        frames = {
            setting: standing.ranking.standings.assign(place=standing.places, seconds=standing.seconds)[figures]
            for setting, standing in division.standings.items()
        }
        plain = division.standings[DEFAULT]
        for label in plain.places.index:
            row: list[Any] = [division.name, board.method_of(label)]
            for frame in (frames.get(setting) for setting in (DEFAULT, TUNED)):
                values = frame.loc[label] if frame is not None and label in frame.index else [np.nan] * len(figures)
                row += [None if np.isnan(value) else _plain(value) for value in values]
            yield [*row, _chosen_text(board, division, label), label, plain.roles[label], len(plain.entrants)]


def _plain(value: float) -> float:
    return int(value) if value == int(value) else float(f"{value:.5g}")


def places_table(board: Board, label: str) -> Table:
    """One newcomer in every track."""
    rows = []
    for division in board.divisions:
        cells = [Cell(division.title)]
        for standing in map(division.standings.get, (DEFAULT, TUNED)):
            if standing is None or label not in standing.places.index:
                cells += [Cell("not ranked"), Cell("")]
            else:
                cells += [Cell(standing.place_text(label), standing.places[label]), Cell(standing.leader)]
        rows.append(cells)
    notes = ["A method is ranked only where it takes all tables."] if any(row[1].value is None for row in rows) else []
    standings = (standing for division in board.divisions for standing in division.standings.values())
    if any(standing.is_tied(label) for standing in standings):
        notes.append("Tied: several methods share the first place, since the paired test does not separate them.")
    if not any(chosen.label == label for chosen in board.chosen):
        notes.append(
            "It was not tuned, so it meets the tuned rivals at its defaults. "
            "A sparsity_path or a tuning_grid lets it be tuned too."
        )
    failed = board.defaults[(board.defaults["label"] == label) & (board.defaults["status"] != "ok")]
    if len(failed):
        notes.append(f"{len(failed)} of its test fits failed or hit a limit, and lost to every fit that ended.")
    if ((failed["status"] == "error") & (failed["mechanism"] == "categorical")).any():
        setting = f"'method.{board.method_of(label)}.data=[continuous]'"
        notes.append(f"If it cannot take categories, {setting} leaves out those tables.")
    header = ["Track", "Place at the defaults", "Best mean rank", "Place tuned", "Best mean rank"]
    return Table("places", f"Where {label} stands", header, rows, notes)
