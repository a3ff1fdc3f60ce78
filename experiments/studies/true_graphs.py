"""The paper's statistics of true graphs."""

from collections import Counter
from typing import Any

import numpy as np

from datagen.datasets import true_graph
from datagen.spec import DataSpec
from glide.graph import Graph


def _degeneracy(neighbours: list[list[int]]) -> int:
    import networkx  # every plan imports this module

    return max(networkx.core_number(networkx.Graph(dict(enumerate(neighbours)))).values())


def _adjacent(dag: Graph) -> list[list[int]]:
    return [sorted(adjacent) for adjacent in dag.neighbours()]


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


def assumptions(spec: DataSpec, seed: int) -> dict[str, Any]:
    return shares_meeting_assumptions(true_graph(spec, seed))


def shares_meeting_assumptions(dag: Graph) -> dict[str, float]:
    """In percent. Theorem 1 assumes that no spouse of a node is its parent, and none is in the basis, here the sources.

    A spouse is another parent of one of the node's children. The theorem speaks only of nodes outside the basis.
    """
    parents, children = dag.parents(), dag.children()
    spouses = [{other for child in below for other in parents[child]} - {node} for node, below in enumerate(children)]
    no_parent = np.array([others.isdisjoint(causes) for others, causes in zip(spouses, parents, strict=True)])
    no_source = np.array([all(parents[spouse] for spouse in others) for others in spouses])
    is_effect = np.array([bool(causes) for causes in parents])
    meeting = {"no_parent": no_parent, "no_source": no_source, "both": no_parent & no_source}
    meeting["both_among_effects"] = meeting["both"][is_effect] if is_effect.any() else np.ones(1)
    return {name: 100 * float(flags.mean()) for name, flags in meeting.items()}
