"""Turns whole chains round, for a score under which equivalent DAGs differ.

Where each arrow of a chain says little about its direction, turning one alone can lose although turning all gains.
"""

from collections.abc import Iterator

import numpy as np

from glide.plus.search.dag import MOST_ROUNDS, Search
from glide.plus.search.state import TOLERANCE
from glide.stages import Findings
from glide.traversal import adjacency_lists, distance_matrix


def turned_from_each_root(dag: Search, reversible: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """For the effect of each `reversible` arrow: all arrows, with the reversible ones directed away from it."""
    arrows = dag.arrows()
    free = arrows[reversible]
    skeleton = adjacency_lists(dag.size, free.tolist(), both_ways=True)
    for root in np.unique(free[:, 1]).tolist():
        distance, turned = distance_matrix(skeleton, [root])[0], arrows.copy()
        turned[reversible] = np.where(distance[free[:, :1]] > distance[free[:, 1:]], free[:, ::-1], free)
        yield root, turned


def turn_chains(dag: Search, findings: Findings, effort: float) -> None:
    for _ in range(MOST_ROUNDS):
        before, compelled = dag.scores.sum(), set(dag.graph().cpdag().arrows)
        of_site = {arrow for arrow in dag.pairs() if arrow[0] == dag.site}  # of which the knowledge knows nothing
        fixed = compelled | of_site | dag.problem.constraints.settled_among(set(dag.pairs()) - of_site)
        reversible = np.array([arrow not in fixed for arrow in dag.pairs()], dtype=bool)
        for _, turned in turned_from_each_root(dag, reversible):
            dag.take_gains_of(turned)
        if dag.is_out_of_time or dag.scores.sum() <= before + TOLERANCE:
            return
