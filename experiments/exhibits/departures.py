"""How much of GLIDE's lead each departure from the published setting takes or gives, as a figure and a table."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from datagen.spec import DataSpec
from experiments.analysis.departures import GLIDE, STEPS, Standing
from experiments.analysis.estimates import Estimate
from experiments.config.case_names import mechanism_title
from experiments.render.canvas import Sheet
from experiments.render.style import Style, styles_for
from experiments.render.table import Cell, Table
from experiments.render.widths import Width

Standings = Mapping[DataSpec, Sequence[Standing]]

TITLE = "From the published setting to the fair one"
NOTE = (
    "Each step keeps the changes above it. GLIDE's lead is a baseline's errors less GLIDE's, so GLIDE is ahead to the "
    "right of 0. The numbers are the changes of its lead over the best baseline. With their 1,000 rows, SCORE and DAS "
    "also get our kernel and pruning."
)
_BEST: Style = {"color": "black", "linewidth": 1.2}


def case_title(case: DataSpec) -> str:
    return f"{mechanism_title(case.mechanism).capitalize()}, {case.nodes:,} nodes, {case.edges:,} edges"


def departures_figure(standings: Standings, width: Width) -> Figure:
    columns = min(len(standings), width.panels // 2)
    height = 2.0 if columns > 1 or len(standings) < 3 else 1.45
    sheet = Sheet(width, [height] * -(-len(standings) // columns), columns, sharey=True)
    for (case, of_case), panel in zip(standings.items(), sheet.panels, strict=False):
        _draw_case(sheet, panel, of_case)
        panel.set_title(case_title(case), loc="right")
    for panel in sheet.rows[-1]:
        panel.set_xlabel("GLIDE's lead, in errors")
    for spare in sheet.panels[len(standings) :]:
        spare.set_visible(False)
    sheet.legend["the best baseline, with its 95% interval"] = _BEST
    sheet.notes.append(NOTE)
    return sheet.finish(TITLE)


def _draw_case(sheet: Sheet, panel: Axes, standings: Sequence[Standing]) -> None:
    baselines = {name: method for name, method in STEPS[0].methods.items() if name != GLIDE}
    places = np.arange(len(standings))
    panel.axvline(0, color="0.5", linewidth=0.6)
    for name, style in styles_for((method, name) for name, method in baselines.items()).items():
        leads = [standing.errors.get(name, np.nan) - standing.errors[GLIDE] for standing in standings]
        panel.plot(leads, places, **sheet.legend.setdefault(name, style | {"linestyle": "none"}))
    means, halves = np.transpose([standing.lead[:2] for standing in standings])
    panel.errorbar(means, places, xerr=np.nan_to_num(halves), elinewidth=0.6, zorder=1.5, **_BEST)
    for place, standing in enumerate(standings):
        if standing.change is not None:
            text = f"{standing.change.mean:+,.0f}" if round(standing.change.mean) else "0"
            panel.text(1.02, place, text, va="center", transform=panel.get_yaxis_transform())
    panel.set_yticks(range(len(STEPS)), [step.title for step in STEPS])
    panel.set_ylim(len(STEPS) - 0.5, -0.5)
    panel.xaxis.set_major_locator(MaxNLocator(4 if sheet.width.panels > 2 else 2))


def departures_table(name: str, standings: Standings) -> Table:
    def written(estimate: Estimate | None) -> Cell:
        return Cell(estimate.written("{:.0f}".format, signed=True), estimate.mean) if estimate else Cell("")

    rows = [
        [
            Cell(case_title(case)),
            Cell(step.title),
            Cell(f"{errors[GLIDE]:.0f}", errors[GLIDE]),
            Cell(f"{best} {errors[best]:.0f}", errors[best]),
            written(lead),
            written(change),
        ]
        for case, of_case in standings.items()
        for step, errors, best, lead, change in of_case
    ]
    header = ["Case", "Step", "GLIDE's errors", "The best baseline's", "GLIDE's lead", "Change"]
    notes = [
        "Each step keeps the changes above it. Means over the same seeds, ± the 95% interval of a paired difference."
    ]
    return Table(name, TITLE, header, rows, notes, naming_columns=2, in_sections=True)
