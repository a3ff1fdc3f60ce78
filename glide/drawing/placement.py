"""Lays out boxes in layers, causes above their effects, and routes the edges around them. Lengths are in inches.

Graphviz's `dot` does the work. It is given numbers and sizes alone, and never a user's text.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pygraphviz

_POINTS_IN_INCH = 72
_BETWEEN_BOXES, _BETWEEN_LAYERS = 0.22, 0.5
_EDGES_IN_USUAL_GAP = 60  # with more, the layers move apart, or their edges would run nearly level
# Beyond this many edges, dot's last improvements take minutes and are hardly seen.
_EDGES_WITH_FULL_EFFORT = 150
_LESS_EFFORT = {"nslimit": 1, "mclimit": 0.5}


class Placement(NamedTuple):
    centres: np.ndarray  # from the top left corner
    routes: list[np.ndarray]  # of each arrow: a point on its cause's box, and then three for each cubic Bézier curve


def place(boxes: np.ndarray, arrows: Sequence[tuple[int, int]], label_width: float = 0.0) -> Placement:
    """`boxes` has the width and height of each node. Connected parts are laid out alone, and then packed."""
    graph = pygraphviz.AGraph(directed=True, strict=False)
    between_layers = _BETWEEN_LAYERS * max(1, len(arrows) / _EDGES_IN_USUAL_GAP) ** 0.7 + label_width
    graph.graph_attr.update(nodesep=_BETWEEN_BOXES + label_width, ranksep=between_layers, pack=14)
    graph.graph_attr.update(_LESS_EFFORT if len(arrows) > _EDGES_WITH_FULL_EFFORT else {})
    for node, (width, height) in enumerate(boxes.tolist()):
        graph.add_node(node, shape="box", label="", fixedsize="true", width=width, height=height)
    for key, arrow in enumerate(arrows):
        graph.add_edge(*arrow, key=f"e{key}", dir="none")
    graph.layout("dot")

    def points(placed: pygraphviz.Node | pygraphviz.Edge) -> np.ndarray:
        pairs = [pair.split(",") for pair in placed.attr["pos"].replace("\\", "").split(";")[0].split()]
        return np.array(pairs, dtype=float) * (1, -1) / _POINTS_IN_INCH

    centres = np.concatenate([points(graph.get_node(node)) for node in range(len(boxes))])
    routes = [points(graph.get_edge(*arrow, key=f"e{key}")) for key, arrow in enumerate(arrows)]
    corner = np.concatenate([centres - boxes / 2, *routes]).min(axis=0)
    return Placement(centres - corner, [route - corner for route in routes])
