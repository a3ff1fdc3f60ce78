"""The one parameter of the methods that choose their edges by a lasso, and give each a weight."""

from dataclasses import dataclass, field, replace

from baselines.protocol import ADDED
from glide.graph import Graph
from glide.runtime.checks import check_not_negative


@dataclass(frozen=True)
class WeightThreshold:
    threshold: float = field(default=0.0, metadata=ADDED)  # the least size of an edge's weight

    def __post_init__(self) -> None:
        check_not_negative("threshold", self.threshold)

    def pruned(self, graph: Graph) -> Graph:
        if graph.scores is None:
            return graph
        is_weak = graph.scores.values < self.threshold
        weak = set(zip(graph.scores.causes[is_weak].tolist(), graph.scores.effects[is_weak].tolist(), strict=True))
        return replace(graph, edges=tuple(edge for edge in graph.edges if edge[:2] not in weak))
