"""The graphs in a record: as objects, as metrics, and against those of another record."""

import math
from dataclasses import replace
from typing import Any

from experiments.config.roles import OURS
from experiments.store.record import Outcome, Record
from glide.edge_scores import EdgeScores
from glide.graph import Graph
from glide.metrics import score
from glide.metrics.table import METRICS, OF_COMMITMENTS, OF_SCORES, Value


def graphs_of(outcome: Outcome) -> tuple[Graph, Graph]:
    """The true and the found graph of a run that ended well."""
    names, stated = outcome.names or [], outcome.true_class
    truth = Graph.from_edges(names, stated) if stated else Graph.from_arrows(names, outcome.truth or [])
    return truth, replace(
        Graph.from_edges(names, outcome.found or []),
        scores=None if outcome.scores is None else EdgeScores.unpacked(outcome.scores, len(names)),
        lagged=[(i, j, lag, lag > 0) for i, j, lag in outcome.found_lagged] if outcome.found_lagged else None,
        determined=None if outcome.determined is None else frozenset(outcome.determined),
    )


def score_outcome(outcome: Outcome) -> dict[str, Value]:
    """The metrics of its graphs."""
    (truth, found), whole = graphs_of(outcome), None
    if outcome.whole is not None:
        whole = Graph.from_arrows(range(max([len(truth.names) - 1, *map(max, outcome.whole)]) + 1), outcome.whole)
    true_pag, found_pag = (
        None if edges is None else Graph.from_edges(truth.names, edges)
        for edges in (outcome.true_pag, outcome.found_pag)
    )
    scores = score(truth, found, found.determined, outcome.tiers, whole, true_pag, found_pag, outcome.targets)
    if outcome.scores is None:  # the reference keeps their metrics alone
        scores |= {name: outcome.metrics.get(name) for name in OF_SCORES}
    return scores


def score_record(record: Record) -> dict[str, Value]:
    """Release 0.1.0 did not store which directions our methods had determined."""
    lacks_directions = record.determined is None and record.role in OURS and not record.revision
    return score_outcome(record) | (dict.fromkeys(OF_COMMITMENTS) if lacks_directions else {})


def agree(first: Outcome, second: Outcome) -> bool:
    """Whether two records of a run that ended well have the same result: by their graphs, or else by their metrics."""
    if (digest := first.graph_digest) and (other_digest := second.graph_digest):
        return digest == other_digest
    if first.statistics is not None:
        return are_close(first.statistics, second.statistics)
    # A metric is also blank in a record from before it was added.
    pairs = ((first.metrics.get(name), second.metrics.get(name)) for name, metric in METRICS.items() if metric.compute)
    return all(are_close(mine, theirs) for mine, theirs in pairs if mine is not None and theirs is not None)


def are_close(first: Any, second: Any) -> bool:
    """Packs keep six digits."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(are_close(first[key], second[key]) for key in first)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(are_close, first, second))
    is_number = isinstance(first, int | float) and isinstance(second, int | float)
    return math.isclose(first, second, rel_tol=1e-5) if is_number else first == second
