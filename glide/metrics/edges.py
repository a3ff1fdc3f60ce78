"""Metrics that count edges."""

from typing import NamedTuple

from glide.graph import DIRECTED, UNDIRECTED
from glide.metrics.commitments import share
from glide.metrics.comparison import Comparison, directions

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


def shd(graphs: Comparison) -> int:
    return extra(graphs) + missing(graphs) + misdirected(graphs)


def cpdag_shd(graphs: Comparison) -> int:
    found_class = directions(graphs.found_class)
    differing = sum(graphs.true_class[pair] != found_class[pair] for pair in graphs.shared_pairs)
    return extra(graphs) + missing(graphs) + differing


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
