"""A stated truth over the nodes that were measured. It may have cycles, lags, open marks or hidden nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glide.errors import InputError
from glide.files.named_graph import NamedGraph, log
from glide.graph import DIRECTED, UNDIRECTED, Graph, edges_of_marks

MOST_NODES_FOR_PAG = 500  # the projection tests every pair


@dataclass(frozen=True)
class Truth:
    graph: Graph  # the direct edges over all lags, without loops; those of a class keep their marks
    whole: Graph | None = None  # with the hidden nodes, which come last
    pag: Graph | None = None  # if it states one
    lagged: list[tuple[int, int, int]] | None = None


def truth_over(stated: NamedGraph, measured: Sequence[str], source: object) -> Truth:
    """Its nodes that are not among `measured` are hidden."""
    place = {name: i for i, name in enumerate(dict.fromkeys([*measured, *stated.names]))}
    as_cycles, as_lines = (stated.to_graph(place, place, is_line) for is_line in (False, True))
    is_class = _without_loops(as_lines).is_cpdag() or any(marks != DIRECTED for *_, marks in as_cycles.edges)
    whole = _without_loops(as_lines if is_class else as_cycles)
    if is_class and as_lines != as_cycles:
        log.warning(
            "%s has pairs with an arrow each way, which are read as the undirected edges of a CPDAG. If they are "
            "feedback, list the edges with --> in a column `marks`.",
            source,
        )
    size, kinds = len(measured), {marks for *_, marks in whole.edges}
    lagged = [(i, j, lag) for i, j, lag, _ in as_cycles.lagged or () if max(i, j) < size] if stated.has_lags else None
    if len(place) > size:
        if kinds - {DIRECTED}:
            raise InputError(
                f"{source} has the hidden node {list(place)[size]!r} and edges without a direction, so the graph of "
                "the other nodes is not known. Direct the edges, or leave that node out."
            )
        return Truth(among_measured(whole, size), whole, lagged=lagged)
    if kinds <= {DIRECTED, UNDIRECTED}:
        return Truth(whole, lagged=lagged)
    return Truth(without_hidden_causes(whole), pag=whole, lagged=lagged)


def _without_loops(graph: Graph) -> Graph:
    return Graph.from_edges(graph.names, (edge for edge in graph.edges if edge[0] != edge[1]))


def without_hidden_causes(graph: Graph) -> Graph:
    """`<->` says that there is no direct edge, which with hidden nodes may be just right."""
    return Graph(graph.names, tuple(edge for edge in graph.edges if edge[2] != "<->"), scores=graph.scores)


def among_measured(whole: Graph, size: int) -> Graph:
    """Among the first `size` nodes, a cause is direct if it acts by way of none but hidden nodes."""
    parents, arrows = whole.parents(), []
    for effect in range(size):
        causes, waiting = set(), list(parents[effect])
        while waiting:
            if (node := waiting.pop()) not in causes:
                causes.add(node)
                waiting += parents[node] if node >= size else []
        arrows += [(cause, effect) for cause in causes if cause < size and cause != effect]
    return Graph.from_arrows(whole.names[:size], arrows)


def pag_among_measured(whole: Graph, size: int) -> Graph | None:
    if size > MOST_NODES_FOR_PAG or not whole.is_dag():
        return None
    from andrey import GraphStructure
    from andrey.data.latent import marginal

    adjacency, is_hidden = whole.adjacency(), (np.arange(len(whole.names)) >= size).astype(np.int8)
    structure = GraphStructure.from_numpy(adjacency + 2 * adjacency.T, kind="dag", node_types=is_hidden)
    return Graph.from_edges(whole.names[:size], edges_of_marks(marginal(structure, "pag").to_numpy()))
