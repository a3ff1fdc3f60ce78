"""The files of `discover --out`."""

from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from experiments.config.methods import MethodConfig
from experiments.discover.picture import draw
from experiments.files import edges as edge_files
from experiments.files.atomic import write_atomically
from experiments.report.canvas import render
from experiments.report.page import data_url, render_page
from experiments.report.tables import Cell, Table

FILES = (
    *("edges.csv", "adjacency.csv", "graph.graphml", "graph.dot", "graph.png", "graph.svg", "report.html"),
    "bootstrap.csv",
)


def _assumptions(config: MethodConfig) -> str:
    hidden = "that hidden common causes are allowed for" if config.returns == "pag" else None
    return (
        "This graph assumes that the rows are independent observations, that nothing causes itself through a loop, "
        f"and {hidden or 'that no unmeasured variable causes two of the measured ones'}. "
        "It also assumes that every real effect shows in the data in a form that the method can detect, so treat its "
        "edges as hypotheses to test and not as proof."
    )


def write_outputs(
    out: Path,
    sources: str,
    config: MethodConfig,
    types: dict[Hashable, str],
    notes: list[str],
    edges: pd.DataFrame,
    resampled: pd.DataFrame | None,
) -> None:
    names = [str(name) for name in types]
    figure = draw(names, edges)
    png = render(figure, "png")

    def cell(value: object) -> Cell:
        text = ("yes" if value else "no") if isinstance(value, bool) else str(value)
        return Cell(text, value if isinstance(value, float) else None)

    header = [str(column).replace("_", " ").capitalize() for column in edges.columns]
    page = render_page(
        "discovery.html",
        sources=sources,
        method=config.label,
        assumptions=_assumptions(config),
        notes=notes,
        picture=data_url(png, "image/png"),
        width=round(96 * figure.get_figwidth()),
        edges=Table(
            "edges", f"{len(edges)} edges", header, [list(map(cell, row)) for row in edges.to_dict("split")["data"]]
        ),
        columns=Table("columns", "Columns", ["Name", "Read as"], [list(map(cell, item)) for item in types.items()]),
    )
    contents = (
        edge_files.edge_csv(edges),
        edge_files.adjacency_csv(names, edges),
        edge_files.graphml(names, edges),
        edge_files.dot(names, edges),
        png,
        render(figure, "svg"),
        page,
        None if resampled is None else edge_files.edge_csv(resampled),
    )
    for name, content in zip(FILES, contents, strict=True):
        if content is not None:
            write_atomically(out / name, content)
