"""The paper's statistics of true graphs."""

from collections import Counter
from typing import Any

import igraph

from datagen.datasets import true_graph
from datagen.spec import DataSpec
from glide.graph import Graph


def _degeneracy(neighbours: list[list[int]]) -> int:
    edges = [(i, j) for i, adjacent in enumerate(neighbours) for j in adjacent if i < j]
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
        name: sorted(Counter(len(cliques(offered, blanket_of)) for offered in members).items())
        for name, members in (("with_spouses", blankets), ("without_spouses", _adjacent(dag)))
    }
