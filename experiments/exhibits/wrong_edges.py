"""The picture of a stored graph, in which the wrong edges stand out."""

from typing import TYPE_CHECKING

import pandas as pd

from experiments.store.graphs import graphs_of
from experiments.store.record import Record
from glide.graph import Edge
from glide.metrics import as_scored
from glide.metrics.comparison import Comparison
from glide.metrics.edges import wrong_edges

if TYPE_CHECKING:
    from glide.drawing.picture import Picture

_MOST_NODES_DRAWN = 60
_LOOKS = {
    "right": ("0.55", "-"),
    "extra": ("#D55E00", "-"),
    "missing": ("#0072B2", ":"),
    "reversed": ("#882255", "--"),
    "undirected": ("#E69F00", "-."),
}
_KEY = "Grey: right.   Red: extra.   Blue, dotted: missing.\n"
_KEY += "Purple, dashed: reversed, as found.   Orange, dash and dot: undirected."


def comparison_of(record: Record, as_classes: bool = False) -> Comparison:
    truth, found = graphs_of(record)
    truth = truth.cpdag() if as_classes and truth.is_dag() else truth
    found = found.cpdag() if as_classes and found.is_dag() else found
    return Comparison(truth, as_scored(found, truth, record.whole is not None or record.true_pag is not None))


def picture_of(record: Record, as_classes: bool = False) -> "Picture":
    """The wrong edges that SHD counts or, `as_classes`, CPDAG SHD. Of a large graph, only the first are drawn."""
    from glide.drawing.lettering import choose_lettering
    from glide.drawing.picture import draw

    graphs = comparison_of(record, as_classes)
    truth, found, wrong = graphs.truth, graphs.found, wrong_edges(graphs)
    is_wrong = {frozenset((edge.first, edge.second)) for edge in wrong}
    edges: list[tuple[str, Edge]] = [("right", edge) for edge in found.edges if frozenset(edge[:2]) not in is_wrong]
    edges += [(edge.kind, (edge.first, edge.second, edge.marks)) for edge in wrong]
    nodes, key = list(range(len(truth.names))), _KEY
    if len(nodes) > _MOST_NODES_DRAWN:
        ends = dict.fromkeys(end for edge in sorted(wrong, key=lambda edge: edge[1:3]) for end in edge[1:3])
        if wrong:
            key += f"\nOf {len(nodes)} nodes, only those at the first wrong edges are drawn."
        nodes = list(ends or nodes)[:_MOST_NODES_DRAWN]
    rows = [(str(truth.names[i]), str(truth.names[j]), marks, True, *_LOOKS[kind]) for kind, (i, j, marks) in edges]
    names = [str(truth.names[node]) for node in nodes]
    frame = pd.DataFrame(rows, columns=["cause", "effect", "marks", "determined", "colour", "dashes"])
    lettering = choose_lettering(names)
    return draw(names, frame, lettering, caption=f"{key}\n{lettering.note}".strip())
