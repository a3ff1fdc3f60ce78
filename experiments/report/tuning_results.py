"""What tuning chose from what, and the precision-recall curves of paths and of edge scores."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.report.canvas import Sheet, in_pages
from experiments.report.cases import track_title
from experiments.report.style import styles_for
from experiments.report.tables import Cell, Table
from experiments.report.tuned import Choice, Scope, at_defaults
from experiments.widths import Width
from glide.metrics.ranking import RECALLS

_MOST_CURVES = 8
OF_PATHS = "Each point is a value of the method's path, as a mean over the tuning seeds. A ring marks the chosen value."
OF_SCORES = "Each curve ranks the pairs by the method's edge scores at its defaults, as a mean over the test seeds."


class Chosen(NamedTuple):
    method: str
    label: str
    track: str
    choice: Choice


class Curve(NamedTuple):
    method: str
    label: str
    track: str
    recall: np.ndarray
    precision: np.ndarray
    ringed: int | None = None


def chosen_for(defaults: pd.DataFrame, choices: dict[Scope, Choice]) -> list[Chosen]:
    """For each label and track among these runs that has a choice."""
    runs = defaults[defaults["tuning"].notna()].drop_duplicates(["label", "track"]).sort_values("rank", kind="stable")
    found = ((run, choices.get((run.experiment, run.track, run.tuning.path))) for run in runs.itertuples())
    return [Chosen(run.method, run.label, run.track, choice) for run, choice in found if choice]


def value_text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def choices_table(name: str, chosen: list[Chosen]) -> Table:
    longest, rows = max(len(own.choice.mean_ranks) for own in chosen), []
    for _, label, track, choice in sorted(chosen, key=lambda own: own.track):
        cells = [
            Cell(f"{value_text(value)} ({rank:.1f})", bold=place == choice.place)
            for place, (value, rank) in enumerate(zip(choice.tuning.values, choice.mean_ranks, strict=True))
        ]
        cells += [Cell("")] * (longest - len(cells))
        rows.append([Cell(track_title(track)), Cell(label), Cell(choice.tuning.parameter), *cells])
    notes = ["Each value of a path, with its mean rank among the others on the tuning seeds. The chosen one is bold."]
    if at_ends := [
        own.label + f" ({track_title(own.track)})" * bool(own.track) for own in chosen if own.choice.is_at_an_end
    ]:
        notes.append(
            f"The best value is at an end of the path, and a better one may lie beyond, for {', '.join(at_ends)}."
        )
    header = ["Track", "Method", "Parameter", *(f"Value {number + 1}" for number in range(longest))]
    return Table(name, "What tuning chose", header, rows, notes, naming_columns=3, in_sections=True)


def path_curves(chosen: list[Chosen]) -> list[Curve]:
    """An empty graph has no precision, so a value that gives no edge on any table has no point."""
    curves = []
    for method, label, track, choice in chosen:
        means = (
            choice.runs[["skeleton_recall", "skeleton_precision"]].astype(float).groupby(choice.runs["place"]).mean()
        )
        recall, precision = means.to_numpy().T
        curves.append(Curve(method, label, track, recall, precision, choice.place))
    return curves


def score_curves(runs: pd.DataFrame) -> list[Curve]:
    scored = at_defaults(runs[runs["skeleton_curve"].notna()]).sort_values("rank", kind="stable")
    return [
        Curve(own["method"].iloc[0], str(label), str(track), RECALLS, np.mean(own["skeleton_curve"].tolist(), axis=0))
        for (label, track), own in scored.groupby(["label", "track"], sort=False)
    ]


def curve_figures(curves: list[Curve], width: Width, note: str, anchors: tuple[str, ...] = ()) -> list[Figure]:
    """A panel for each track. The labels in `anchors` are in every figure."""
    labels = list(dict.fromkeys(curve.label for curve in curves))
    kept = [label for label in labels if label in anchors][: _MOST_CURVES // 2]
    parts = in_pages([label for label in labels if label not in kept], _MOST_CURVES - len(kept)) or [[]] * bool(kept)
    return [_curve_figure([own for own in curves if own.label in (*kept, *part)], width, note) for part in parts]


def _curve_figure(curves: list[Curve], width: Width, note: str) -> Figure:
    tracks = sorted({curve.track for curve in curves})
    columns = min(len(tracks), width.panels if width.panels < 3 else 3)
    sheet = Sheet(width, [1.9 if columns > 1 else 2.6] * -(-len(tracks) // columns), columns, sharey=True)
    styles = styles_for((curve.method, curve.label) for curve in curves)
    for curve in curves:
        panel, style = (
            sheet.panels[tracks.index(curve.track)],
            sheet.legend.setdefault(curve.label, styles[curve.label]),
        )
        panel.plot(curve.recall, curve.precision, markevery=1 if curve.ringed is not None else 4, **style)
        if curve.ringed is not None:
            point = curve.recall[curve.ringed], curve.precision[curve.ringed]
            panel.plot(*point, "o", markersize=9, mfc="none", mew=0.6, color=style["color"])
    for panel, track in zip(sheet.panels, tracks, strict=False):
        sheet.title_panel(panel, track_title(track))
        panel.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.06), xlabel="Recall of the skeleton")
    for row in sheet.rows:
        row[0].set_ylabel("Precision of the skeleton")
    for panel in sheet.panels[len(tracks) :]:
        panel.set_visible(False)
    sheet.notes.append(note)
    return sheet.finish()
