"""Simulated annealing over causal orders.

A wrong order is made up for by extra edges, which form triangles. So after a first descent, only the nodes of triangles
are heated and cooled again, until that leads back to the best graph so far.
"""

import numpy as np

from glide.graph import Graph, Pair
from glide.plus.linear.insertions import OrderedDag, arrows_of, insert_each, ordered_dag
from glide.plus.linear.regressions import FORBIDDEN, REQUIRED, Model
from glide.plus.search.dag import Search
from glide.plus.search.state import TOLERANCE
from glide.runtime import node_sets
from glide.runtime.ablation import is_on
from glide.scores.linear import LinearScore
from glide.stages import Problem

# In costs of an edge: the noise at the start of a cooling, and the loss beyond the noise at which a node stops walking.
_HEAT, _HOPELESS = 20.0, 10.0
_FEWEST_SWEEPS, _MOST_SWEEPS, _SWEEPS_FOR_TRIANGLE = 6, 16, 3.0  # of a cooling, by the triangles for each hot node
_MOST_COOLINGS, _AGREEMENTS = 4, 2
_MOST_COLD_SWEEPS = 30


def linear_search(problem: Problem, score: LinearScore, links: np.ndarray, start: list[Pair], effort: float) -> Search:
    """From a causal order of `start`, for a problem without sites. With an effort of 0 there is only the descent."""
    chain = _Chain(problem, score, start)
    chain.descend()
    dag = Search(problem, score, links, arrows_of(chain.dag))
    agreements = 0
    for _ in range(round(effort * _MOST_COOLINGS) if is_on("annealing") else 0):
        triangles = dag.triangles()[1]
        if not len(triangles) or agreements >= effort * _AGREEMENTS or dag.is_out_of_time:
            break
        hot, before = np.unique(triangles), dag.scores.sum()
        chain.cool(hot, int(np.clip(_SWEEPS_FOR_TRIANGLE * len(triangles) / len(hot), _FEWEST_SWEEPS, _MOST_SWEEPS)))
        reached = dag.take_gains_of(arrows_of(chain.dag))
        if dag.scores.sum() > before + score.edge_cost:
            agreements = 0
        elif reached > before - score.edge_cost:
            agreements += 1
    return dag


class _Chain:
    """The order that wanders. It goes on from wherever the last cooling left it."""

    def __init__(self, problem: Problem, score: LinearScore, start: list[Pair]) -> None:
        moments, self.edge_cost, self.stopwatch = score.tests.moments, score.edge_cost, problem.stopwatch
        self.model = Model(moments.gram, float(moments.rows), _edge_costs(problem, score))
        self.rng = np.random.default_rng([problem.seed, 7])
        order = np.array(Graph.from_arrows(range(problem.columns.size), start).causal_order(), dtype=np.int64)
        required, seed = node_sets.as_pairs(problem.constraints.required), int(self.rng.integers(2**62))
        with self.stopwatch("search"):
            self.dag: OrderedDag = ordered_dag(self.model, order, required, seed, problem.threads.stop)

    def sweep(self, nodes: np.ndarray, heat: float) -> None:
        if not self.stopwatch.is_up():
            with self.stopwatch("search"):
                hopeless = (_HOPELESS + max(heat, _HEAT / 2)) * self.edge_cost
                insert_each(self.model, self.dag, self.rng.permutation(nodes), hopeless, heat * self.edge_cost)
            self.stopwatch.detail = f"{self.dag.families.counts.sum()} edges"

    def descend(self) -> None:
        """Move the ends of every edge that has changed, until none has."""
        for _ in range(_MOST_COLD_SWEEPS):
            if len(unsettled := np.flatnonzero(self.dag.is_unsettled)):
                self.sweep(unsettled, 0.0)

    def cool(self, nodes: np.ndarray, sweeps: int) -> None:
        for heat in np.linspace(_HEAT, 0, sweeps):
            self.sweep(nodes, heat)
        self.descend()


def _edge_costs(problem: Problem, score: LinearScore) -> np.ndarray:
    size, constraints = problem.columns.size, problem.constraints
    is_uniform = not (len(score.noisiness) or constraints.forbids_any or constraints.required)
    costs = np.full((1 if is_uniform else size, size), max(score.edge_cost, TOLERANCE), dtype=np.float32)
    if len(score.noisiness):
        costs *= score.noisiness
    if constraints.forbids_any:
        costs[constraints.forbidden_matrix().T] = FORBIDDEN
    for cause, effect in constraints.required:
        costs[effect, cause] = REQUIRED
    return costs
