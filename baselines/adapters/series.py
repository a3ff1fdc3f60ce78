"""What the methods for time series share."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from baselines.adapters.columns import Usable
from baselines.protocol import ExplainedGraph
from glide.errors import InputError
from glide.graph import DIRECTED, UNDIRECTED, Graph, Pair
from glide.runtime.checks import check_number
from glide.table.placing import MOST_LAGS


@dataclass(frozen=True)
class WithLags:
    lags: int

    def __post_init__(self) -> None:
        check_number("lags", self.lags, 1, MOST_LAGS, whole=True)

    def check_rows(self, data: Usable, fewest: int) -> None:
        rows, size = data.matrix.shape
        if rows < fewest:
            raise InputError(
                f"{rows} rows are too few for {size} series and {self.lags} lags, which need {fewest}. Use fewer lags, "
                "or glide_plus."
            )


def over_all_lags(
    data: Usable, edges: Iterable[tuple[int, int, int]], undirected: Collection[Pair] = ()
) -> ExplainedGraph:
    """`edges` are (cause, effect, lag) among the usable columns. The pairs in `undirected` have none within a step."""
    lagged = sorted((data.kept[i], data.kept[j], int(lag)) for i, j, lag in edges)
    still_open = {(data.kept[i], data.kept[j], 0) for i, j in undirected}
    arrows = {edge[:2] for edge in lagged if edge[0] != edge[1] and edge not in still_open}
    lines = [(i, j, UNDIRECTED) for i, j, _ in still_open if not {(i, j), (j, i)} & arrows]
    graph = Graph.from_edges(data.table.columns, [*((*arrow, DIRECTED) for arrow in arrows), *lines])
    with_lags = [(*edge, edge not in still_open) for edge in lagged]
    return ExplainedGraph(graph.names, graph.edges, frozenset(arrows), lagged=with_lags)
