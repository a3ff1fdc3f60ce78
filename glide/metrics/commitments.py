"""Metrics of the directions that a method commits to: those that it marks as determined, or else all its arrows."""

from glide.metrics.comparison import Comparison


def share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def right(graphs: Comparison) -> int:
    """Against tiers, an arrow is right if it points to a later tier."""
    if (tiers := graphs.tiers) is not None:
        return sum(0 <= tiers[cause] < tiers[effect] for cause, effect in graphs.committed)
    return len(graphs.committed & set(graphs.truth.arrows))


def wrong(graphs: Comparison) -> int:
    """A false edge counts as wrong. An arrow within a tier, or on an undirected true edge, is neither."""
    if (tiers := graphs.tiers) is not None:
        return sum(tiers[cause] > tiers[effect] >= 0 for cause, effect in graphs.committed)
    arrows = set(graphs.truth.arrows)
    still_open = {pair for i, j, _ in graphs.truth.edges if (i, j) not in arrows for pair in ((i, j), (j, i))}
    return len(graphs.committed - still_open) - right(graphs)


def committed_share(graphs: Comparison) -> float | None:
    return share(len(graphs.committed), len(graphs.found_pairs))


def right_share(graphs: Comparison) -> float | None:
    return share(right(graphs), right(graphs) + wrong(graphs))


def compelled_recall(graphs: Comparison) -> float | None:
    """Of the arrows of the true CPDAG, the share that the method finds and commits to."""
    compelled = set(filter(None, graphs.true_class.values()))
    return share(len(compelled & graphs.committed), len(compelled))
