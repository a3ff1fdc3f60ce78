"""The DAG that the search works on, and how it climbs to the nearest local optimum."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from glide.graph import Graph, Pair
from glide.plus.search.merging import merge
from glide.plus.search.reopening import reopen
from glide.plus.search.state import TOLERANCE, Space
from glide.plus.search.sweeps import fill_scores, improve
from glide.runtime import node_sets
from glide.runtime.ablation import is_on
from glide.scores.cache import CachedScore
from glide.scores.protocol import Score
from glide.stages import Problem
from glide.stats import independence
from glide.traversal import adjacency_lists, triangles_of

MOST_ROUNDS = 12
_SWEEPS_IN_ROUND = 4
_PATIENCE, _PATIENCE_OF_COSTLY_SCORE, _HOPELESS_LOSS = 6, 2, 200.0
_EDGES_FOR_OBJECTION = 3.0
# In a large table a test has far less power than the score, so it only ranks the offers.
_OFFER_LEVEL_OF_TABLES = 0.5
_BULKY_VALUES = 6  # beside a parent with so many, a better one may not repay the larger table until it takes its place
_MOST_SPOUSES = 6  # parents of one node that become each other's candidates; a hub's would be thousands of pairs
_FEWEST_ATTEMPTS = 128  # to leave a local optimum at effort 1; a larger graph gets one for each node


def _site_bonus(problem: Problem) -> np.ndarray | None:
    """Given targets, their edge from the site is free, and any other mechanism is invariant unless the data objects."""
    if problem.targets is None:
        return None
    return np.where(problem.targets.any(axis=0), 1.0, -_EDGES_FOR_OBJECTION) * np.log(problem.columns.size + 1)


class Search:
    """A DAG, and the candidate lists within which it may change."""

    def __init__(self, problem: Problem, score: Score, links: np.ndarray, arrows: np.ndarray) -> None:
        self.problem, self.score, self.traits = problem, score, score.traits()
        self._cached = CachedScore(score, _site_bonus(problem))
        self.scorer = self._cached.scorer
        self.nodes = np.arange(problem.columns.size)
        self.site = -1 if problem.sites is None else len(self.nodes)
        self.size = len(self.nodes) + (self.site >= 0)
        self.rng = np.random.default_rng([problem.seed, 1])
        only_ranks = self.traits.has_tables and is_on("offers_by_rank")
        self.offer_level = independence.level_of(_OFFER_LEVEL_OF_TABLES if only_ranks else min(0.05, 1 / self.size))
        is_bulky = (problem.columns.levels >= _BULKY_VALUES) & is_on("exchange")
        self._is_bulky = np.append(is_bulky, False)  # the last is the site
        self.batch = max(len(self.nodes), _FEWEST_ATTEMPTS)
        self.scores_when_reopened, self._sweeps = np.full(self.size, np.inf), 0
        if self.site >= 0:
            links = np.concatenate([links, np.column_stack([self.nodes, np.full_like(self.nodes, self.site)])])
        self.set_candidates(np.concatenate([links, arrows]), arrows)
        self.scores = np.zeros(self.size)
        problem.threads.over_ranges(
            lambda start, stop: fill_scores(
                self.scorer, self.space, self.is_parent, self.nodes[start:stop], self.scores
            ),
            len(self.nodes),
        )

    def set_candidates(self, links: np.ndarray, arrows: np.ndarray) -> None:
        self.candidates = node_sets.from_links(links, self.size)
        self.children, parents = node_sets.owners(self.candidates), self.candidates.members
        self._keys, site, constraints = self.children * self.size + parents, self.site, self.problem.constraints
        allowed = self.children != site
        if constraints.forbids_any:
            for entry in np.flatnonzero(allowed & (parents != site)):
                allowed[entry] = not constraints.forbids(parents[entry], self.children[entry])
        mirror = np.argsort(parents, kind="stable")
        required = self.marked(node_sets.as_pairs(constraints.required))
        walk = _PATIENCE, np.inf
        if not (self.traits.is_cheap or self.traits.has_tables):
            walk = _PATIENCE_OF_COSTLY_SCORE, _HOPELESS_LOSS if is_on("shortcuts") else np.inf
        bulky = self._is_bulky[parents] & ~required if self.traits.has_tables else np.zeros(0, dtype=np.bool_)
        self.space = Space(*self.candidates, mirror, allowed, required, bulky, site, *walk, self.problem.threads.stop)
        self.is_parent = self.marked(arrows)

    def offer(self, links: np.ndarray) -> None:
        """Make these pairs candidates too."""
        self.set_candidates(np.concatenate([node_sets.to_pairs(self.candidates), links]), self.arrows())

    def adopt(self, families: list[tuple[int, tuple[int, ...]]]) -> bool:
        """Make every member a candidate, and each set its node's parents if that gains; return whether one did."""
        self.offer(node_sets.as_pairs([(member, node) for node, members in families for member in members]))
        before, space = self.scores.sum(), self.space
        is_open = space.allowed & ~space.required[space.mirror]
        for node, members in families:
            kept = self.is_parent & ((self.children != node) | space.required | (space.members == self.site))
            added = self.marked(node_sets.as_pairs([(member, node) for member in members])) & is_open
            proposal = kept & ~added[space.mirror] | added
            merge(space, self.is_parent.copy(), proposal, self.scores_of(proposal), self.is_parent, self.scores)
        return bool(self.scores.sum() > before + TOLERANCE)

    def take_gains_of(self, arrows: np.ndarray) -> float:
        """Take over each patch in which another DAG is better, and return the score of that DAG."""
        kept = node_sets.to_pairs(self.candidates)
        self.offer(arrows)
        proposal = self.marked(arrows)
        scores = self.scores_of(proposal)
        merge(self.space, self.is_parent.copy(), proposal, scores, self.is_parent, self.scores)
        self.set_candidates(np.concatenate([kept, self.arrows()]), self.arrows())
        return float(scores.sum())

    def keep_apart(self, pairs: list[Pair]) -> None:
        """Drop the edges between these pairs, and let none of them come back."""
        self.problem = replace(self.problem, constraints=self.problem.constraints.apart(pairs))
        self.offer(node_sets.as_pairs(pairs))
        kept = self.is_parent & self.space.allowed
        self.scores, self.is_parent = self.scores_of(kept), kept

    def marked(self, arrows: np.ndarray) -> np.ndarray:
        """For each entry of the candidates, whether it is one of these arrows."""
        flags = np.zeros(len(self._keys), dtype=np.bool_)
        flags[np.searchsorted(self._keys, arrows[:, 1] * self.size + arrows[:, 0])] = True
        return flags

    def scores_of(self, proposal: np.ndarray) -> np.ndarray:
        """The score of each node, if the entries that `proposal` marks were the parents."""
        scores = self.scores.copy()
        fill_scores(self.scorer, self.space, proposal, np.unique(self.children[proposal != self.is_parent]), scores)
        return scores

    def children_of_each(self) -> list[list[int]]:
        return adjacency_lists(self.size, self.arrows().tolist())

    def parents_of_each(self) -> list[list[int]]:
        return adjacency_lists(self.size, self.arrows()[:, ::-1].tolist())

    def arrows(self) -> np.ndarray:
        return np.column_stack([self.space.members, self.children])[self.is_parent]

    def pairs(self) -> list[Pair]:
        """The arrows, the site's among them."""
        return [(cause, effect) for cause, effect in self.arrows().tolist()]

    def graph(self) -> Graph:
        return Graph.from_arrows(range(self.size), self.pairs())

    @property
    def is_out_of_time(self) -> bool:
        return self.problem.stopwatch.is_up()

    def sweep(self, centres: np.ndarray, kicks: int) -> bool:
        """Search from each centre once; return whether the score rose."""
        if self.is_out_of_time:
            return False
        base, before = self.is_parent.copy(), self.scores.copy()
        parts = zip(
            np.array_split(centres, self.traits.parts), self.rng.integers(2**62, size=self.traits.parts), strict=True
        )
        with self.problem.stopwatch("search"):
            found = self.problem.threads.map(
                lambda part: improve(self.scorer, self.space, base, before, part[0], kicks, part[1]), parts
            )
            # The best goes first. One that gains nothing could else block it, and the search would end too soon.
            for proposal, proposed_scores in sorted(found, key=lambda own: -own[1].sum().round(3)):
                merge(self.space, base, proposal, proposed_scores, self.is_parent, self.scores)
        self._sweeps += 1
        self.problem.stopwatch.detail = f"{self.is_parent.sum()} edges after sweep {self._sweeps}"
        return bool((self.scores - before).sum() > self.traits.worthwhile_gain)

    def triangles(self) -> tuple[list[list[int]], np.ndarray]:
        """The skeleton and its triangles.

        When two nodes are in the wrong order, the search adds extra edges to make up for it, and these form triangles.
        So it looks harder around triangles.
        """
        arrows = self.arrows()
        skeleton = adjacency_lists(self.size, arrows[arrows[:, 0] != self.site].tolist(), both_ways=True)
        return skeleton, np.array(triangles_of(skeleton), dtype=np.int64).reshape(-1, 3)

    def _reopen(self) -> bool:
        """Offer new candidates to the nodes whose parents have changed; return whether there were any."""
        stale = self.nodes[(np.abs(self.scores - self.scores_when_reopened) > TOLERANCE)[self.nodes]]
        self.scores_when_reopened = self.scores.copy()
        arrows, before = self.arrows(), len(self.is_parent)
        offers = reopen(self.score.tests, self.offer_level, arrows, self.candidates, stale, self.problem.threads)
        links = [offers]
        if self.traits.uses_spouses and is_on("spouses"):
            parents_of = node_sets.to_lists(node_sets.from_pairs(arrows[:, ::-1], self.size))
            small = (parents_of[node] for node in stale if len(parents_of[node]) <= _MOST_SPOUSES)
            links.append(node_sets.as_pairs([pair for parents in small for pair in combinations(parents, 2)]))
        self.offer(np.concatenate(links))
        return len(self.is_parent) > before

    def converge(self) -> None:
        """Sweep until nothing gains, offer new candidates, and so on until they bring nothing either."""
        for round_ in range(MOST_ROUNDS):
            sweeps = 0
            while sweeps < _SWEEPS_IN_ROUND and self.sweep(self.rng.permutation(self.nodes), kicks=0):
                sweeps += 1
            if (round_ and not sweeps) or self.is_out_of_time:
                return
            with self.problem.stopwatch("reopening"):
                if not self._reopen() and sweeps < _SWEEPS_IN_ROUND:
                    return
