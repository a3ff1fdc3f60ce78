"""The search of GLIDE+: climb to a local optimum in the way that suits the score, and then try to leave it."""

from glide.graph import Pair
from glide.plus.linear.annealing import linear_search
from glide.plus.linear.view import linear_view
from glide.plus.search.dag import Search
from glide.plus.search.rounds import leave_optimum
from glide.runtime import node_sets
from glide.runtime.ablation import is_on
from glide.scores.linear import LinearScore
from glide.scores.protocol import Score
from glide.stages import Findings, Problem
from glide.stats.moment_tests import MomentTests


def search(problem: Problem, score: Score, findings: Findings, start: list[Pair], effort: float) -> Search:
    """The best DAG found from `start`. With an effort of 0 the search stops at the first local optimum."""
    traits = score.traits()
    links = node_sets.to_pairs(findings.blankets if traits.uses_spouses and is_on("spouses") else findings.neighbours)
    if isinstance(score, LinearScore):
        dag = linear_search(problem, score, links, start, effort)
    else:
        # With categories or sites, a Gaussian score is close enough to a linear one to start from that one's graph.
        if traits.is_cheap and isinstance(score.tests, MomentTests) and is_on("linear_start"):
            view = linear_view(score.tests.moments, problem.columns.size, score.tests.moments.rows, problem.penalty)
            start = linear_search(problem.within_sites(), view.score(), links, start, effort).pairs()
        dag = Search(problem, score, links, node_sets.as_pairs(start))
        dag.converge()
    leave_optimum(dag, findings, effort)
    return dag
