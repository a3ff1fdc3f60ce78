"""The files of `discover --out`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from baselines.protocol import ExplainedGraph
from experiments.discover import graph_files
from experiments.discover.findings import View, questions_on
from experiments.discover.learning import as_printed, has_evidence, with_evidence
from experiments.discover.page import discovery_page
from experiments.discover.questions import knowledge_to_fill_in
from experiments.output.console import note
from experiments.output.files import write_files
from glide.drawing.lettering import choose_lettering
from glide.drawing.picture import draw
from glide.edge_tables import EVIDENCE, FREQUENCIES, direct, markov_blanket, over_all_lags, shown
from glide.table.table import Table

_PICTURES = ("graph.png", "graph.svg", "report.html")
FILES = (
    *("edges.csv", "adjacency.csv", "graph.graphml", "graph.dot", "graph.dagitty"),
    *("bootstrap.csv", "evidence.csv", "confounded.csv", "knowledge_to_fill_in.yaml", *_PICTURES),
)


def write_outputs(
    out: Path,
    heading: Mapping[str, str],
    view: View,
    table: Table,
    graph: ExplainedGraph,
    returns: str,
    resampled: pd.DataFrame | None,
) -> None:
    """`heading` has the `sources` and the `method`."""
    names = [str(name) for name in table.names]
    behind_factors = [str(name) for group in graph.confounded[: graph.has_factors] for name in group]
    files = _tables(names, behind_factors, graph, returns, resampled)
    try:
        files |= _pictures(heading, view, table, graph, returns, behind_factors)
    except KeyboardInterrupt:  # a large picture takes its time, and the tables need not wait for it
        write_files(out, files, "discover", outdated=FILES)
        raise
    write_files(out, files, "discover", outdated=FILES)


def _pictures(
    heading: Mapping[str, str], view: View, table: Table, graph: ExplainedGraph, returns: str, behind_factors: list[str]
) -> dict[str, str | bytes]:
    names, edges, notes = [str(name) for name in table.names], with_evidence(graph, returns), list(graph.notes)
    visible = view.edges_of(edges)
    drawn = names if view.around is None else sorted(map(str, markov_blanket(visible, view.around)))
    if (lettering := choose_lettering(drawn)).note:
        note(lettering.note)
        notes.append(lettering.note)
    picture = draw(drawn, visible, lettering, behind_factors)
    page = discovery_page(heading, view, table, notes, graph, edges, picture)
    return dict(zip(_PICTURES, (picture.png(), picture.svg, page), strict=True))


def _tables(
    names: list[str], behind_factors: list[str], graph: ExplainedGraph, returns: str, resampled: pd.DataFrame | None
) -> dict[str, str | bytes]:
    printed = every = as_printed(graph, returns)
    if graph.pag is not None:
        every = with_evidence(graph, returns).drop(columns=[*EVIDENCE, *FREQUENCIES], errors="ignore")
    every = over_all_lags(every) if "lag" in every else every
    files: dict[str, str | bytes] = {
        "edges.csv": graph_files.edge_csv(printed),
        "adjacency.csv": graph_files.adjacency_csv(names, every),
        "graph.graphml": graph_files.graphml(names, every, behind_factors),
        "graph.dot": graph_files.dot(names, every, behind_factors),
        "graph.dagitty": graph_files.dagitty(names, every, behind_factors),
    }
    if resampled is not None:
        files["bootstrap.csv"] = graph_files.edge_csv(resampled)
    if has_evidence(graph.edge_table):
        evidence = shown(direct(graph.edge_table), "lag" in printed, more=EVIDENCE)
        signs = pd.Series([None if np.isnan(sign) else int(sign) for sign in evidence["sign"]], dtype=object)
        files["evidence.csv"] = graph_files.edge_csv(evidence.assign(sign=signs))
    if graph.pag is not None:
        groups = [(place + 1, name) for place, group in enumerate(graph.confounded) for name in group]
        files["confounded.csv"] = graph_files.edge_csv(pd.DataFrame(groups, columns=["group", "column"]))
    if questions := questions_on(graph.edge_table):
        files["knowledge_to_fill_in.yaml"] = knowledge_to_fill_in(names, questions)
    return files
