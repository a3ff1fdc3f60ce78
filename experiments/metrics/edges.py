"""Metrics that count edges."""

from experiments.metrics.commitments import share
from experiments.metrics.comparison import Comparison, directions


def extra(graphs: Comparison) -> int:
    return len(graphs.found_pairs) - len(graphs.shared_pairs)


def missing(graphs: Comparison) -> int:
    return len(graphs.true_pairs) - len(graphs.shared_pairs)


def misdirected(graphs: Comparison) -> int:
    return len(graphs.shared_pairs) - graphs.rightly_directed


def shd(graphs: Comparison) -> int:
    return extra(graphs) + missing(graphs) + misdirected(graphs)


def cpdag_shd(graphs: Comparison) -> int:
    found_class = directions(graphs.found.cpdag()) if graphs.found.is_dag() else graphs.found_pairs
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
