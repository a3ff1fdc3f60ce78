"""The files of `discover --out`."""

from pathlib import Path

import numpy as np
import pandas as pd

from experiments.console import note
from experiments.discover.learning import Learned
from experiments.discover.page import discovery_page
from experiments.discover.questions import best_questions, knowledge_to_fill_in
from experiments.files import edges as edge_files
from experiments.files.atomic import write_atomically
from glide.drawing.lettering import choose_lettering
from glide.drawing.picture import draw
from glide.edge_tables import over_all_lags
from glide.table.table import Table

FILES = (
    *("edges.csv", "adjacency.csv", "graph.graphml", "graph.dot", "graph.png", "graph.svg", "report.html"),
    *("bootstrap.csv", "evidence.csv", "graph.dagitty", "confounded.csv", "knowledge_to_fill_in.yaml"),
)


def _whole(signs: pd.Series) -> pd.Series:
    return pd.Series([None if np.isnan(sign) else int(sign) for sign in signs], dtype=object)


def write_outputs(
    out: Path,
    heading: dict[str, str | None],
    table: Table,
    notes: list[str],
    learned: Learned,
    edges: pd.DataFrame,
    resampled: pd.DataFrame | None,
) -> None:
    """`heading` is as for `discovery_page`."""
    names, evidence = [str(name) for name in table.names], learned.evidence
    hidden, behind_factors = learned.hidden_edges, [str(name) for name in learned.behind_factors]
    shown = edges if evidence is None else edges.join(evidence.drop(columns=edges.columns, errors="ignore"))
    shown = shown if hidden is None else pd.concat([shown, hidden], ignore_index=True)
    every = edges if hidden is None else shown[hidden.columns]
    every = over_all_lags(every) if "lag" in edges else every
    drawn = names if heading["around"] is None else sorted(map(str, learned.blanket_of(heading["around"])))
    lettering = choose_lettering(drawn)
    if lettering.note:
        note(lettering.note)
        notes = [*notes, lettering.note]
    picture = draw(drawn, shown, lettering, behind_factors)
    groups = [(place + 1, name) for place, group in enumerate(learned.confounded) for name in group]
    questions = best_questions(edges[edges["lag"] == 0] if "lag" in edges else edges)
    contents = (
        edge_files.edge_csv(edges),
        edge_files.adjacency_csv(names, every),
        edge_files.graphml(names, every, behind_factors),
        edge_files.dot(names, every, behind_factors),
        picture.png(),
        picture.svg,
        discovery_page(heading, table, notes, learned, shown, picture, questions),
        None if resampled is None else edge_files.edge_csv(resampled),
        None if evidence is None else edge_files.edge_csv(evidence.assign(sign=_whole(evidence["sign"]))),
        edge_files.dagitty(names, every, behind_factors),
        None if hidden is None else edge_files.edge_csv(pd.DataFrame(groups, columns=["group", "column"])),
        knowledge_to_fill_in(names, questions) if questions else None,
    )
    for name, content in zip(FILES, contents, strict=True):
        if content is not None:
            write_atomically(out / name, content)
