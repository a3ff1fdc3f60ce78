"""A picture of a graph. The page grows with the graph, so that labels keep their size."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any

import igraph
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch

from experiments.discover.lettering import Lettering, width_of
from experiments.discover.placement import place
from experiments.report.style import BLUE, RED

MOST_NODES = 400
_POINTS = 10
_CAPTION = "Arrow: the direction is determined.   Dashed line: it is not."
_OF_EVIDENCE = "\nThicker: stronger.   Paler: less sure.   + or −: the sign of the effect."
_OF_PAG = (
    "Arrowhead: that node is no cause of the other.   Plain end: it is one.\n"
    "Circle: the data leaves that open.   Two heads: a hidden common cause."
)
_RADIUS, _BEND, _ROOM_FOR_LAGS = 0.045, 0.25, 1.5
_SIGNS = {1: "+", -1: "−"}
_CIRCLE: dict[str, Any] = {"facecolor": "white", "edgecolor": "0.25", "zorder": 2.5}
_BEHIND_SIGN = {"boxstyle": "round,pad=0.05", "facecolor": "white", "edgecolor": "none"}


def _nodes_to_draw(names: Sequence[str], edges: pd.DataFrame) -> list[str]:
    """All or, of a huge graph, those nearest to its best-connected nodes."""
    if len(names) <= MOST_NODES:
        return sorted(names)
    graph = igraph.Graph.TupleList(zip(edges["cause"], edges["effect"], strict=True))
    chosen: dict[str, None] = {}
    for name, _ in Counter([*edges["cause"], *edges["effect"]]).most_common():
        if name not in chosen and len(chosen) < MOST_NODES:
            chosen |= dict.fromkeys(graph.vs[graph.bfs(graph.vs.find(name=name).index)[0]]["name"])
    return sorted([*chosen][:MOST_NODES] or names[:MOST_NODES])


def _beside(centre: np.ndarray, box: np.ndarray, towards: np.ndarray) -> tuple[float, float]:
    """The centre of a circle that touches the box where the line leaves it."""
    way = (towards - centre) / np.linalg.norm(towards - centre)
    x, y = centre + way * (1 / np.max(np.abs(way) / (box / 2)) + _RADIUS)
    return x, y


def draw(names: Sequence[str], edges: pd.DataFrame, lettering: Lettering, behind_factors: Sequence[str] = ()) -> Figure:
    shown = _nodes_to_draw(names, edges)
    node = {name: i for i, name in enumerate(shown)}
    drawn = [edge for edge in edges.itertuples() if {edge.cause, edge.effect} <= node.keys()]
    pairs, has_evidence = [(node[edge.cause], node[edge.effect]) for edge in drawn], "strength" in edges
    labels = [
        textwrap.wrap(lettering.numbers.get(name, name), 16, max_lines=3, placeholder="…") or [""] for name in shown
    ]
    boxes = np.array([(0.095 * max(map(width_of, lines)) + 0.16, 0.17 * len(lines) + 0.1) for lines in labels])
    centres = place(len(shown), [(i, j) for i, j in pairs if i != j], boxes)
    centres *= _ROOM_FOR_LAGS if "lags" in edges else 1
    width, height = np.maximum((centres + boxes / 2).max(axis=0), (4.6, 0))

    figure = Figure(figsize=(width + 0.4, height + 1.2))
    page = figure.add_axes((0, 0, 1, 1), xlim=(-0.2, width + 0.2), ylim=(height + 1.0, -0.2))
    page.set_axis_off()
    patches, joined = [], set(pairs)
    for name, centre, box, lines in zip(shown, centres, boxes, labels, strict=True):
        fill = "#FBE8C8" if name in behind_factors else "#EAF3FA"
        look = {"boxstyle": "round,pad=0,rounding_size=0.06", "facecolor": fill, "edgecolor": BLUE, "zorder": 2}
        patches.append(page.add_patch(FancyBboxPatch(centre - box / 2, *box, linewidth=0.8, **look)))  # type: ignore[arg-type]
        page.text(
            *centre,
            "\n".join(lines),
            ha="center",
            va="center",
            size=_POINTS,
            family=lettering.fonts,
            parse_math=False,
            zorder=3,
        )  # type: ignore[call-arg]
    for (i, j), edge in zip(pairs, drawn, strict=True):
        if i == j:
            corner = centres[i] + boxes[i] / 2 * (1, -1)
            page.text(*corner, f"↺{edge.lags}", size=8, color=BLUE, zorder=3)  # type: ignore[call-arg]
            continue
        # Two arrows between one pair bend apart.
        bend = _BEND * ((j, i) in joined)
        middle = 0.45 * centres[i] + 0.55 * centres[j] + bend / 2 * (centres[j] - centres[i])[::-1] * (-1, 1)
        label = f"lag {edge.lags}" if "lags" in edges else ""
        look = (
            {"arrowstyle": "-|>", "color": "0.25"} if edge.determined else {"arrowstyle": "-", "color": RED, "ls": "--"}
        )
        if "marks" in edges:
            look = {"arrowstyle": "<|" * (edge.marks[0] == "<") + "-" + "|>" * (edge.marks[-1] == ">"), "color": "0.25"}
            for end, other, mark in ((i, j, edge.marks[0]), (j, i, edge.marks[-1])):
                if mark == "o":
                    page.add_patch(Circle(_beside(centres[end], boxes[end], centres[other]), _RADIUS, **_CIRCLE))
        if has_evidence:
            look |= {"linewidth": 0.5 + 2.5 * edge.strength, "alpha": 0.25 + 0.75 * edge.edge_confidence**2}
            label = f"{_SIGNS.get(edge.sign, '')} {label}".strip()
        if label:
            page.text(*middle, label, ha="center", va="center", size=8, zorder=1.5, bbox=_BEHIND_SIGN)  # type: ignore[call-arg]
        ends = {
            "patchA": patches[i],
            "patchB": patches[j],
            "shrinkA": 0,
            "shrinkB": 1,
            "connectionstyle": f"arc3,rad={bend}",
        }
        page.add_patch(FancyArrowPatch(centres[i], centres[j], mutation_scale=13, **ends, **look))  # type: ignore[arg-type]
    part = f"\nOnly {len(shown)} of the {len(names)} nodes are drawn." if len(shown) < len(names) else ""
    part += "\n↺: the lags at which a column depends on its own past." * ("lags" in edges)
    part += "\nOrange: hidden factors are behind this column." * bool(behind_factors)
    part += "\nThe notes of report.html say which name each number stands for." * bool(lettering.numbers)
    page.text(
        0,
        height + 0.2,
        (_OF_PAG if "marks" in edges else _CAPTION) + _OF_EVIDENCE * has_evidence + part,
        size=9,
        va="top",
        color="0.3",
    )
    return figure
