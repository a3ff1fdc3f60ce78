"""The model that each column was given, in words."""

import numpy as np

from glide.graph import Graph
from glide.plus.scoring.choice import Scoring
from glide.scores.flexible import FlexibleScore, Model

_OF_SCORE = {"linear": "linear", "mixed": "linear", "nonlinear": "curved", "categorical": "table"}


def describe_models(scoring: Scoring, dag: Graph) -> list[str]:
    """Such as "curved, on ranks, varying spread". A column without parents has only its scale."""
    scales, score, described = scoring.features.scales, scoring.score, []
    for node, parents in enumerate(dag.parents()[: scales.recorded.size]):
        is_category, model = scales.recorded.categorical[node], Model(0)
        shape = "linear" if scales.ranks else _OF_SCORE.get(scoring.score_type, scoring.score_type)
        if scoring.automatic and isinstance(score, FlexibleScore):
            model = score.fit(node, np.array(parents, dtype=np.int64)).model
            shape = "table" if Model.TABLE in model else "curved" if Model.CURVED in model else "linear"
        is_ranked = node in scales.ranks and not is_category and (not model or Model.ON_RANKS in model)
        words = [
            shape if parents else "no parents",
            "ordered categories" if scales.is_ordered(node) else ("unordered categories" if is_category else ""),
            "on ranks" if is_ranked else "",
            "varying spread" if Model.VARYING_SPREAD in model else "",
            "noise of any shape" if Model.FLEXIBLE in model and not scales.normal.categorical[node] else "",
        ]
        described.append(", ".join(filter(None, words)))
    return described
