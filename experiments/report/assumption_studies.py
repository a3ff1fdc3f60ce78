"""Figures and tables of the studies that check a percentage which the paper states in passing."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from datagen.spec import DataSpec
from datagen.topologies import TOPOLOGIES
from experiments.analysis.frames import TRUTH_MARK
from experiments.analysis.studies import spread_over_bases, statistics_by_case
from experiments.config.case_names import dataset_title, mechanism_title
from experiments.exhibits.notes import MARK_NOTES, mark_notes
from experiments.render.canvas import LINE_HEIGHT, MOST_HEIGHT, Sheet, wrapped
from experiments.render.style import BLUE, GREEN, ORANGE, RED, SKY
from experiments.render.table import Cell, Table
from experiments.render.widths import Width

Results = tuple[dict[str, Figure], list[Table]]

_CLAIMED_SHARE, _CLAIMED_SPREAD = 75, 6  # in percent
_ASSUMPTIONS = {
    "no_parent": ("No spouse is a parent", SKY),
    "no_source": ("No spouse is a source", ORANGE),
    "both": ("Both", BLUE),
    "both_among_effects": ("Both, among nodes with parents", GREEN),
}
_BASIS_METHODS = {"glide": ("GLIDE", BLUE), "glide_oracle": (f"GLIDE (true blankets){TRUTH_MARK}", ORANGE)}


def assumption_results(name: str, runs: pd.DataFrame, width: Width) -> Results:
    found = _in_order(runs)
    labels = [_graph_label(case) for case in found]
    shares = {key: [np.mean([of_seed[key] for of_seed in seeds]) for seeds in found.values()] for key in _ASSUMPTIONS}
    title = "Percent of nodes that meet the assumptions of Theorem 1"
    figure = _dots(title, labels, {_ASSUMPTIONS[key]: shares[key] for key in shares}, _CLAIMED_SHARE, width)
    rows = [[Cell(label), *(_cell(column[i]) for column in shares.values())] for i, label in enumerate(labels)]
    notes = [
        "A spouse is another parent of one of the node's children. The sources stand for the basis.",
        f"The paper states over {_CLAIMED_SHARE}% for bnlearn's networks. Random graphs have the mean of their seeds.",
    ]
    return {name: figure}, [
        Table(name, title, ["Graph", *(heading for heading, _ in _ASSUMPTIONS.values())], rows, notes)
    ]


def basis_results(name: str, runs: pd.DataFrame, width: Width) -> Results:
    found = _in_order(runs)
    labels = [f"{_graph_label(case)}, {mechanism_title(case.mechanism)}" for case in found]
    header = ["Data", "Distinct bases", "Mean SHD", "Standard deviation, % of mean", "Range, % of mean"]
    notes = [
        "Each table of data is fitted ten times, with the ties of Algorithm 2 broken at random. Means over the seeds.",
        f"The paper states that SHD varies by under {_CLAIMED_SPREAD}% of its mean.",
    ]
    deviations, tables = {}, []
    for method, (label, colour) in _BASIS_METHODS.items():
        figures = np.array(
            [np.mean([spread_over_bases(**of_seed[method]) for of_seed in seeds], axis=0) for seeds in found.values()]
        )
        deviations[label, colour] = list(figures[:, 2])
        rows = [[Cell(case), *map(_cell, numbers)] for case, numbers in zip(labels, figures, strict=True)]
        marks = [MARK_NOTES[TRUTH_MARK]] if TRUTH_MARK in label else []
        tables.append(Table(f"{name}-{method}", f"The choice of basis: {label}", header, rows, notes + marks))
    title = "Standard deviation of SHD over bases, in percent of its mean"
    return {name: _dots(title, labels, deviations, _CLAIMED_SPREAD, width)}, tables


def _in_order(runs: pd.DataFrame) -> dict[DataSpec, list[dict]]:
    """The networks by size, and then the random graphs."""
    found = statistics_by_case(runs)
    order = sorted(found, key=lambda case: (case.dataset * (case.dataset in TOPOLOGIES), case.size, case.mechanism))
    return {case: found[case] for case in order}


def _graph_label(case: DataSpec) -> str:
    return dataset_title(case.dataset) + (f" {case.nodes}/{case.edges}" if case.dataset in TOPOLOGIES else "")


def _cell(value: Any) -> Cell:
    return Cell(f"{value:.1f}", float(value))


def _dots(
    title: str, cases: list[str], values: Mapping[tuple[str, str], Sequence[Any]], claimed: float, width: Width
) -> Figure:
    """`values` has those of all cases for each label and colour. A line marks the paper's figure."""
    names = [wrapped(case, 0.4 * width.inches) for case in cases]
    row_height = LINE_HEIGHT * max(name.count("\n") + 1 for name in names) + 0.06
    sheet = Sheet(width, [min(0.4 + row_height * len(cases), MOST_HEIGHT)], 1)
    panel, places = sheet.panels[0], np.arange(len(cases))
    for ((label, colour), points), marker in zip(values.items(), "os^D", strict=False):
        sheet.legend[label] = {"color": colour, "marker": marker, "linestyle": "none", "markerfacecolor": "none"}
        panel.plot(points, places, clip_on=False, **sheet.legend[label])
    sheet.legend[f"The paper's {claimed}%"] = line = {"color": RED, "linestyle": "--"}
    panel.axvline(claimed, **line)  # type: ignore[arg-type]
    panel.set_yticks(places, names)
    panel.set(xlabel="Percent", xlim=(0, None), ylim=(len(cases) - 0.5, -0.5))
    sheet.notes += mark_notes(sheet.legend)
    return sheet.finish(title)
