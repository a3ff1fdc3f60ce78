"""How far a found graph is from the truth."""

from collections.abc import Collection, Sequence

from experiments.metrics.comparison import Comparison
from experiments.metrics.table import METRICS, Value
from glide.graph import Graph, Pair


def score(
    truth: Graph, found: Graph, determined: Collection[Pair] | None = None, tiers: Sequence[int] | None = None
) -> dict[str, Value]:
    """Every metric of the graphs; None where one does not apply."""
    graphs = Comparison(truth, found, determined, tiers)
    computed = {name: metric for name, metric in METRICS.items() if metric.compute}
    return {
        name: metric.compute(graphs) if metric.compute and graphs.known >= metric.needs else None
        for name, metric in computed.items()
    }
