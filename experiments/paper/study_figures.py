"""Figures 9 to 14: statistics of true graphs, and the making of priors."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.series import Series
from experiments.analysis.studies import sets_of_each_node
from experiments.exhibits.study_panels import draw_degeneracy, draw_set_counts, draw_simplex, shade_reachable
from experiments.paper.selection import Selection
from experiments.render.canvas import Sheet, say_if_empty
from experiments.render.style import BLUE
from experiments.render.widths import PAGE, Width


def _by_topology(selection: Selection, width: Width, draw: Callable[[Sheet, Axes, Series], None]) -> Figure:
    parts = selection.item.parts
    sheet = Sheet(width, [1.9], len(parts)) if width == PAGE else Sheet(width, [1.45] * len(parts), 1)
    for part, panel in zip(parts, sheet.panels, strict=True):
        sheet.title_panel(panel, part.title)
        if part in selection.series and set(selection.series[part].cases) <= selection.statistics.keys():
            draw(sheet, panel, selection.series[part])
        say_if_empty(panel, "Not run")
    sheet.notes += [*selection.departures, *selection.missing]
    return sheet.finish()


def degeneracy_figure(selection: Selection, width: Width) -> Figure:
    def draw(sheet: Sheet, panel: Axes, series: Series) -> None:
        style = sheet.legend.setdefault("mean", {"color": BLUE, "marker": "o", "markersize": 2.5})
        draw_degeneracy(sheet, panel, series, selection.statistics, "degeneracy", style)

    return _by_topology(selection, width, draw)


def plausible_sets_figure(selection: Selection, width: Width) -> Figure:
    def draw(sheet: Sheet, panel: Axes, series: Series) -> None:
        counts = [sets_of_each_node(selection.statistics[case], "with_spouses") for case in series.cases]
        draw_set_counts(sheet, panel, series, counts)

    return _by_topology(selection, width, draw)


def _simplices(selection: Selection, width: Width, steps: dict[str, list[str]]) -> Sheet:
    """`steps` has what each panel shows beside the observed prior, by its title."""
    found = next(iter(selection.statistics.values()))[0]
    sheet = Sheet(width, [2.1], len(steps)) if width == PAGE else Sheet(width, [1.7] * -(-len(steps) // 2), 2)
    for panel, (title, shown) in zip(sheet.panels, steps.items(), strict=False):
        draw_simplex(sheet, panel, found, ["marginal", *shown], corner_name="δ{}")
        sheet.title_panel(panel, title)
        if not shown:
            shade_reachable(sheet, panel, found)
    for spare in sheet.panels[len(steps) :]:
        spare.set_visible(False)
    sheet.notes += selection.departures
    return sheet


def priors_figure(selection: Selection, width: Width) -> Figure:
    steps = {"(a) Reachable priors": [], "(b) Boundary points": ["hull"], "(c) Their mixtures": ["hull", "centres"]}
    return _simplices(selection, width, steps).finish()


def kmeans_figure(selection: Selection, width: Width) -> Figure:
    steps = {"(a) Before K-means": ["hull", "draws"], "(b) After K-means": ["hull", "centres"]}
    return _simplices(selection, width, steps).finish()
