"""Directions that an additive-noise score tells apart within an equivalence class."""

import numpy as np

from glide.graph import UNDIRECTED, Graph, Pair
from glide.scores.cache import Scorer, local_score


def clear_directions(scorer: Scorer, dag: Graph, known: list[Pair]) -> list[Pair]:
    """The reversible arrows that fit clearly better than their reverse, given the effect's other parents."""
    margin = scorer.score.traits().direction_margin
    if margin is None:
        return []
    reversible = {(i, j) for i, j, marks in dag.cpdag(known).edges if marks == UNDIRECTED}
    parents = dag.parents()

    def pair_score(first: int, second: int, given: list[int]) -> float:
        return local_score(scorer, first, np.array(given, dtype=np.int64)) + local_score(
            scorer, second, np.array(sorted([*given, first]), dtype=np.int64)
        )

    clear = []
    for cause, effect in dag.arrows:
        if (min(cause, effect), max(cause, effect)) in reversible:
            given = [parent for parent in parents[effect] if parent != cause]
            if pair_score(cause, effect, given) > pair_score(effect, cause, given) + margin:
                clear.append((cause, effect))
    return clear
