"""Whether edges and their directions survive a change of the sample."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glide.graph import Pair
from glide.plus.scoring.halves import Halves
from glide.plus.search.dag import Search
from glide.plus.search.kicking import KICKED_NODES
from glide.runtime import node_sets
from glide.scores.protocol import Score

_MOST_SPLITS = 5
_WORK_OF_ALL_SPLITS = 3e6  # a costlier search gets one split; with many rows a graph depends less on the sample
_SWEEPS = 3
_ATTEMPTS, _WORK_FOR_ATTEMPTS = 64, 1e5

_Agreement = list[tuple[bool, bool, bool]]  # for each arrow, the fields of `Stability` in one half


class Stability(NamedTuple):
    """For each arrow, the share of the half-samples whose graph has it."""

    joined: np.ndarray  # either way round
    same_way: np.ndarray
    compelled: np.ndarray  # and directs it in its equivalence class too


def stability(dag: Search, halves: Halves) -> Stability:
    """The search goes on from the found graph in both halves of a few random splits of the rows."""
    problem, arrows = replace(dag.problem, deadline=np.inf), dag.pairs()
    # A score passes over the rows once, for the Gram matrix, or else once for each set of parents that it tries.
    parents = np.bincount(dag.arrows()[:, 1], minlength=dag.size)
    work = problem.columns.rows * (4 * dag.size if dag.traits.is_cheap else ((1 + parents) ** 3).sum() / 4)
    if problem.pooled:
        work = min(work, problem.pooled.sites.factors.size * dag.size // 10 + 1)
    # Where even one split is over the budget, edges can be turned or dropped but none can be added.
    links = node_sets.to_pairs(dag.candidates) if work < _WORK_OF_ALL_SPLITS else dag.arrows()
    rng = np.random.default_rng([problem.seed, 4])
    found: list[_Agreement] = []

    def search_again(score: Score) -> _Agreement:
        again = Search(problem, score, links, dag.arrows())
        again.rng = rng
        for _ in range(_SWEEPS):
            if not again.sweep(rng.permutation(again.nodes), kicks=0):
                break
        if attempts := int(_ATTEMPTS * min(1, _WORK_FOR_ATTEMPTS / work)):
            again.sweep(rng.choice(again.nodes, attempts), KICKED_NODES)
        return _agreement(arrows, again)

    for _ in range(int(np.clip(_WORK_OF_ALL_SPLITS // work, 1, _MOST_SPLITS))):
        # Unlike a loop, map lets go of one half's matrices before the next half's are made.
        found += map(search_again, halves(rng, links))
    return Stability(*np.mean(found, axis=0).reshape(-1, 3).T)


def _agreement(arrows: list[Pair], again: Search) -> _Agreement:
    graph = again.graph()
    present, compelled = set(graph.arrows), set(graph.cpdag(again.given(graph.arrows)).arrows)
    return [((i, j) in present or (j, i) in present, (i, j) in present, (i, j) in compelled) for i, j in arrows]
