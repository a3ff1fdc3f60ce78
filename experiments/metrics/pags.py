"""Metrics for a truth with hidden nodes: the marks of its PAG, and whether a claimed cause is one."""

from collections.abc import Callable

import numpy as np

from baselines.adapters.columns import edges_of_marks
from datagen.spec import Dataset
from experiments.metrics.commitments import share
from experiments.metrics.comparison import Comparison
from glide.graph import DIRECTED, Edge, Graph, Pair

MOST_NODES_FOR_PAG = 500  # the projection tests every pair


def true_pag(dataset: Dataset) -> tuple[Edge, ...] | None:
    size, hidden = len(dataset.truth.names), dataset.hidden
    if hidden is None or not hidden.has_pag or size > MOST_NODES_FOR_PAG:
        return None
    from andrey import GraphStructure
    from andrey.data.latent import marginal

    causes, effects = np.array(hidden.arrows, dtype=int).reshape(-1, 2).T
    marks = np.zeros((max([size - 1, *causes, *effects]) + 1,) * 2, dtype=np.int8)
    marks[causes, effects], marks[effects, causes] = 1, 2
    whole = GraphStructure.from_numpy(marks, kind="dag", node_types=(np.arange(len(marks)) >= size).astype(np.int8))
    return Graph.from_edges(dataset.truth.names, edges_of_marks(marginal(whole, "pag").to_numpy())).edges


def adjacencies(pag: Graph) -> set[Pair]:
    return {(min(i, j), max(i, j)) for i, j, _ in pag.edges}


def arrowheads(pag: Graph) -> set[Pair]:
    return _ends(pag, "<>")


def tails(pag: Graph) -> set[Pair]:
    return _ends(pag, "-")


def _ends(pag: Graph, wanted: str) -> set[Pair]:
    """Each pair `(a, b)` whose edge has one of these marks at b."""
    return {
        end for i, j, marks in pag.edges for end, mark in (((j, i), marks[0]), ((i, j), marks[-1])) if mark in wanted
    }


def agreement(parts: Callable[[Graph], set[Pair]], measure: str, graphs: Comparison) -> float | None:
    """`measure` is "precision", "recall" or "f1"."""
    if graphs.true_pag is None:
        return None
    true, found = parts(graphs.true_pag), parts(graphs.found_pag)
    whole = {"precision": 2 * len(found), "recall": 2 * len(true), "f1": len(found) + len(true)}[measure]
    return share(2 * len(true & found), whole)


def _claims(graphs: Comparison) -> set[Pair]:
    """The arrows of which a method says that one end causes the other. `o->` says less."""
    with_tail = {(i, j) for i, j, marks in graphs.found_pag.edges if marks == DIRECTED}
    return with_tail if graphs.determined is None else with_tail & set(graphs.determined)


def true_claims(graphs: Comparison) -> float | None:
    """A cause may act by way of other nodes, hidden or not."""
    whole = graphs.whole or graphs.truth
    directed, claims = whole.to_igraph(), _claims(graphs)
    effects = {cause: set(directed.subcomponent(cause, "out")) for cause, _ in claims}
    return share(sum(effect in effects[cause] for cause, effect in claims), len(claims))
