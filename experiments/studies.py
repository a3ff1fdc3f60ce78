"""The paper's statistics of true graphs, and its illustration of priors. No method is fitted."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import igraph
import numpy as np

from datagen.datasets import DataSpec, generate, true_graph
from glide.graph import Graph
from glide.settings import Settings

_DRAWS_SHOWN = 1000


def _degeneracy(neighbours: list[list[int]]) -> int:
    edges = [(i, j) for i, own in enumerate(neighbours) for j in own if i < j]
    return max(igraph.Graph(len(neighbours), edges).coreness())


def _adjacent(dag: Graph) -> list[list[int]]:
    return dag.to_igraph().get_adjlist(mode="all")


def degeneracy(spec: DataSpec, seed: int) -> dict[str, Any]:
    """Of the graph that joins nodes in each other's blankets, whose cliques GLIDE lists."""
    dag = true_graph(spec, seed)
    return {"degeneracy": _degeneracy(dag.markov_blankets()), "skeleton_degeneracy": _degeneracy(_adjacent(dag))}


def plausible_sets(spec: DataSpec, seed: int) -> dict[str, Any]:
    """Pairs (number of sets, nodes with that many): from whole blankets as in the published runs, and from M*."""
    from glide.candidates import plausible_sets as cliques

    dag = true_graph(spec, seed)
    blankets = dag.markov_blankets()
    blanket_of = [set(blanket) for blanket in blankets]
    return {
        name: sorted(Counter(len(cliques(own, blanket_of)) for own in members).items())
        for name, members in (("with_spouses", blankets), ("without_spouses", _adjacent(dag)))
    }


def priors(spec: DataSpec, seed: int) -> dict[str, Any]:
    """For the first source with three values or, failing that, the first source cut into three equal widths."""
    from glide.priors import draw_weights, hull_points, representative_priors

    dataset = generate(spec, seed)
    sources = [dataset.table.iloc[:, i] for i, own in enumerate(dataset.truth.parents()) if not own]
    source = min(sources, key=lambda column: (column.nunique() != 3, str(column.name)))
    marginal = np.histogram(source.astype(float), bins=3)[0] / len(source)
    hull = hull_points(marginal, Settings.gamma)
    return {
        "gamma": Settings.gamma,
        "marginal": marginal.tolist(),
        "hull": hull.tolist(),
        "draws": (draw_weights(3, seed)[:_DRAWS_SHOWN] @ hull).round(4).tolist(),
        "centres": representative_priors(marginal, Settings.gamma, Settings.n_priors, seed).tolist(),
    }


STUDIES: dict[str, Callable[[DataSpec, int], dict[str, Any]]] = {
    "degeneracy": degeneracy,
    "plausible_sets": plausible_sets,
    "priors": priors,
}
