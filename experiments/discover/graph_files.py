"""Graphs as files: an edge list, an adjacency matrix, GraphML, DOT and dagitty's form. Each can be read back.

The edges of a PAG have the column `marks`, and every format keeps them.
"""

import io
import re
from collections.abc import Sequence

import pandas as pd

from glide.files.graph_matrices import CORNER_OF_MARKS
from glide.files.spreadsheet import to_csv

_PCALG_CODE = {"o": 1, "<": 2, ">": 2, "-": 3}
_DAGITTY_MARKS = {"-->": "->", "---": "--"}
_DOT_SHAPE = {"o": "odot", "<": "normal", ">": "normal", "-": "none"}


def edge_csv(edges: pd.DataFrame) -> str:
    rows = (
        [str(value).lower() if isinstance(value, bool) else None if pd.isna(value) else value for value in row]
        for row in edges.to_dict("split")["data"]
    )
    return to_csv([list(edges.columns), *rows])


def adjacency_csv(names: Sequence[str], edges: pd.DataFrame) -> str:
    """Row causes column. For a PAG, an entry is pcalg's code of the mark at its column."""
    if "marks" in edges:
        codes = {(edge.cause, edge.effect): _PCALG_CODE[edge.marks[-1]] for edge in edges.itertuples()}
        codes |= {(edge.effect, edge.cause): _PCALG_CODE[edge.marks[0]] for edge in edges.itertuples()}
        return to_csv(
            [[CORNER_OF_MARKS, *names], *([row, *(codes.get((row, name), 0) for name in names)] for row in names)]
        )
    arrows = set(zip(edges["cause"], edges["effect"], strict=True))
    return to_csv([["", *names], *([cause, *(int((cause, effect) in arrows) for effect in names)] for cause in names)])


def graphml(names: Sequence[str], edges: pd.DataFrame, behind_factors: Sequence[str] = ()) -> bytes:
    import networkx

    graph, buffer = networkx.DiGraph(), io.BytesIO()
    graph.add_nodes_from(names)
    graph.add_nodes_from(behind_factors, behind_hidden_factors=True)
    graph.add_edges_from((edge.pop("cause"), edge.pop("effect"), edge) for edge in edges.to_dict("records"))
    networkx.write_graphml(graph, buffer)
    return buffer.getvalue()


def _quoted(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'


def dagitty(names: Sequence[str], edges: pd.DataFrame, behind_factors: Sequence[str] = ()) -> str:
    """An edge whose direction is not determined has none, which makes the graph a `pdag`."""

    def quoted(name: str) -> str:
        """A space follows the two names that dagitty reserves, and a backslash, which it cannot escape."""
        return '"' + name.replace('"', '\\"') + (" " if name.endswith("\\") or name in ("graph", "node") else "") + '"'

    if "marks" in edges:
        kind, marks = "pag", [_DAGITTY_MARKS.get(ends, ends.replace("o", "@")) for ends in edges["marks"]]
    else:
        kind, marks = (
            "dag" if edges["determined"].all() else "pdag",
            edges["determined"].map({True: "->", False: "--"}).tolist(),
        )
    joined = (
        f"{quoted(edge.cause)} {mark} {quoted(edge.effect)}"
        for edge, mark in zip(edges.itertuples(), marks, strict=True)
        if edge.cause != edge.effect
    )
    factors = "hidden factors"
    while factors in names:
        factors += "'"
    hidden = [f"{quoted(factors)} -> {quoted(name)}" for name in behind_factors]
    latent = [f"{quoted(factors)} [latent]"] if hidden else []
    return "\n".join([f"{kind} {{", *map(quoted, names), *latent, *joined, *hidden, "}\n"])


def dot(names: Sequence[str], edges: pd.DataFrame, behind_factors: Sequence[str] = ()) -> str:
    # Graphviz reads &amp; and its like in labels.
    lines = [f"  {_quoted(name)} [label={_quoted(name.replace('&', '&amp;'))}];" for name in names]
    lines += [f'  {_quoted(name)} [peripheries=2, tooltip="behind hidden factors"];' for name in behind_factors]
    for edge in edges.itertuples():
        look = "" if edge.determined else " [dir=none, style=dashed]"
        if "marks" in edges:
            look = f" [dir=both, arrowtail={_DOT_SHAPE[edge.marks[0]]}, arrowhead={_DOT_SHAPE[edge.marks[-1]]}]"
        look += f' [label="lag {edge.lags}"]' if "lags" in edges else ""
        lines.append(f"  {_quoted(edge.cause)} -> {_quoted(edge.effect)}{look};")
    return "\n".join(["digraph {", *lines, "}\n"])
