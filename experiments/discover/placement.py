"""Places labelled boxes on a page so that none overlap. Lengths are in inches.

igraph lays out the nodes, but as points: it knows nothing of their boxes. Graphviz does, but pip cannot install it.
"""

import igraph
import numpy as np

_MARGIN = 0.22  # between boxes, enough for an arrowhead
_MOST_ON_CIRCLE = 16


def place(size: int, arrows: list[tuple[int, int]], boxes: np.ndarray) -> np.ndarray:
    """The centre of each box, given its width and height. Connected parts are laid out alone, then packed in rows."""
    graph = igraph.Graph(size, arrows)
    parts = sorted(graph.connected_components(), key=len, reverse=True)
    centres, extents = np.zeros((size, 2)), []
    for nodes in parts:
        placed = _separate(_lay_out(graph.induced_subgraph(nodes), boxes[nodes]), boxes[nodes] + _MARGIN)
        centres[nodes] = placed - (placed - boxes[nodes] / 2).min(axis=0)
        extents.append((centres[nodes] + boxes[nodes] / 2).max(axis=0) + 2 * _MARGIN)
    width = max(max(extent[0] for extent in extents), 1.2 * np.sqrt(np.prod(extents, axis=1).sum()), 5)
    left = top = row_height = 0.0
    for nodes, (part_width, part_height) in zip(parts, extents, strict=True):
        if left + part_width > width:
            left, top, row_height = 0.0, top + row_height, 0.0
        centres[nodes] += left, top
        left, row_height = left + part_width, max(row_height, part_height)
    return centres


def _lay_out(part: igraph.Graph, boxes: np.ndarray) -> np.ndarray:
    count, spacing = part.vcount(), 0.55 + 0.7 * boxes[:, 0].mean()
    if count == 3 or (count <= _MOST_ON_CIRCLE and part.ecount() > 1.2 * count):
        # No edge of a small dense graph can then run behind a third node.
        angles = 2 * np.pi * np.argsort(part.dfs(0)[0]) / count
        return np.column_stack([1.25 * np.sin(angles), -np.cos(angles)]) * max(1.8, spacing * count / 4.5)
    if count == 1:
        return np.zeros((1, 2))
    start = np.random.default_rng(0).standard_normal((count, 2))
    if count > 3:
        # Classical scaling gives the spring model an untangled start.
        start = 0.05 * start + np.array(part.layout_mds().coords)
    points = np.array(part.layout_kamada_kawai(seed=start.tolist(), maxiter=200 * count).coords)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    ends = points[np.array(part.get_edgelist())]
    by_edges = spacing / np.median(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1))
    gaps = np.sort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, 1]
    # A crowded core needs more room than its edges ask for, or they would run behind other nodes.
    return points * np.clip(0.8 * spacing / max(np.median(gaps), 1e-9), by_edges, 4 * by_edges)


def _separate(centres: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Push overlapping boxes away from each other, and spread the whole while that is not enough."""
    needed = (boxes[:, None] + boxes) / 2
    centres = centres + 1e-3 * np.random.default_rng(0).standard_normal(centres.shape)
    for step in range(400):
        apart = centres[:, None] - centres
        overlap = np.maximum((needed - np.abs(apart)).min(axis=2), 0) * ~np.eye(len(centres), dtype=bool)
        if overlap.max() < 0.01:
            break
        push = 0.6 * overlap / np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        centres = (centres + (apart * push[:, :, None]).sum(axis=1)) * (1.01 if step > 30 else 1)
    return centres
