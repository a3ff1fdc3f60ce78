"""Sets a DAG against explanations by hidden causes: first a few factors, then correlated noise between two nodes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from glide.assembly import assemble
from glide.graph import DIRECTED, Graph, Pair
from glide.plus.hidden.ancestral import AncestralGraph, Link
from glide.plus.hidden.factors import FactorModel, best_factor_model, fit_loadings
from glide.plus.hidden.pag import pag_of
from glide.plus.hidden.pairs import PairSearch
from glide.plus.hidden.signs import may_mimic_factors, mimicked_pairs
from glide.plus.linear.annealing import linear_search
from glide.plus.linear.view import LinearView
from glide.runtime import node_sets
from glide.stages import Problem
from glide.traversal import adjacency_lists, distances_from

_CLEAR_LEAD = 1.5  # in edges. Two paths that happen to cancel let a rival save one
_PROMISING_LEAD = 0.5  # of the first quick changes, for the slow search to go on from them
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


def notice_rival(
    problem: Problem, views: Sequence[LinearView], gains: dict[Pair, float], failed_share: float
) -> Rival | None:
    """The rival, if one explains the table clearly better than the DAG does.

    `gains` has what each arrow of the DAG adds to the score that found it. `views` are the table on several scales.
    `failed_share` is that of the DAG's implied independences, at the level 0.05.
    """
    contest = _Contest(problem, views, gains)
    if may_mimic_factors(contest.view, contest.gains, failed_share) and (factors := contest.best_factors()).count:
        return contest.if_clearly_sparser(contest.rival(factors, work=0))
    mimicked = mimicked_pairs(contest.view, list(contest.gains), contest.curved)
    if sum(map(len, mimicked.values())) <= _CLEAR_LEAD:
        return None
    rival = contest.rival(contest.without_factors(), _WORK_TO_NOTICE)
    for arrow, cancelling in mimicked.items():
        rival.search.confound(*arrow, cancelling)
    if rival.search.gain <= _PROMISING_LEAD * contest.view.edge_cost:
        return None
    rival.search.untangle(range(contest.view.size))
    is_clear = rival.search.gain > _CLEAR_LEAD * contest.view.edge_cost and rival.hidden_pairs
    return contest.if_clearly_sparser(rival) if is_clear else None


def learn_rival(problem: Problem, views: Sequence[LinearView], gains: dict[Pair, float], effort: float) -> Rival:
    """The best explanation that allows for hidden causes, which may have none."""
    contest, size = _Contest(problem, views, gains), problem.columns.size
    has_signs = may_mimic_factors(contest.view, contest.gains, failed_share=1.0)
    factors = contest.best_factors() if has_signs else contest.without_factors()
    rival = contest.rival(factors, effort * (_WORK_TO_LEARN + _WORK_FOR_NODE * size))
    for arrow, cancelling in mimicked_pairs(factors.given_factors, factors.arrows, contest.curved).items():
        rival.search.confound(*arrow, cancelling)
    rival.search.untangle(range(size))
    rival.search.kick(int(effort * _KICKS_FOR_NODE * size), np.random.default_rng([problem.seed, 6]))
    return rival


class _Contest:
    """The DAG between the columns, on the scale on which straight lines fit it best."""

    def __init__(self, problem: Problem, views: Sequence[LinearView], gains: dict[Pair, float]) -> None:
        self.problem, size = problem, problem.columns.size
        self.shifted = sorted(effect for cause, effect in gains if cause == size)
        self.gains = {arrow: gain for arrow, gain in gains.items() if arrow[0] < size}
        self.view = max(views, key=lambda view: self._plain_model(view).score) if len(views) > 1 else views[0]
        self.curved = _curved_arrows(self.view, self.gains)
        # The view is within the sites, and the rivals keep each edge that a straight line cannot stand for.
        self.within = replace(problem.within_sites(), constraints=problem.constraints.requiring(self.curved))

    def _plain_model(self, view: LinearView) -> FactorModel:
        return fit_loadings(view, list(self.gains), np.empty((view.size, 0)))

    def without_factors(self) -> FactorModel:
        return self._plain_model(self.view)

    def best_factors(self) -> FactorModel:
        """Without any, unless they lead clearly."""
        climb, is_late = partial(_climb, self.within), self.problem.stopwatch.is_up
        factors, lead = best_factor_model(self.view, list(self.gains), climb, is_late)
        return factors if lead > _CLEAR_LEAD * self.view.edge_cost else self.without_factors()

    def if_clearly_sparser(self, rival: Rival) -> Rival | None:
        """A better fit is not enough, since a straight line's misfit to a curve looks like correlated noise too."""
        return rival if len(self.gains) - len(rival.graph.edges) > _CLEAR_LEAD else None

    def rival(self, factors: FactorModel, work: float) -> Rival:
        """Its search for pairs has not begun."""
        graph, stopwatch = AncestralGraph(factors.given_factors, factors.arrows), self.problem.stopwatch
        shifted = [] if factors.count else self.shifted  # the graph given the factors ignored the site's colliders
        # Where a straight line cannot stand for every edge, new edges would only patch its misfit.
        reach, skeleton = 1 if self.curved else 2, adjacency_lists(self.view.size, factors.arrows, both_ways=True)
        near = cache(lambda node: list(distances_from(skeleton, [node], reach))[1:])
        allows = _Allowed(self.within, factors.arrows, set(shifted))
        search = PairSearch(graph, near, allows, lambda: graph.evaluations > work or stopwatch.is_up())
        return Rival(self.problem, factors, search, shifted)


def _curved_arrows(view: LinearView, gains: dict[Pair, float]) -> list[Pair]:
    straight = view.strengths(list(gains))
    explained = {arrow: -view.rows / 2 * np.log1p(-min(r * r, 1 - 1e-9)) for arrow, r in straight.items()}
    return [arrow for arrow, gain in gains.items() if explained[arrow] < _STRAIGHT_SHARE * (gain + view.edge_cost)]


def _climb(problem: Problem, view: LinearView, start: list[Pair]) -> list[Pair]:
    required = problem.constraints.required
    start = assemble(dict.fromkeys(start, 0.0), required, view.size) if required else start
    return linear_search(problem, view.score(), node_sets.as_pairs([]), start, effort=0).pairs()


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
