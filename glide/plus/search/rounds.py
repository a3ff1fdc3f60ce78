"""The search of GLIDE+: climb to a local optimum, and then try each way of leaving it that suits the score."""

from collections.abc import Callable

from glide.graph import Pair
from glide.plus.search.cancelling import drop_cancelling_edges
from glide.plus.search.causes_behind import try_causes_behind
from glide.plus.search.chance_edges import drop_chance_edges
from glide.plus.search.dag import Search
from glide.plus.search.joint_parents import add_joint_parents
from glide.plus.search.kicking import kick
from glide.plus.search.linear.annealing import linear_search
from glide.plus.search.linear.view import linear_view
from glide.plus.search.redundant_parents import drop_redundant_parents
from glide.plus.search.regrowing import regrow
from glide.plus.search.spread_parents import add_spread_parents
from glide.runtime import node_sets
from glide.runtime.ablation import is_on
from glide.scores.linear import LinearScore
from glide.scores.protocol import Score, Traits
from glide.stages import Findings, Problem
from glide.stats.moment_tests import MomentTests

WayOut = Callable[[Search, Findings, float], None]  # the number is the effort

WAYS_OUT: list[tuple[str, WayOut, Callable[[Traits], bool]]] = [
    ("cancelling_edges", drop_cancelling_edges, lambda traits: traits.has_tables),  # they hold a wrong order in place
    ("causes_behind", try_causes_behind, lambda traits: traits.has_tables),
    ("joint_parents", add_joint_parents, lambda traits: traits.has_tables),
    ("regrowing", regrow, lambda traits: traits.is_cheap or traits.has_tables),
    ("spread_parents", add_spread_parents, lambda traits: traits.direction_margin is not None),
    ("kicks", kick, lambda traits: True),
    ("cancelling_edges", drop_cancelling_edges, lambda traits: traits.has_tables),
    ("redundancy", drop_redundant_parents, lambda traits: traits.redundancy is not None),
    ("chance_edges", drop_chance_edges, lambda traits: traits.is_cheap),
]


def search(problem: Problem, score: Score, findings: Findings, start: list[Pair], effort: float) -> Search:
    """The best DAG found from `start`. With an effort of 0 the search stops at the first local optimum."""
    traits = score.traits()
    links = node_sets.to_pairs(findings.blankets if traits.uses_spouses and is_on("spouses") else findings.neighbours)
    if isinstance(score, LinearScore):
        dag = linear_search(problem, score, links, start, effort)
    else:
        if traits.is_cheap and isinstance(score.tests, MomentTests) and is_on("linear_start"):
            view = linear_view(score.tests.moments, problem.columns.size, score.tests.moments.rows, problem.penalty)
            start = linear_search(problem.within_sites(), view.score(), links, start, effort).pairs()
        dag = Search(problem, score, links, node_sets.as_pairs(start))
        dag.converge()
    for name, way_out, suits in WAYS_OUT if effort else ():
        if suits(traits) and is_on(name) and not dag.is_out_of_time:
            way_out(dag, findings, effort)
    return dag
