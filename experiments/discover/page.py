"""report.html of `discover`: one file, whose script only helps to explore what the page shows without it."""

import re
from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd
from markupsafe import Markup

from baselines.protocol import ExplainedGraph
from experiments.discover.findings import View, questions_on, sureness_of, surest_pairs
from experiments.discover.learning import has_evidence
from experiments.discover.pair_plots import PairPlots
from experiments.render.page import render_page
from experiments.render.table import Cell
from glide.drawing.picture import Picture
from glide.runtime.notes import in_full
from glide.table.table import Table


def discovery_page(
    heading: Mapping[str, str],
    view: View,
    table: Table,
    notes: list[str],
    graph: ExplainedGraph,
    edges: pd.DataFrame,
    picture: Picture,
) -> str:
    """`heading` has the `sources` and the `method`."""
    plots, sureness = PairPlots(table), sureness_of(edges)
    node = {str(name): i for i, name in enumerate(table.names)}
    rows = [
        {
            "ends": (node[edge["cause"]], node[edge["effect"]]),
            "names": (edge["cause"], edge["effect"]),
            "link": edge.get("marks") or ("→" if edge["determined"] else "—"),
            "lag": edge.get("lag", 0),
            "sure": np.nan_to_num(edge.get(sureness, 1), nan=1),
            "cells": [_cell(column, value) for column, value in edge.items()],
            "plot": plots.of(edge["cause"], edge["effect"], edge.get("lag", 0)),
        }
        for edge in edges.to_dict("records")
    ]
    svg = picture.svg
    return render_page(
        "discovery.html",
        **heading,
        assumptions=_assumptions("marks" in edges, "lag" in edges),
        **view._asdict(),
        trust=graph.trust,
        surest=surest_pairs(graph.edge_table) if graph.is_distrusted else [],
        questions=questions_on(graph.edge_table),
        has_marks="marks" in edges,
        has_evidence=has_evidence(edges),
        notes=list(map(in_full, notes)),
        picture=Markup(re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.S)),
        drawn={
            "nodes": [node[name] for name in picture.nodes],
            "edges": [(node[cause], node[effect]) for cause, effect in picture.edges],
        },
        sureness=sureness and sureness.replace("_", " "),
        header=[str(column).replace("_", " ").capitalize() for column in edges.columns],
        edges=rows,
        columns=[(str(name), kind, graph.models.get(name)) for name, kind in table.types().items()],
        has_models=bool(graph.models),
    )


def _assumptions(allows_hidden_causes: bool, has_lags: bool) -> str:
    hidden = "allows for" if allows_hidden_causes else "assumes that there are no"
    rows = (
        "the same mechanisms hold at all times, and that no loop closes within one step"
        if has_lags
        else "the rows or the subjects are independent of each other, and that nothing causes itself through a loop"
    )
    return (
        f"This graph assumes that {rows}. "
        f"It {hidden} unmeasured variables that cause two of the measured ones. "
        "It also assumes that every real effect shows in the data in a form that the method can detect, so treat its "
        "edges as hypotheses to test and not as proof."
    )


def _cell(column: Hashable, value: object) -> Cell:
    if isinstance(value, bool | np.bool_):
        return Cell("yes" if value else "no")
    if isinstance(value, int):
        return Cell(str(value), value)
    if not isinstance(value, float):
        return Cell(str(value))
    if np.isnan(value):
        return Cell("")
    return Cell({1: "+", -1: "−"}[int(value)] if column == "sign" else f"{value:.3g}", value)
