"""How far a found graph is from the truth."""

from collections.abc import Collection

from experiments.metrics.comparison import Comparison
from experiments.metrics.table import METRICS, Value
from glide.graph import Graph, Pair


def score(truth: Graph, found: Graph, determined: Collection[Pair] | None = None) -> dict[str, Value]:
    """Every metric of the graphs; None where one does not apply."""
    graphs = Comparison(truth, found, determined)
    return {name: metric.compute(graphs) for name, metric in METRICS.items() if metric.compute}
