"""Which entries of a graph from outside are its edges, and a note where that is in doubt."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.files.graph_matrices import Matrix
from glide.files.named_graph import NO_EDGE, NamedGraph, log

RETURNS = ("dag", "cpdag", "pag", "scores")
_THRESHOLD_OF_PROBABILITIES = 0.5
# These only decide whether a note is printed.
_FEWEST_PAIRS, _NEARLY_ALL, _TINY_SCORE, _MANY = 6, 0.8, 0.01, 0.2


@dataclass(frozen=True)
class Reading:
    source: str  # what notes call the graph
    returns: str | None = None  # what its maker says that it is
    threshold: float | None = None
    threshold_option: str | None = None  # how this user sets one, up to its value
    encoding: str | None = None


def settled(stated: NamedGraph | Matrix, reading: Reading) -> NamedGraph:
    source, threshold = reading.source, reading.threshold
    are_scores = threshold is not None or reading.returns == "scores"
    if isinstance(stated, NamedGraph):
        graph = stated
    elif are_scores:
        graph = stated.as_weights(source)
        if (stated.values < 0).mean() > 0.5 and (stated.values < 0).sum() > 3 * (stated.values > 0).sum():
            log.warning("%s is mostly negative, but its sign is ignored. Turn logits into probabilities.", source)
    else:
        graph = stated.as_stated(source, reading.returns == "dag", reading.threshold_option)
    scores = graph.table["score"]
    if are_scores and len(graph.edges) and not graph.has_scores:
        raise InputError(f"{source} has no scores to set a threshold on. Give each edge a `score`, or set none.")
    if threshold is None and (are_scores or graph.usual_threshold):
        threshold = graph.usual_threshold or _THRESHOLD_OF_PROBABILITIES
        if graph.usual_threshold or scores.max() > 1:
            kind = "bnlearn's strengths" if graph.usual_threshold else "scores above 1"
            mend = f" For another, set {reading.threshold_option}T." if reading.threshold_option else ""
            log.warning(
                "%s has %s, and an edge counts if it reaches the threshold %g.%s", source, kind, threshold, mend
            )
    if threshold is not None:
        is_loop = (graph.table["cause"] == graph.table["effect"]) & ~(graph.table["lag"] > 0)
        marks = graph.table["marks"].mask((scores < threshold) | is_loop, NO_EDGE)
        return replace(graph, table=graph.table.assign(marks=marks))
    if scores.dropna().isin((0, 1)).all():  # these only say which pairs are edges
        graph = replace(graph, table=graph.table.assign(score=np.nan))
    _note_if_not_thresholded(graph, reading)
    return graph


def _note_if_not_thresholded(graph: NamedGraph, reading: Reading) -> None:
    edges = graph.edges[graph.edges["cause"] != graph.edges["effect"]]
    nodes = pd.Index(graph.names)
    ends = np.sort([nodes.get_indexer(pd.Index(edges[end])) for end in ("cause", "effect")], axis=0)
    joined, pairs = len(np.unique(ends[0] * len(nodes) + ends[1])), len(nodes) * (len(nodes) - 1) // 2
    if graph.has_lags or joined < _FEWEST_PAIRS:
        return
    scores, is_full = edges["score"], joined >= _NEARLY_ALL * pairs
    is_two_way = len(edges) - joined > _NEARLY_ALL * joined
    if graph.has_scores and (is_full or is_two_way or (scores < _TINY_SCORE * scores.max()).mean() > _MANY):
        option = reading.threshold_option
        mend = f"If they are scores, set {option}T." if option else "Set those that are none to 0."
        log.warning("%s has small entries, or one for most pairs, and each counts as an edge. %s", reading.source, mend)
    elif is_full and is_two_way:
        log.warning("%s joins nearly all pairs both ways. Give those that are no edge a `score` of 0.", reading.source)
