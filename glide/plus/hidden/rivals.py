"""Sets a DAG against explanations by hidden causes: first a few factors, then correlated noise between two nodes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from glide.assembly import assemble
from glide.graph import DIRECTED, Graph, Pair
from glide.plus.hidden.ancestral import AncestralGraph, Link
from glide.plus.hidden.factors import FactorModel, best_factor_model, fit_loadings
from glide.plus.hidden.linear_view import LinearView
from glide.plus.hidden.pag import pag_of
from glide.plus.hidden.pairs import PairSearch
from glide.plus.search.dag import Search
from glide.plus.search.widening import widen
from glide.runtime import node_sets
from glide.scores.linear import EQUAL_NOISE, LinearScore
from glide.stages import Problem
from glide.traversal import adjacency_lists, distances_from

_CLEAR_LEAD = 1.5  # in edges. Two paths that happen to cancel let a rival save one
_STRAIGHT_SHARE = 0.5  # of an edge's gain that a straight line must have, or the rivals leave that edge alone
# The work of the search for pairs, in evaluations of the score: to notice hidden causes, and to learn with them.
_WORK_TO_NOTICE, _WORK_TO_LEARN, _WORK_FOR_NODE = 20_000, 100_000, 50
_KICKS_FOR_NODE = 10
_LEAST_SHARE_OF_FACTORS = 0.02  # of a column's noise, for it to count as confounded by them


@dataclass(frozen=True)
class Rival:
    """Nodes are those of the problem. With sites, the site is one more."""

    problem: Problem
    factors: FactorModel
    search: PairSearch
    shifted: Collection[int]
    lead: float  # over the DAG, in edges

    @property
    def is_clear(self) -> bool:
        return self.lead > _CLEAR_LEAD and bool(self.factors.count or self.hidden_pairs)

    @cached_property
    def graph(self) -> Graph:
        return self.search.graph.to_graph()

    @cached_property
    def pag(self) -> Graph:
        """Given the factors. Nothing causes the site, so it helps to direct edges as any known cause does."""
        site, constraints = len(self.graph.names), self.problem.constraints
        from_site = [(site, node) for node in self.shifted]
        known = [end for i, j in (*from_site, *constraints.required) for end in ((i, j), (j, i))]
        # A later tier cannot cause an earlier one, which gives an arrowhead. It leaves the other end open.
        ends = (end for i, j, _ in self.graph.edges for end in ((i, j), (j, i)))
        known += [(a, b) for a, b in ends if constraints.forbids(b, a)]
        with_site = Graph.from_edges(range(site + 1), [*self.graph.edges, *((*arrow, DIRECTED) for arrow in from_site)])
        return Graph.from_edges(self.graph.names, (edge for edge in pag_of(with_site, known).edges if site not in edge))

    @property
    def hidden_pairs(self) -> list[Pair]:
        return [(i, j) for i, j, marks in self.pag.edges if marks == "<->"]

    @property
    def behind_factors(self) -> list[int]:
        common = (self.factors.loadings**2).sum(axis=1)
        return np.flatnonzero(common > _LEAST_SHARE_OF_FACTORS * (common + self.factors.noise)).tolist()


def find_rival(
    problem: Problem, views: Sequence[LinearView], gains: dict[Pair, float], effort: float | None = None
) -> Rival:
    """`gains` has what each arrow of the DAG adds to the score that found it. `views` are the table on several scales.

    Without an `effort`, the search stops once it has shown whether a rival is clearly better.
    """
    size = problem.columns.size
    shifted = sorted(effect for cause, effect in gains if cause == size)
    arrows, none = [arrow for arrow in gains if arrow[0] < size], np.empty((size, 0))
    view = max(views, key=lambda view: fit_loadings(view, arrows, none).score) if len(views) > 1 else views[0]
    curved = _curved_arrows(view, {arrow: gains[arrow] for arrow in arrows})
    # The view is within the sites, and the rivals keep each edge that a straight line cannot stand for.
    within = replace(problem, sites=None, targets=None, constraints=problem.constraints.requiring(curved))
    factors, lead = best_factor_model(view, arrows, partial(_climb, within), problem.stopwatch.is_up)
    if lead <= _CLEAR_LEAD * view.edge_cost:
        factors, lead = fit_loadings(view, arrows, none), 0.0

    graph = AncestralGraph(factors.given_factors, factors.arrows)
    shifted = [] if factors.count else shifted  # the graph given the factors was not held to the site's colliders
    # Where a straight line cannot stand for every edge, new edges would only patch its misfit.
    reach = 1 if curved else 2
    skeleton = adjacency_lists(size, factors.arrows, both_ways=True)
    near = [list(distances_from(skeleton, [node], reach))[1:] for node in range(size)]
    budget = (
        _WORK_TO_NOTICE * (not factors.count) if effort is None else effort * (_WORK_TO_LEARN + _WORK_FOR_NODE * size)
    )
    allows = _Allowed(within, factors.arrows, set(shifted))
    search = PairSearch(graph, near, allows, lambda: graph.evaluations > budget or problem.stopwatch.is_up())
    search.untangle(range(size))
    if effort:
        search.kick(int(effort * _KICKS_FOR_NODE * size), np.random.default_rng([problem.seed, 6]))
    return Rival(problem, factors, search, shifted, (lead + search.gain) / view.edge_cost)


def _curved_arrows(view: LinearView, gains: dict[Pair, float]) -> list[Pair]:
    straight = view.strengths(list(gains))
    explained = {arrow: -view.rows / 2 * np.log1p(-min(r * r, 1 - 1e-9)) for arrow, r in straight.items()}
    return [arrow for arrow, gain in gains.items() if explained[arrow] < _STRAIGHT_SHARE * (gain + view.edge_cost)]


def _climb(problem: Problem, view: LinearView, start: list[Pair]) -> list[Pair]:
    required = problem.constraints.required
    start = assemble(dict.fromkeys(start, 0.0), required, view.size) if required else start
    dag = Search(
        problem, LinearScore(view.tests(), view.edge_cost, EQUAL_NOISE), *map(node_sets.as_pairs, (start, start))
    )
    dag.converge()
    widen(dag)
    return dag.pairs()


class _Allowed:
    """Which links respect the knowledge, and the colliders that the site has shown."""

    def __init__(self, problem: Problem, arrows: list[Pair], shifted: set[int]) -> None:
        self._constraints, self._required = problem.constraints, set(problem.constraints.required)
        # For a shifted node and a neighbour that is not: whether their edge has its arrowhead at the shifted one.
        self._has_head = {(j, i): True for i, j in arrows if j in shifted and i not in shifted}
        self._has_head |= {(i, j): False for i, j in arrows if i in shifted and j not in shifted}

    def __call__(self, a: int, b: int, link: Link) -> bool:
        if (a, b) in self._required or (b, a) in self._required:
            return link is (Link.FORWARD if (a, b) in self._required else Link.BACKWARD)
        if link is Link.NONE:
            return True
        for end, other, has_head in ((a, b, link is not Link.FORWARD), (b, a, link is not Link.BACKWARD)):
            if self._has_head.get((end, other), has_head) != has_head:
                return False
            if not has_head and self._constraints.forbids(end, other):
                return False
        return True
