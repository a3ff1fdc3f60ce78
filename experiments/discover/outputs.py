"""The files of `discover --out`."""

from collections.abc import Hashable
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.config.method_config import MethodConfig
from experiments.console import note
from experiments.discover.learning import Learned
from experiments.discover.lettering import choose_lettering
from experiments.discover.picture import draw
from experiments.discover.questions import best_questions, knowledge_to_fill_in
from experiments.files import edges as edge_files
from experiments.files.atomic import write_atomically
from experiments.report.canvas import render
from experiments.report.page import data_url, render_page
from experiments.report.tables import Cell, Table
from glide.notes import in_full

FILES = (
    *("edges.csv", "adjacency.csv", "graph.graphml", "graph.dot", "graph.png", "graph.svg", "report.html"),
    *("bootstrap.csv", "evidence.csv", "graph.dagitty", "confounded.csv", "knowledge_to_fill_in.yaml"),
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


def _whole(signs: pd.Series) -> pd.Series:
    return pd.Series([None if np.isnan(sign) else int(sign) for sign in signs], dtype=object)


def _cell(column: Hashable, value: object) -> Cell:
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if not isinstance(value, float):
        return Cell(str(value))
    if np.isnan(value):
        return Cell("")
    return Cell({1: "+", -1: "−"}[int(value)] if column == "sign" else f"{value:.3g}", value)


def write_outputs(
    out: Path,
    sources: str,
    config: MethodConfig,
    types: dict[Hashable, str],
    notes: list[str],
    learned: Learned,
    edges: pd.DataFrame,
    resampled: pd.DataFrame | None,
) -> None:
    names = [str(name) for name in types]
    evidence = learned.evidence
    shown = edges if evidence is None else edges.join(evidence.drop(columns=edges.columns, errors="ignore"))
    lettering = choose_lettering(names)
    if lettering.note:
        note(lettering.note)
        notes = [*notes, lettering.note]
    hidden, behind_factors = learned.hidden_edges, [str(name) for name in learned.behind_factors]
    drawn = shown if hidden is None else pd.concat([shown, hidden.assign(strength=0.2, edge_confidence=1.0)])
    every = edges if hidden is None else pd.concat([edges, hidden])[hidden.columns]
    if "lag" in edges:
        drawn, every = map(edge_files.over_all_lags, (drawn, every))
    figure = draw(names, drawn, lettering, behind_factors)
    groups = [(place + 1, name) for place, group in enumerate(learned.confounded) for name in group]
    questions = best_questions(edges[edges["lag"] == 0] if "lag" in edges else edges)
    png = render(figure, "png")

    header = [str(column).replace("_", " ").capitalize() for column in shown.columns]
    rows = [[_cell(column, value) for column, value in edge.items()] for edge in shown.to_dict("records")]
    columns = [[name, kind, *([learned.models[name]] if learned.models else [])] for name, kind in types.items()]
    page = render_page(
        "discovery.html",
        sources=sources,
        method=config.label,
        assumptions=_assumptions("marks" in edges, "lag" in edges),
        trust=learned.trust,
        questions=questions,
        has_marks="marks" in edges,
        notes=list(map(in_full, notes)),
        picture=data_url(png, "image/png"),
        width=round(96 * figure.get_figwidth()),
        has_evidence=evidence is not None,
        edges=Table("edges", f"{len(edges)} edges", header, rows),
        columns=Table(
            "columns",
            "Columns",
            ["Name", "Read as", *["Model"] * bool(learned.models)],
            [[Cell(str(text)) for text in row] for row in columns],
        ),
    )
    contents = (
        edge_files.edge_csv(edges),
        edge_files.adjacency_csv(names, every),
        edge_files.graphml(names, every, behind_factors),
        edge_files.dot(names, every, behind_factors),
        png,
        render(figure, "svg"),
        page,
        None if resampled is None else edge_files.edge_csv(resampled),
        None if evidence is None else edge_files.edge_csv(evidence.assign(sign=_whole(evidence["sign"]))),
        edge_files.dagitty(names, every, behind_factors),
        None if hidden is None else edge_files.edge_csv(pd.DataFrame(groups, columns=["group", "column"])),
        knowledge_to_fill_in(names, questions) if questions else None,
    )
    for name, content in zip(FILES, contents, strict=True):
        if content is not None:
            write_atomically(out / name, content)
