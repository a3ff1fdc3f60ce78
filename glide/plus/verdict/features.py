"""The features from which the confidences are estimated: a few of the table, and a few of each edge.

A long table shows every small misfit, so evidence is counted as if the table had at most `USUAL_ROWS` rows.
"""

import numpy as np
import pandas as pd

from glide.edge_tables import pairs_of
from glide.graph import Graph
from glide.plus.features.scales import has_many_ties
from glide.plus.features.spikes import spike_of
from glide.plus.scoring.choice import Scoring
from glide.plus.verdict.checks import USUAL_ROWS, WEAK_LEVEL, GraphCheck, noise_dependence

_LARGEST_LEAD = 200.0  # in log likelihood. Past this, more says nothing: what doubt remains is about the model
_CLEAR_GAIN = 30.0  # of an edge, before its cost
_MOST_NOISES = 50  # the nodes whose noise is checked


def features_of(
    edges: pd.DataFrame, scoring: Scoring, check: GraphCheck, has_rival: bool
) -> tuple[dict[str, float], pd.DataFrame]:
    """Of the table, and of each of the measured edges between its nodes."""
    columns, arrows = scoring.features.problem.columns, pairs_of(edges)
    graph, is_coarse = Graph.from_arrows(range(columns.size), arrows), _coarse_nodes(scoring)
    adjacent = graph.neighbours()
    in_triangle = np.array([bool(adjacent[i] & adjacent[j]) for i, j in arrows], dtype=float)
    gain = -min(columns.rows, USUAL_ROWS) / 2 * np.log1p(-(edges["strength"].clip(upper=0.999) ** 2))
    of_table = {
        # A few tests say little either way, so each graph starts as if ten more had gone as chance would have it.
        "misfit": np.log(max((check.weak / WEAK_LEVEL + 10) / (check.tested + 10), 1)),
        "untested": 1 / np.sqrt(1 + check.tested),
        "weak_edges": np.exp(-gain / _CLEAR_GAIN).sum() / max(len(arrows), 1),
        "triangles": in_triangle.sum() / max(len(arrows), 1),
        "coarse_columns": is_coarse.mean(),
        "noise_misfit": np.log1p(100 * _noise_misfit(scoring, graph, is_coarse)),
        "has_rival": has_rival,
    }
    # Estimated entropies are noisy, so a lead that rests on the noise alone is counted in units of that.
    by_noise, unit = edges["reason"] == "noise", (scoring.score.traits().direction_margin or 3) / 3
    lead = np.log1p((np.minimum(edges["margin"], gain).round(3) / np.where(by_noise, unit, 1)).clip(0, _LARGEST_LEAD))
    log_gain = np.log1p(edges["gain"].clip(0, gain).clip(upper=_LARGEST_LEAD))
    of_edges = {
        "lead": lead,
        "lead_by_noise": lead * by_noise,
        "lead_by_coarse_noise": lead * by_noise * (is_coarse[edges["cause"]] | is_coarse[edges["effect"]]),
        "lead_in_triangle": lead * in_triangle,
        # A collider never leads by more than the cost of the edge that would shield it, however clear it is.
        "lead_of_strong_edge": np.tanh(lead) * log_gain,
        "log_gain": log_gain,
        "in_triangle": in_triangle,
    }
    return {name: float(value) for name, value in of_table.items()}, edges.assign(**of_edges)


def _coarse_nodes(scoring: Scoring) -> np.ndarray:
    """Categories, ties and spikes are a kind of measurement error, and favour one direction for no causal reason."""
    scales = scoring.features.scales
    is_coarse = scales.recorded.categorical.copy()
    for node, values in enumerate(scales.recorded.values):
        has_spike = node in scales.ranks and spike_of(scales.ranks[node]) is not None
        is_coarse[node] |= has_spike or (len(values) > 0 and has_many_ties(values))
    return is_coarse


def _noise_misfit(scoring: Scoring, graph: Graph, is_coarse: np.ndarray) -> float:
    """The mean dependence of an effect's noise on its causes, where the score models the noise."""
    if scoring.score.traits().direction_margin is None:
        return 0.0
    families = [(node, own) for node, own in enumerate(graph.parents()) if own and not is_coarse[node]]
    dependences = [
        max(noise_dependence(noise, scoring.inputs.nodes, cause), 0)
        for node, parents in families[:_MOST_NOISES]
        if (noise := scoring.score.noise(node, np.array(parents))) is not None  # type: ignore[attr-defined]
        for cause in parents
    ]
    return float(np.mean(dependences or [0]))
