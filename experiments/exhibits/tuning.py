"""What tuning chose from what, and the precision-recall curves of paths and of edge scores."""

from functools import partial

from matplotlib.figure import Figure

from experiments.analysis.curves import Curve
from experiments.analysis.tuning import Choice, Chosen
from experiments.config.case_names import track_title
from experiments.config.tuning import setting_text, value_text
from experiments.render.canvas import Sheet, in_pages
from experiments.render.style import styles_for
from experiments.render.table import Cell, Table
from experiments.render.widths import Width

_MOST_CURVES = 8
PATHS_NOTE = (
    "Each point is one value of the tuned parameter, as a mean over the tuning seeds. A ring marks the chosen value."
)
SCORES_NOTE = "Each curve ranks the pairs by the method's edge scores at its defaults, as a mean over the test seeds."


def choice_text(choice: Choice) -> str:
    return choice.value if choice.is_of_grid else setting_text({choice.tuning.parameter: choice.value})


def choices_table(name: str, chosen: list[Chosen]) -> Table:
    longest, rows = max(len(entry.choice.mean_ranks) for entry in chosen), []
    for _, label, track, choice in sorted(chosen, key=lambda entry: entry.track):
        cells = [
            Cell(f"{value_text(value)} ({rank:.1f})", bold=place == choice.place)
            for place, (value, rank) in enumerate(zip(choice.tuning.values, choice.mean_ranks, strict=True))
        ]
        cells += [Cell("")] * (longest - len(cells))
        rows.append([Cell(track_title(track)), Cell(label), Cell(choice.tuning.parameter), *cells])
    notes = ["Each value or setting, with its mean rank among the others on the tuning seeds. The chosen one is bold."]
    if at_ends := [
        entry.label + (f" ({track_title(entry.track)})" if entry.track else "")
        for entry in chosen
        if entry.choice.is_at_an_end
    ]:
        notes.append(
            f"The best value is the first or last tried, so a better one may lie beyond it, for {', '.join(at_ends)}."
        )
    header = ["Track", "Method", "Parameter", *(f"Value {number + 1}" for number in range(longest))]
    return Table(name, "What tuning chose", header, rows, notes, naming_columns=3, in_sections=True)


def curve_drawings(
    curves: list[Curve], width: Width, note: str, anchors: tuple[str, ...] = ()
) -> list[partial[Figure]]:
    """A panel for each track. The labels in `anchors` are in every figure."""
    labels = list(dict.fromkeys(curve.label for curve in curves))
    kept = [label for label in labels if label in anchors][: _MOST_CURVES // 2]
    parts = in_pages([label for label in labels if label not in kept], _MOST_CURVES - len(kept)) or (
        [[]] if kept else []
    )
    return [
        partial(_curve_figure, [curve for curve in curves if curve.label in (*kept, *part)], width, note)
        for part in parts
    ]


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
