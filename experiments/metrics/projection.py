"""The true PAG of a data set with hidden nodes."""

from datagen.spec import Dataset
from glide.graph import Edge, Graph
from glide.metrics.truth import pag_among_measured


def true_pag(dataset: Dataset) -> tuple[Edge, ...] | None:
    size, hidden, pag = len(dataset.truth.names), dataset.hidden, dataset.pag
    if hidden is not None and hidden.has_pag:
        nodes = range(max([size - 1, *map(max, hidden.arrows)]) + 1)
        pag = pag_among_measured(Graph.from_arrows(nodes, hidden.arrows), size)
    return None if pag is None else pag.edges
