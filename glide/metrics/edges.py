"""Metrics that count edges."""

from typing import NamedTuple

from glide.graph import DIRECTED, UNDIRECTED, Graph
from glide.metrics.commitments import share
from glide.metrics.comparison import Comparison, Directions, directions

WRONG_KINDS = ("extra", "missing", "reversed", "undirected")


class WrongEdge(NamedTuple):
    """As it was found or, if it is missing, as the truth has it."""

    kind: str
    first: int
    second: int
    marks: str


def wrong_edges(graphs: Comparison) -> list[WrongEdge]:
    """The pairs that SHD counts, by kind."""
    true, found, wrong = graphs.true_pairs, graphs.found_pairs, []
    for pair in true.keys() | found.keys():
        if pair not in graphs.shared_pairs or true[pair] != found[pair]:
            arrow = found.get(pair, true.get(pair))
            misdirection = "reversed" if arrow else "undirected"
            kind = "extra" if pair not in true else "missing" if pair not in found else misdirection
            wrong.append(WrongEdge(kind, *(arrow or pair), DIRECTED if arrow else UNDIRECTED))
    return sorted(wrong, key=lambda edge: (WRONG_KINDS.index(edge.kind), edge))


def extra(graphs: Comparison) -> int:
    return len(graphs.found_pairs) - len(graphs.shared_pairs)


def missing(graphs: Comparison) -> int:
    return len(graphs.true_pairs) - len(graphs.shared_pairs)


def misdirected(graphs: Comparison) -> int:
    return len(graphs.shared_pairs) - graphs.rightly_directed


def wrong_pairs(graphs: Comparison) -> int:
    return extra(graphs) + missing(graphs)


def shd(graphs: Comparison) -> int:
    return wrong_pairs(graphs) + misdirected(graphs)


def cpdag_shd(graphs: Comparison) -> int:
    return _distance_of_classes(graphs, graphs.true_class, directions(graphs.found_class))


def icpdag_shd(graphs: Comparison) -> int | None:
    """Between the classes under interventions (Hauser and Bühlmann 2012), if the targets are known."""
    if (targets := graphs.targets) is None:
        return None

    def class_of(graph: Graph) -> Directions:
        decided = [(a, b) for a, b in graph.arrows if any((a in of_site) != (b in of_site) for of_site in targets)]
        return directions(graph.cpdag(decided) if graph.is_dag() else graph)

    return _distance_of_classes(graphs, class_of(graphs.truth), class_of(graphs.found))


def _distance_of_classes(graphs: Comparison, true_class: Directions, found_class: Directions) -> int:
    return wrong_pairs(graphs) + sum(true_class[pair] != found_class[pair] for pair in graphs.shared_pairs)


def spurious_rate(graphs: Comparison) -> float:
    return 100 * extra(graphs) / max(len(graphs.found_pairs), 1)


def precision(graphs: Comparison) -> float:
    return graphs.rightly_directed / max(len(graphs.found_pairs), 1)


def recall(graphs: Comparison) -> float:
    return graphs.rightly_directed / max(len(graphs.true_pairs), 1)


def f1(graphs: Comparison) -> float:
    return 2 * graphs.rightly_directed / max(len(graphs.found_pairs) + len(graphs.true_pairs), 1)


def skeleton_precision(graphs: Comparison) -> float | None:
    return share(len(graphs.shared_pairs), len(graphs.found_pairs))


def skeleton_recall(graphs: Comparison) -> float | None:
    return share(len(graphs.shared_pairs), len(graphs.true_pairs))


def found_edges(graphs: Comparison) -> int:
    return len(graphs.found_pairs)


def undirected(graphs: Comparison) -> int:
    return sum(arrow is None for arrow in graphs.found_pairs.values())


def is_cyclic(graphs: Comparison) -> bool:
    return graphs.found.has_cycle()
