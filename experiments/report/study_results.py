"""Figures and tables of the studies of true graphs, and the illustration of priors."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.report.canvas import panel_rows
from experiments.report.cases import Series, arrange, dataset_title, statistics_by_case
from experiments.report.claim_results import Results, assumption_results, basis_results
from experiments.report.frames import mean_and_interval
from experiments.report.published import published
from experiments.report.style import BLUE, ORANGE, RED, SKY
from experiments.report.tables import PUBLISHED_NOTE, Cell, Table

_DEGENERACIES = {
    "degeneracy": ("Graph of blankets", {"color": BLUE, "marker": "o"}),
    "skeleton_degeneracy": ("Skeleton", {"color": ORANGE, "marker": "s", "linestyle": "--"}),
}
_SET_KINDS = {"with_spouses": "From whole blankets", "without_spouses": "Without spouses"}


def _graph_title(series: Series) -> str:
    """A study draws no rows, so the mechanism and the rows say nothing."""
    words = [word for word in series.title.split(", ") if word != "linear" and not word.endswith("rows")]
    return ", ".join(words) or "bnlearn's networks"


def _panels(all_series: list[Series], title: str, legend: dict) -> tuple[Figure, list[Axes]]:
    columns = min(3, len(all_series))
    figure, grid = panel_rows([title] + [""] * ((len(all_series) - 1) // columns), columns, legend)
    panels = [panel for row in grid for panel in row]
    for spare in panels[len(all_series) :]:
        spare.set_visible(False)
    for series, panel in zip(all_series, panels, strict=False):
        panel.set_title(_graph_title(series))
        panel.set_xlabel("" if series.axis == "case" else series.axis.capitalize())
    return figure, panels


def _short_ticks(series: Series) -> list[str]:
    return series.ticks if series.axis == "case" else [str(getattr(case, series.axis)) for case in series.cases]


def degeneracy_results(name: str, runs: pd.DataFrame) -> Results:
    found = statistics_by_case(runs)
    all_series = arrange(found)
    drawn = [series for series in all_series if series.axis != "case"] or all_series
    figure, panels = _panels(drawn, "Degeneracy of true graphs", dict(_DEGENERACIES.values()))
    tables = []
    for number, series in enumerate(all_series, start=1):
        rows = []
        for key, (label, style) in _DEGENERACIES.items():
            values = [np.array([of_seed[key] for of_seed in found[case]], dtype=float) for case in series.cases]
            mean, interval = np.array([mean_and_interval(of_case) for of_case in values]).T
            cells = [Cell(f"{m:.1f} ± {i:.1f}" if i > 0 else f"{m:g}", m) for m, i in zip(mean, interval, strict=True)]
            for cell, case in zip(cells, series.cases, strict=True):
                cell.text += f" [{value}]" if (value := published(case, "degeneracy", {}, key)) else ""
            rows.append([Cell(label), *cells])
            if series in drawn:
                panel = panels[drawn.index(series)]
                x = series.ticks if series.axis == "case" else [getattr(case, series.axis) for case in series.cases]
                panel.plot(x, mean, markersize=4, **style)  # type: ignore[arg-type]
                panel.fill_between(x, mean - interval, mean + interval, color=style["color"], alpha=0.15, linewidth=0)
                panel.set_ylabel("Degeneracy")
        notes = [PUBLISHED_NOTE] if series.axis == "case" else ["Mean ± 95% interval."]
        tables.append(
            Table(f"{name}-{number}", f"Degeneracy: {_graph_title(series)}", ["Of", *series.ticks], rows, notes)
        )
    for panel in panels:
        panel.set_ylim(bottom=0)
    return {name: figure}, tables


def plausible_set_results(name: str, runs: pd.DataFrame) -> Results:
    found = statistics_by_case(runs)
    # A row of the figure for each kind of series, and a column for each topology.
    all_series = sorted(
        arrange(found),
        key=lambda line: (line.axis != "nodes", line.cases[0].edges / line.cases[0].nodes, line.title),  # type: ignore[operator]
    )
    figures, tables = {}, []
    for key, kind in _SET_KINDS.items():
        legend = {"median": {"color": "black"}, "mean": {"color": RED, "marker": "D", "linestyle": "none"}}
        figure, panels = _panels(all_series, f"Plausible parent sets for each node: {kind.lower()}", legend)
        figures[f"{name}-{key}"] = figure
        for number, (series, panel) in enumerate(zip(all_series, panels, strict=False), start=1):
            counts = [
                np.concatenate([np.repeat(*np.array(of_seed[key]).T) for of_seed in found[case]])
                for case in series.cases
            ]
            _distributions(panel, counts, series)
            measures: dict[str, Callable] = {"Mean": np.mean, "Median": np.median, "Most": np.max}
            rows = [
                [Cell(label), *(Cell(f"{round(measure(of_case), 1):g}", measure(of_case)) for of_case in counts)]
                for label, measure in measures.items()
            ]
            title = f"Plausible sets {kind.lower()}: {_graph_title(series)}"
            tables.append(Table(f"{name}-{key}-{number}", title, ["Over all nodes", *series.ticks], rows))
    return figures, tables


def _distributions(panel: Axes, counts: list[np.ndarray], series: Series) -> None:
    """Violins against nodes and boxes against edges, as in the paper."""
    places = np.arange(len(counts))
    if series.axis == "nodes" and all(np.ptp(of_case) > 0 for of_case in counts):
        parts = panel.violinplot(counts, places, widths=0.8, showmedians=True, bw_method=0.4)
        parts["cmedians"].set_color("black")
    else:
        dots = {"marker": ".", "markersize": 2, "markeredgecolor": BLUE}
        panel.boxplot(counts, positions=places, medianprops={"color": "black"}, flierprops=dots)
    panel.plot(places, [of_case.mean() for of_case in counts], "D", color=RED, markersize=3)
    panel.set_xticks(places, _short_ticks(series), fontsize=7.5)
    panel.set_ylabel("Sets")
    panel.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def prior_results(name: str, runs: pd.DataFrame) -> Results:
    found = runs["statistics"].iloc[0]
    corners = np.array([[0, 0], [1, 0], [0.5, 3**0.5 / 2]])
    marginal, hull, draws, centres = (
        np.array(found[key]) @ corners for key in ("marginal", "hull", "draws", "centres")
    )
    dots = {"linestyle": "none"}
    legend = {
        "observed marginal": dots | {"color": "black", "marker": "*", "markersize": 10},
        "hull points": {"color": BLUE, "marker": "s", "markersize": 5},
        "Dirichlet draws": dots | {"color": SKY, "marker": ".", "markersize": 2},
        "K-means centres": dots | {"color": RED, "marker": "o", "markersize": 5},
    }
    title = f"Priors for a source of {dataset_title(runs['dataset'].iloc[0])} with three values, γ = {found['gamma']:g}"
    figure, (panels,) = panel_rows([title], 3, legend)
    steps = (
        ("The hull", None, ""),
        ("Before K-means", draws, "Dirichlet draws"),
        ("After K-means", centres, "K-means centres"),
    )
    for panel, (step, points, kind) in zip(panels, steps, strict=True):
        panel.fill(*corners.T, fill=False, edgecolor="0.4")
        for value, (x, y) in enumerate(corners, start=1):
            panel.plot([marginal[0], x], [marginal[1], y], color="0.8", linewidth=0.8)
            panel.text(x, y + (0.03 if y else -0.08), f"value {value}", ha="center")
        if points is not None:
            panel.plot(*points.T, **legend[kind])  # type: ignore[arg-type]
        panel.plot(*hull[[0, 1, 2, 0]].T, **legend["hull points"])  # type: ignore[arg-type]
        panel.plot(*marginal, **legend["observed marginal"])  # type: ignore[arg-type]
        panel.set(title=step, aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.1, 0.97))
        panel.set_axis_off()
    named = [("Observed marginal", found["marginal"])]
    named += [
        (f"{kind} {i}", point)
        for kind, key in (("Hull point", "hull"), ("Prior", "centres"))
        for i, point in enumerate(found[key], 1)
    ]
    rows = [[Cell(label), *(Cell(f"{share:.3f}", share) for share in point)] for label, point in named]
    return {name: figure}, [Table(name, title, ["Distribution", "Value 1", "Value 2", "Value 3"], rows)]


STUDY_RESULTS: dict[str, Callable[[str, pd.DataFrame], Results]] = {
    "assumptions": assumption_results,
    "basis_choice": basis_results,
    "degeneracy": degeneracy_results,
    "plausible_sets": plausible_set_results,
    "priors": prior_results,
}
