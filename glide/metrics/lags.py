"""F1 of the edges between series, each at its lag. Within a step only the pair counts, and not the direction."""

from collections.abc import Collection, Sequence

from glide.graph import Graph
from glide.metrics.commitments import share


def lagged_edges(found: Graph) -> list[tuple[int, int, int]]:
    """A graph without lags has all its edges within a step."""
    if found.lagged is None:
        return [(i, j, 0) for i, j, _ in found.edges]
    return [(i, j, lag) for i, j, lag, _ in found.lagged]


def lag_scores(found: Collection[Sequence[int]], true: Collection[Sequence[int]] | None) -> dict[str, float | None]:
    if true is None:
        return {}
    mine, truth = (
        {(i, j, lag) if lag else (min(i, j), max(i, j), 0) for i, j, lag in edges if i != j} for edges in (found, true)
    )

    def f1(is_lagged: Collection[bool]) -> float | None:
        own, theirs = ({edge for edge in edges if bool(edge[2]) in is_lagged} for edges in (mine, truth))
        return share(2 * len(own & theirs), len(own) + len(theirs))

    return {"series_f1": f1({False, True}), "same_step_f1": f1({False}), "lagged_f1": f1({True})}
