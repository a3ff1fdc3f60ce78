"""How far a found graph is from the truth."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from glide.graph import DIRECTED, UNDIRECTED, Graph, Pair
from glide.metrics.comparison import Comparison
from glide.metrics.table import METRICS, Value
from glide.metrics.truth import without_hidden_causes


def score(
    truth: Graph,
    found: Graph,
    determined: Collection[Pair] | None = None,
    tiers: Sequence[int] | None = None,
    whole: Graph | None = None,
    true_pag: Graph | None = None,
    stated_pag: Graph | None = None,
    targets: Sequence[Collection[int]] | None = None,
) -> dict[str, Value]:
    """Every metric of the graphs; None where one does not apply. `Comparison` explains the arguments."""
    if stated_pag is None and any(marks not in (DIRECTED, UNDIRECTED) for *_, marks in found.edges):
        stated_pag = found
    found = as_scored(found, truth, whole is not None or true_pag is not None)
    graphs = Comparison(truth, found, determined, tiers, whole, true_pag, stated_pag, targets)
    computed = {name: metric for name, metric in METRICS.items() if metric.compute}
    return {
        name: metric.compute(graphs) if metric.compute and graphs.known >= metric.needs else None
        for name, metric in computed.items()
    }


def as_scored(found: Graph, truth: Graph, has_hidden_nodes: bool) -> Graph:
    """A class is set against a class."""
    found = without_hidden_causes(found) if has_hidden_nodes else found
    if any(marks != DIRECTED for *_, marks in truth.edges) and found.is_dag():
        return replace(found.cpdag(), scores=found.scores)
    return found
