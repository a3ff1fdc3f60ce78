"""A picture of a graph. The page grows with the graph, so that labels keep their size."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib
import networkx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path

from glide.drawing.lettering import Lettering, in_lines, width_of
from glide.drawing.placement import place
from glide.edge_tables import among, over_all_lags

MOST_NODES = 500
_POINTS, _DOTS_IN_INCH, _MOST_DOTS = 10, 130, 40e6
_CAPTION = "Arrow: the direction is determined.   Dashed line: it is not."
_OF_EVIDENCE = "\nThicker: stronger.   Paler: less sure.   + or −: the sign of the effect."
_OF_PAG = (
    "Arrowhead: that node is no cause of the other.   Plain end: it is one.\n"
    "Circle: the data leaves that open.   Two heads: a hidden common cause."
)
_BLUE, _RED, _GREY = "#0072B2", "#D55E00", "0.25"
_RADIUS, _HEAD_LENGTH, _HEAD_WIDTH = 0.045, 0.13, 0.09
_WIDTH_OF_LAGS = 0.5
_SIGNS = {1: "+", -1: "−"}
_BEHIND_SIGN = {"boxstyle": "round,pad=0.05", "facecolor": "white", "edgecolor": "none"}


@dataclass(frozen=True)
class Picture:
    """In the SVG, each part of `nodes[i]` has an id that starts with `node-i-`, and of `edges[i]` with `edge-i-`."""

    figure: Figure
    nodes: list[str]
    edges: list[tuple[str, str]]

    def png(self) -> bytes:
        dots = min(_DOTS_IN_INCH, np.sqrt(_MOST_DOTS / self.figure.get_size_inches().prod()))
        return self._saved("png", dpi=min(dots, 30_000 / self.figure.get_size_inches().max()))

    @cached_property
    def svg(self) -> str:
        """Its letters are outlines, so it needs no font and holds no user's text."""
        return re.sub(r"\s*<!--.*?-->", "", self._saved("svg", metadata={"Date": None}).decode(), flags=re.DOTALL)

    def _saved(self, form: str, **options: Any) -> bytes:
        buffer = io.BytesIO()
        with warnings.catch_warnings(), matplotlib.rc_context({"svg.fonttype": "path", "svg.hashsalt": "glide"}):
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure.savefig(buffer, format=form, **options)
        return buffer.getvalue()


def draw(
    names: Sequence[str],
    edges: pd.DataFrame,
    lettering: Lettering,
    behind_factors: Sequence[str] = (),
    caption: str = "",
) -> Picture:
    """Edges with the columns `colour` and `dashes` are drawn so, and need a `caption` that explains them."""
    edges = over_all_lags(edges) if "lag" in edges else edges
    shown = _nodes_to_draw(names, edges)
    node = {name: i for i, name in enumerate(shown)}
    rows = among(edges, shown).sort_values(["cause", "effect"]).to_dict("records")
    drawn = [edge for edge in rows if edge["cause"] != edge["effect"]]
    labels = [in_lines(lettering.numbers.get(name, name)) for name in shown]
    for edge in rows:
        if edge["cause"] == edge["effect"]:
            labels[node[edge["cause"]]].append(f"↺ {edge.get('lags', '')}".strip())
    boxes = np.array([(0.095 * max(map(width_of, lines)) + 0.2, 0.17 * len(lines) + 0.12) for lines in labels])
    arrows = [(node[edge["cause"]], node[edge["effect"]]) for edge in drawn]
    # A hub needs room for the ends of its edges.
    degrees = np.bincount(np.array(arrows, dtype=int).ravel(), minlength=len(shown))
    boxes[:, 0] = np.maximum(boxes[:, 0], np.minimum(0.09 * degrees, 3))
    centres, routes = place(boxes, arrows, _WIDTH_OF_LAGS * ("lags" in edges))
    width, height = np.concatenate([centres + boxes / 2, *routes, [(4.8, 0)]]).max(axis=0)

    caption = caption or _caption(edges, len(shown), len(names), bool(behind_factors), lettering)
    below = 0.4 + 0.16 * (caption.count("\n") + 1)
    figure = Figure(figsize=(width + 0.4, height + 0.2 + below))
    page = figure.add_axes((0, 0, 1, 1), xlim=(-0.2, width + 0.2), ylim=(height + below, -0.2))
    page.set_axis_off()
    for i, (name, centre, box, lines) in enumerate(zip(shown, centres, boxes, labels, strict=True)):
        fill = "#FBE8C8" if name in behind_factors else "#EAF3FA"
        look = {"boxstyle": "round,pad=0,rounding_size=0.06", "facecolor": fill, "edgecolor": _BLUE, "linewidth": 0.8}
        page.add_artist(FancyBboxPatch(centre - box / 2, *box, zorder=2, gid=f"node-{i}-box", **look))  # type: ignore[arg-type]
        _write(page, centre, "\n".join(lines), size=_POINTS, family=lettering.fonts, zorder=3, gid=f"node-{i}-name")
    for i, (edge, route) in enumerate(zip(drawn, routes, strict=True)):
        _draw_edge(page, edge, route, f"edge-{i}")
    page.text(0, height + 0.25, caption, size=9, va="top", color="0.3")
    return Picture(figure, shown, [(edge["cause"], edge["effect"]) for edge in drawn])


def _nodes_to_draw(names: Sequence[str], edges: pd.DataFrame) -> list[str]:
    """All or, of a huge graph, those nearest to its best-connected nodes."""
    if len(names) <= MOST_NODES:
        return sorted(names)
    graph = networkx.Graph(zip(edges["cause"], edges["effect"], strict=True))
    chosen: dict[str, None] = {}
    for name, _ in Counter([*edges["cause"], *edges["effect"]]).most_common():
        if name not in chosen and len(chosen) < MOST_NODES:
            chosen |= dict.fromkeys(networkx.bfs_tree(graph, name))
    return sorted([*chosen][:MOST_NODES] or names[:MOST_NODES])


def _draw_edge(page: Axes, edge: dict[Any, Any], route: np.ndarray, name: str) -> None:
    marks = edge.get("marks", "-->" if edge["determined"] else "---")
    is_open = "marks" not in edge and not edge["determined"]
    # A hidden common cause has no evidence of its own.
    strength, confidence = (edge.get(key, np.nan) for key in ("strength", "edge_confidence"))
    look = {
        "color": edge.get("colour", _RED if is_open else _GREY),
        "alpha": 0.3 + 0.7 * np.nan_to_num(confidence, nan=1),
    }
    line = route.copy()
    for end, points, mark in ((0, route, marks[0]), (-1, route[::-1], marks[-1])):
        tip, away = points[0], _way_from(points)
        if mark == "o":
            circle = {"facecolor": "white", "edgecolor": _GREY, "zorder": 2.5, "gid": f"{name}-end{end}"}
            page.add_artist(Circle(tip + _RADIUS * away, _RADIUS, **circle))
        elif mark in "<>":
            base, side = tip + _HEAD_LENGTH * away, _HEAD_WIDTH / 2 * away[::-1] * (1, -1)
            page.add_artist(Polygon([tip, base + side, base - side], linewidth=0, gid=f"{name}-end{end}", **look))
            line[end] = tip + 0.9 * _HEAD_LENGTH * away
    path = Path(line, [Path.MOVETO, *[Path.CURVE4] * (len(line) - 1)])
    stroke = {"linewidth": 0.5 + 2.5 * np.nan_to_num(strength, nan=0.2), "linestyle": "--" if is_open else "-"}
    stroke |= {"linestyle": edge["dashes"]} if "dashes" in edge else {}
    page.add_artist(PathPatch(path, fill=False, gid=f"{name}-line", **stroke, **look))
    lags = f" lag {edge['lags']}" if "lags" in edge else ""
    if label := (_SIGNS.get(edge.get("sign", 0), "") + lags).strip():
        _write(page, _middle(route), label, size=8, zorder=1.5, bbox=_BEHIND_SIGN, gid=f"{name}-label")


def _way_from(points: np.ndarray) -> np.ndarray:
    """The direction in which a route leaves its first point."""
    lengths = np.linalg.norm(points - points[0], axis=1)
    first = np.argmax(lengths >= min(_HEAD_LENGTH / 2, lengths.max()))
    return (points[first] - points[0]) / max(lengths[first], 1e-9)


def _middle(route: np.ndarray) -> np.ndarray:
    curves = (len(route) - 1) // 3
    start = curves // 2 * 3
    return np.array([1, 3, 3, 1]) @ route[start : start + 4] / 8 if curves % 2 else route[start]


def _write(page: Axes, centre: np.ndarray, text: str, **look: Any) -> None:
    page.text(centre[0], centre[1], text, ha="center", va="center", parse_math=False, usetex=False, **look)


def _caption(edges: pd.DataFrame, drawn: int, nodes: int, has_factors: bool, lettering: Lettering) -> str:
    return (
        (_OF_PAG if "marks" in edges else _CAPTION)
        + _OF_EVIDENCE * ("strength" in edges)
        + (f"\nOnly {drawn} of the {nodes} nodes are drawn." if drawn < nodes else "")
        + ("\n↺: the lags at which a column depends on its own past." if "lags" in edges else "")
        + ("\nOrange: hidden factors are behind this column." if has_factors else "")
        + ("\nThe notes say which name each number stands for." if lettering.numbers else "")
    )
