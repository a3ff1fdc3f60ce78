"""Figures 4 and 5: worked examples of Algorithms 2 and 3, from the functions that GLIDE itself calls."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from datagen.networks import load_network
from experiments.paper.selection import Selection
from experiments.render.canvas import Sheet
from experiments.render.style import BLUE, ORANGE, RED
from experiments.render.widths import PAGE, Width
from glide.graph import Graph, Pair
from glide.traversal import distance_matrix

Places = Mapping[Any, tuple[float, float]]

_ACTIVE, _REMOVED, _TAKEN = "#BFDFF3", "0.88", "#F8D58A"
_ASIA_PLACES: Places = {
    "asia": (0, 3),
    "smoke": (1.5, 3),
    "tub": (0, 2),
    "lung": (1, 2),
    "bronc": (2, 2),
    "either": (0.5, 1),
    "xray": (0, 0),
    "dysp": (1.5, 0),
}
# X6 has the parents X2 and X4 and the children X3 and X7. X5 is its spouse, and X1 is outside its blanket.
_SMALL_ARROWS = ((1, 2), (2, 6), (4, 6), (6, 3), (6, 7), (5, 7))
_SMALL_PLACES: Places = {1: (0, 3), 2: (0, 2), 4: (2, 2), 6: (1, 1), 3: (0, 0), 7: (1.4, 0), 5: (2.4, 1)}
_SEARCHED = 6


class BasisStep(NamedTuple):
    taken: int
    remaining: set[int]  # before the step


def implied_dependence(dag: Graph) -> np.ndarray:
    """Two nodes depend on each other if they share an ancestor, where a node counts as its own."""
    reaches = np.isfinite(distance_matrix(dag.children(), range(len(dag.names)))).astype(int)
    return (reaches.T @ reaches > 0) & ~np.eye(len(reaches), dtype=bool)


def basis_steps(dependent: np.ndarray) -> list[BasisStep]:
    from glide.basis import find_basis

    steps, remaining = [], set(range(len(dependent)))
    for taken in find_basis(dependent, np.ones(len(dependent), dtype=bool)).tolist():
        steps.append(BasisStep(taken, remaining))
        remaining = remaining - {taken, *np.flatnonzero(dependent[taken]).tolist()}
    return steps


def basis_figure(_: Selection, width: Width) -> Figure:
    dag = load_network("asia").dag
    dependent, places = implied_dependence(dag), {i: _ASIA_PLACES[name] for i, name in enumerate(dag.names)}
    steps = basis_steps(dependent)
    states: list[tuple[str, list[int], set[int]]] = [("Start", [], steps[0].remaining)]
    for number, step in enumerate(steps, start=1):
        after = steps[number].remaining if number < len(steps) else set()
        states.append((f"Step {number}: {dag.names[step.taken]}", [earlier.taken for earlier in steps[:number]], after))
    sheet = Sheet(width, [1.9], len(states)) if width == PAGE else Sheet(width, [1.55] * len(states), 1)
    for panel, (title, basis, remaining) in zip(sheet.panels, states, strict=True):
        colours = {i: _TAKEN if i in basis else _ACTIVE if i in remaining else _REMOVED for i in places}
        _draw_graph(panel, places, dict(enumerate(map(str, dag.names))), colours, dag.arrows)
        for node in remaining:
            count = str(dependent[node].sum())
            panel.annotate(count, places[node], (16, 5), textcoords="offset points", color=RED, weight="bold")
        sheet.title_panel(panel, title)
    _explain_colours(sheet, {"remaining": _ACTIVE, "taken for the basis": _TAKEN, "removed": _REMOVED})
    return sheet.finish()


def example_sets() -> tuple[Graph, list[tuple[int, ...]], list[tuple[int, ...]]]:
    """The small graph, the plausible sets of one of its nodes, and those of a virtual node that is joined to all."""
    from glide.candidates import plausible_sets

    dag = Graph.from_arrows(range(len(_SMALL_PLACES) + 1), _SMALL_ARROWS)
    blankets = [set(blanket) for blanket in dag.markov_blankets()]
    # With the best-joined nodes first, sets share as much of their paths as they can.
    everyone = sorted(_SMALL_PLACES, key=lambda node: (-len(blankets[node]), node))
    return dag, plausible_sets(sorted(blankets[_SEARCHED]), blankets), plausible_sets(everyone, blankets)


def plausible_parents_figure(_: Selection, width: Width) -> Figure:
    dag, of_node, of_virtual = example_sets()
    blankets, names = dag.markov_blankets(), {node: f"X{node}" for node in range(len(dag.names))}
    sheet = Sheet(width, [1.8], 3) if width == PAGE else Sheet(width, [1.45] * 3, 1)
    first, second, third = sheet.panels
    colours = {node: _ACTIVE if node in blankets[_SEARCHED] else _REMOVED for node in _SMALL_PLACES}
    _draw_graph(first, _SMALL_PLACES, names, colours | {_SEARCHED: _TAKEN}, dag.arrows)
    adjacent, dashes = dag.neighbours(), {"color": ORANGE, "linestyle": "--"}
    for i, j in ((i, j) for i, blanket in enumerate(blankets) for j in blanket if i < j and j not in adjacent[i]):
        first.plot(*np.transpose([_SMALL_PLACES[i], _SMALL_PLACES[j]]), **dashes)  # type: ignore[arg-type]
    _draw_tree(second, _SEARCHED, of_node, names)
    _draw_tree(third, 0, of_virtual, names)
    titles = (f"(a) Markov blanket of X{_SEARCHED}", f"(b) Plausible parents of X{_SEARCHED}", "(c) From a virtual X0")
    for panel, title in zip(sheet.panels, titles, strict=True):
        sheet.title_panel(panel, title)
    _explain_colours(sheet, {"root of the search": _TAKEN, "in its blanket": _ACTIVE, "outside it": _REMOVED})
    sheet.legend["spouses"] = dashes
    return sheet.finish()


def _draw_tree(panel: Axes, root: int, sets: Sequence[tuple[int, ...]], names: Mapping[int, str]) -> None:
    """A node of the tree is the path that leads to it. The leaves lie side by side, and a parent above their middle."""
    leaves = sorted((root, *members) for members in sets)
    paths = {leaf[:length] for leaf in leaves for length in range(1, len(leaf) + 1)}
    places = {
        path: (float(np.mean([x for x, leaf in enumerate(leaves) if leaf[: len(path)] == path])), -float(len(path)))
        for path in sorted(paths)
    }
    colours = {path: _ACTIVE if len(path) > 1 else _TAKEN for path in places}
    branches = [(path[:-1], path) for path in places if len(path) > 1]
    _draw_graph(panel, places, {path: names[path[-1]] for path in places}, colours, branches, head="-")


def _draw_graph(
    panel: Axes,
    places: Places,
    names: Mapping[Any, str],
    colours: Mapping[Any, str],
    arrows: Iterable[Pair | tuple[Any, Any]],
    head: str = "-|>",
) -> None:
    outlines = {}
    for node, place in places.items():
        is_taken = colours[node] == _TAKEN  # its heavy outline shows in grey too
        edge = {"edgecolor": "black" if is_taken else "0.7" if colours[node] == _REMOVED else BLUE}
        box = {"boxstyle": "round,pad=0.3", "facecolor": colours[node], "linewidth": 1.2 if is_taken else 0.6} | edge
        outlines[node] = panel.text(*place, names[node], ha="center", va="center", bbox=box).get_bbox_patch()
    for cause, effect in arrows:
        ends = {"patchA": outlines[cause], "patchB": outlines[effect], "shrinkA": 0, "shrinkB": 0.5}
        line = {"arrowstyle": head, "color": "0.25", "linewidth": 0.7, "mutation_scale": 7}
        panel.annotate("", places[effect], places[cause], arrowprops=line | ends, zorder=4)
    (left, bottom), (right, top) = np.min(list(places.values()), axis=0), np.max(list(places.values()), axis=0)
    panel.set(xlim=(left - 0.45, right + 0.55), ylim=(bottom - 0.3, top + 0.35))
    panel.set_axis_off()


def _explain_colours(sheet: Sheet, colours: Mapping[str, str]) -> None:
    for label, colour in colours.items():
        edge = "black" if colour == _TAKEN else "0.7" if colour == _REMOVED else BLUE
        sheet.legend[label] = {"marker": "s", "markersize": 7, "linestyle": "none", "color": colour, "mec": edge}
