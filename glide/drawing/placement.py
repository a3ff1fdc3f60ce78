"""Lays out boxes in layers, causes above their effects, and routes the edges around them. Lengths are in inches.

Graphviz's `dot` does the work. It is given numbers and sizes alone, and never a user's text. A graph that would
take it minutes, in which nothing can stop it, is laid out on a grid with straight edges.
"""

from collections.abc import Sequence
from typing import NamedTuple

import networkx
import numpy as np
import pygraphviz
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

_POINTS_IN_INCH = 72
_BETWEEN_BOXES, _BETWEEN_LAYERS = 0.22, 0.5
_EDGES_IN_USUAL_GAP = 60  # with more, the layers move apart, or their edges would run nearly level
# Beyond this many edges, dot's last improvements take minutes and are hardly seen.
_EDGES_WITH_FULL_EFFORT = 150
_LESS_EFFORT = {"nslimit": 1, "mclimit": 0.5}
_MOST_CROSSED_LAYERS = 5000  # by all edges together, for which dot takes a few seconds


class Placement(NamedTuple):
    centres: np.ndarray  # from the top left corner
    routes: list[np.ndarray]  # of each arrow: a point on its cause's box, and then three for each cubic Bézier curve


def place(boxes: np.ndarray, arrows: Sequence[tuple[int, int]], label_width: float = 0.0) -> Placement:
    """`boxes` has the width and height of each node."""
    graph = networkx.empty_graph(len(boxes), networkx.DiGraph)
    graph.add_edges_from(arrows)
    if _crossed_layers(graph) > _MOST_CROSSED_LAYERS:
        return _on_a_grid(boxes, graph, arrows)
    return _in_layers(boxes, arrows, label_width)


def _crossed_layers(graph: networkx.DiGraph) -> int:
    """dot makes a node of its own for each layer that an edge crosses. Like dot, this breaks cycles depth first."""
    layer: dict[int, int] = {}
    for node in reversed(list(networkx.dfs_postorder_nodes(graph))):
        layer[node] = 1 + max((layer.get(cause, 0) for cause in graph.predecessors(node)), default=0)
    return sum(abs(layer[effect] - layer[cause]) for cause, effect in graph.edges)


def _on_a_grid(boxes: np.ndarray, graph: networkx.DiGraph, arrows: Sequence[tuple[int, int]]) -> Placement:
    """Each node takes the cell that is nearest to its place in a spring layout."""
    side = int(np.ceil(np.sqrt(1.5 * len(boxes))))
    cells = np.indices((side, side)).reshape(2, -1).T
    sprung = np.array(list(networkx.spring_layout(graph.to_undirected(), seed=0).values()))
    wanted = sprung.argsort(axis=0).argsort(axis=0) * side / len(boxes)
    chosen = cells[linear_sum_assignment(cdist(wanted, cells, "sqeuclidean"))[1]]
    centres = (chosen - chosen.min(axis=0) + 0.5) * (boxes.max(axis=0) + _BETWEEN_LAYERS)

    def on_border(node: int, towards: int) -> np.ndarray:
        way = centres[towards] - centres[node]
        return centres[node] + way / np.abs(2 * way / boxes[node]).max()

    return Placement(centres, [np.linspace(on_border(i, j), on_border(j, i), 4) for i, j in arrows])


def _in_layers(boxes: np.ndarray, arrows: Sequence[tuple[int, int]], label_width: float) -> Placement:
    """Connected parts are laid out alone, and then packed."""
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
