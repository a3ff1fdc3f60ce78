"""Figures and tables of the studies of true graphs, and the illustration of priors."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.estimates import estimate_of
from experiments.analysis.published import published
from experiments.analysis.series import Series, arrange
from experiments.analysis.studies import sets_of_each_node, statistics_by_case
from experiments.config.case_names import dataset_title
from experiments.exhibits.notes import PUBLISHED_NOTE
from experiments.exhibits.study_panels import draw_degeneracy, draw_set_counts, draw_simplex
from experiments.render.canvas import Sheet, in_pages
from experiments.render.style import BLUE, ORANGE
from experiments.render.table import Cell, Table
from experiments.render.widths import PAGE, Width
from experiments.report.assumption_studies import Results, assumption_results, basis_results

_DEGENERACIES = {
    "degeneracy": ("Graph of blankets", {"color": BLUE, "marker": "o", "markersize": 3}),
    "skeleton_degeneracy": ("Skeleton", {"color": ORANGE, "marker": "s", "markersize": 3, "linestyle": "--"}),
}
_SET_KINDS = {"with_spouses": "From whole blankets", "without_spouses": "Without spouses"}


def _graph_title(series: Series) -> str:
    """A study draws no rows, so the mechanism and the rows say nothing."""
    words = [word for word in series.title.split(", ") if word != "linear" and not word.endswith("rows")]
    return ", ".join(words) or "bnlearn's networks"


def _figures(
    name: str, all_series: Sequence[Series], heading: str, width: Width, draw: Callable[[Sheet, Axes, Series], None]
) -> dict[str, Figure]:
    """A panel for each series."""
    columns, figures = min(3 if width == PAGE else 1, len(all_series)), {}
    for number, page in enumerate(in_pages(all_series, 3 * columns), start=1):
        sheet = Sheet(width, [1.75] * -(-len(page) // columns), columns)
        for series, panel in zip(page, sheet.panels, strict=False):
            draw(sheet, panel, series)
            sheet.title_panel(panel, _graph_title(series))
        for spare in sheet.panels[len(page) :]:
            spare.set_visible(False)
        figures[name + (f"-{number}" if number > 1 else "")] = sheet.finish(heading)
    return figures


def degeneracy_results(name: str, runs: pd.DataFrame, width: Width) -> Results:
    found = statistics_by_case(runs)
    all_series, tables = arrange(found), []
    for number, series in enumerate(all_series, start=1):
        rows = []
        for key, (label, _) in _DEGENERACIES.items():
            estimates = [estimate_of(of_seed[key] for of_seed in found[case]) for case in series.cases]
            cells = [Cell(f"{m:.1f} ± {i:.1f}" if i > 0 else f"{m:g}", m) for m, i, _ in estimates]
            for cell, case in zip(cells, series.cases, strict=True):
                cell.text += f" [{value}]" if (value := published(case, "degeneracy", {}, key)) else ""
            rows.append([Cell(label), *cells])
        notes = [PUBLISHED_NOTE] if series.axis == "case" else ["Mean ± 95% interval."]
        tables.append(
            Table(f"{name}-{number}", f"Degeneracy: {_graph_title(series)}", ["Of", *series.ticks], rows, notes)
        )

    def draw(sheet: Sheet, panel: Axes, series: Series) -> None:
        sheet.legend = dict(_DEGENERACIES.values()) | sheet.legend
        for key, (_, style) in _DEGENERACIES.items():
            draw_degeneracy(sheet, panel, series, found, key, style)

    drawn = [series for series in all_series if series.axis != "case"] or all_series
    return _figures(name, drawn, "Degeneracy of true graphs", width, draw), tables


def plausible_set_results(name: str, runs: pd.DataFrame, width: Width) -> Results:
    found = statistics_by_case(runs)
    # A row of the figure for each kind of series, and a column for each topology.
    all_series = sorted(
        arrange(found),
        key=lambda line: (line.axis != "nodes", line.cases[0].edges / line.cases[0].nodes, line.title),  # type: ignore[operator]
    )
    figures: dict[str, Figure] = {}
    tables = []
    measures: dict[str, Callable] = {"Mean": np.mean, "Median": np.median, "Most": np.max}
    for key, kind in _SET_KINDS.items():
        counts = {case: sets_of_each_node(seeds, key) for case, seeds in found.items()}

        def draw(sheet: Sheet, panel: Axes, series: Series, counts: dict = counts) -> None:
            draw_set_counts(sheet, panel, series, [counts[case] for case in series.cases])

        figures |= _figures(
            f"{name}-{key}", all_series, f"Plausible parent sets of a node: {kind.lower()}", width, draw
        )
        for number, series in enumerate(all_series, start=1):
            values = {label: [measure(counts[case]) for case in series.cases] for label, measure in measures.items()}
            rows = [[Cell(label), *(Cell(f"{round(x, 1):g}", x) for x in numbers)] for label, numbers in values.items()]
            title = f"Plausible sets {kind.lower()}: {_graph_title(series)}"
            tables.append(Table(f"{name}-{key}-{number}", title, ["Over all nodes", *series.ticks], rows))
    return figures, tables


def prior_results(name: str, runs: pd.DataFrame, width: Width) -> Results:
    found = runs["statistics"].iloc[0]
    title = f"Priors for a source of {dataset_title(runs['dataset'].iloc[0])} with three values, γ = {found['gamma']:g}"
    sheet = Sheet(width, [2.1], 3) if width == PAGE else Sheet(width, [1.65] * 2, 2)
    steps = {"The hull": [], "Before K-means": ["draws"], "After K-means": ["centres"]}
    for panel, (step, points) in zip(sheet.panels, steps.items(), strict=False):
        draw_simplex(sheet, panel, found, ["marginal", "hull", *points])
        sheet.title_panel(panel, step)
    for spare in sheet.panels[len(steps) :]:
        spare.set_visible(False)
    named = [("Observed marginal", found["marginal"])]
    named += [
        (f"{kind} {i}", point)
        for kind, key in (("Hull point", "hull"), ("Prior", "centres"))
        for i, point in enumerate(found[key], 1)
    ]
    rows = [[Cell(label), *(Cell(f"{share:.3f}", share) for share in point)] for label, point in named]
    return {name: sheet.finish(title)}, [Table(name, title, ["Distribution", "Value 1", "Value 2", "Value 3"], rows)]


STUDY_RESULTS: dict[str, Callable[[str, pd.DataFrame, Width], Results]] = {
    "assumptions": assumption_results,
    "basis_choice": basis_results,
    "degeneracy": degeneracy_results,
    "plausible_sets": plausible_set_results,
    "priors": prior_results,
}
