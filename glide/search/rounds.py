"""The rounds of GLIDE+: search the orders, reopen candidates, and search again."""

from itertools import combinations

import igraph
import numpy as np

from glide.graph import Pair
from glide.runtime import node_sets
from glide.scores.cache import CachedScore
from glide.scores.protocol import Score
from glide.search.merging import merge
from glide.search.moves import HUB_PARENTS
from glide.search.reopening import reopen
from glide.search.state import TOLERANCE, Space
from glide.search.sweeps import fill_scores, improve
from glide.stages import Findings, Problem
from glide.stats import independence

_MOST_ROUNDS = 12
_SWEEPS_IN_ROUND = 4
_MOST_SPOUSES = 6  # parents of one node that become each other's candidates; a hub's would be thousands of pairs
_FEWEST_ATTEMPTS = 128  # to leave a local optimum at effort 1; a larger graph gets one for each node
_KICKED_NODES = 4


def search(problem: Problem, score: Score, findings: Findings, start: list[Pair], effort: float) -> "Search":
    """The best DAG found from `start`. With an effort of 0 the search stops at the first local optimum."""
    traits = score.traits()
    links = node_sets.to_pairs(findings.blankets if traits.uses_spouses else findings.neighbours)
    dag = Search(problem, score, links, node_sets.as_pairs(start))
    dag.converge()
    if traits.is_cheap and effort:
        dag.widen()
    share = traits.share_of_attempts * min(1, traits.short_list * dag.size / max(len(dag.is_parent), 1)) ** 2
    dag.kick(effort * share * dag.batch)
    return dag


class Search:
    """A DAG, and the candidate lists within which it may change."""

    def __init__(self, problem: Problem, score: Score, links: np.ndarray, arrows: np.ndarray) -> None:
        self.problem, self.score, self.traits = problem, score, score.traits()
        self._cached = CachedScore(score)
        self.scorer = self._cached.scorer
        self.nodes = np.arange(problem.columns.size)
        self.site = -1 if problem.sites is None else len(self.nodes)
        self.size = len(self.nodes) + (self.site >= 0)
        self.rng = np.random.default_rng([problem.seed, 1])
        self.offer_level = independence.level_of(self.traits.offer_level or min(0.05, 1 / self.size))
        self.batch = max(len(self.nodes), _FEWEST_ATTEMPTS)
        self.scores, self.scores_when_reopened = np.zeros(self.size), np.full(self.size, np.inf)
        if self.site >= 0:
            links = np.concatenate([links, np.column_stack([self.nodes, np.full_like(self.nodes, self.site)])])
        self._set_candidates(np.concatenate([links, arrows]), arrows)
        problem.threads.over_ranges(
            lambda start, stop: fill_scores(self.scorer, self.space, self.is_parent, start, stop, self.scores),
            len(self.nodes),
        )

    def _set_candidates(self, links: np.ndarray, arrows: np.ndarray) -> None:
        self.candidates = node_sets.from_links(links, self.size)
        self.children, parents = node_sets.owners(self.candidates), self.candidates.members
        keys, site, constraints = self.children * self.size + parents, self.site, self.problem.constraints

        def marked(edges: np.ndarray) -> np.ndarray:
            flags = np.zeros(len(keys), dtype=np.bool_)
            flags[np.searchsorted(keys, edges[:, 1] * self.size + edges[:, 0])] = True
            return flags

        allowed = self.children != site
        if constraints.forbids_any:
            for entry in np.flatnonzero(allowed & (parents != site)):
                allowed[entry] = not constraints.forbids(parents[entry], self.children[entry])
        mirror = np.argsort(parents, kind="stable")
        required = marked(node_sets.as_pairs(constraints.required))
        self.space = Space(*self.candidates, mirror, allowed, required, site, self.traits.patience, self.traits.bulky)
        self.is_parent = marked(arrows)

    def arrows(self) -> np.ndarray:
        return np.column_stack([self.space.members, self.children])[self.is_parent]

    def pairs(self) -> list[Pair]:
        """The arrows, the site's among them."""
        return [(cause, effect) for cause, effect in self.arrows().tolist()]

    def sweep(self, centres: np.ndarray, kicks: int) -> bool:
        """Search from each centre once; return whether the score rose."""
        base, before = self.is_parent.copy(), self.scores.copy()
        parts = zip(
            np.array_split(centres, self.traits.parts), self.rng.integers(2**62, size=self.traits.parts), strict=True
        )
        with self.problem.stopwatch("search"):
            found = self.problem.threads.map(
                lambda part: improve(self.scorer, self.space, base, before, part[0], kicks, part[1]), parts
            )
            for proposal, proposed_scores in found:
                merge(self.space, base, proposal, proposed_scores, self.is_parent, self.scores)
        return bool((self.scores - before).sum() > self.traits.worthwhile_gain)

    def _triangles(self) -> tuple[igraph.Graph, np.ndarray]:
        """The skeleton and its triangles.

        When two nodes are in the wrong order, the search adds extra edges to make up for it, and these form triangles.
        So it looks harder around triangles.
        """
        arrows = self.arrows()
        skeleton = igraph.Graph(self.size, arrows[arrows[:, 0] != self.site].tolist())
        return skeleton, np.array(skeleton.list_triangles(), dtype=np.int64).reshape(-1, 3)

    def widen(self) -> None:
        """Give the nodes in most triangles all within two edges as candidates, for as long as that gains.

        The way out of a wrong order leads through DAGs with edges that no blanket holds.
        """
        for _ in range(_MOST_ROUNDS):
            skeleton, triangles = self._triangles()
            counts = np.bincount(triangles.ravel(), minlength=self.size)
            tangled = [i for i in np.argsort(-counts, kind="stable")[: self.batch].tolist() if counts[i]]
            near = skeleton.neighborhood(tangled, order=2, mindist=1)
            links = node_sets.as_pairs([(i, j) for i, nearby in zip(tangled, near, strict=True) for j in nearby])
            self._set_candidates(np.concatenate([node_sets.to_pairs(self.candidates), links]), self.arrows())
            if not tangled or not self.sweep(self.rng.permutation(self.nodes), kicks=0):
                return
            self.converge()

    def kick(self, attempts: float) -> None:
        """Try that many times to leave the local optimum, up to half of them at triangles.

        A batch that gains shows that there is more to find, so it is not counted, up to a bound.
        """
        free_batches = self.traits.free_batches
        while attempts >= 1:
            count, corners = min(self.batch, int(attempts)), self._triangles()[1]
            # A kick at a hub costs the cube of its parents, so hubs get no more than their share.
            parents = np.bincount(self.arrows()[:, 1], minlength=self.size)
            corners = corners[parents[corners].max(axis=1) <= HUB_PARENTS]
            focused = self.rng.choice(corners.ravel(), min(count // 2, 4 * len(corners)))
            centres = np.append(focused, np.resize(self.rng.permutation(self.nodes), count)[len(focused) :])
            gained = self.sweep(self.rng.permutation(centres), _KICKED_NODES)
            if gained:
                self.converge()
            if gained and free_batches:
                free_batches -= 1
            else:
                attempts -= count

    def _reopen(self) -> bool:
        """Offer new candidates to the nodes whose parents have changed; return whether there were any."""
        stale = self.nodes[(np.abs(self.scores - self.scores_when_reopened) > TOLERANCE)[self.nodes]]
        self.scores_when_reopened = self.scores.copy()
        arrows, before = self.arrows(), len(self.is_parent)
        offers = reopen(self.score.tests, self.offer_level, arrows, self.candidates, stale, self.problem.threads)
        links = [node_sets.to_pairs(self.candidates), offers]
        if self.traits.uses_spouses:
            parents_of = node_sets.to_lists(node_sets.from_pairs(arrows[:, ::-1], self.size))
            small = (parents_of[node] for node in stale if len(parents_of[node]) <= _MOST_SPOUSES)
            links.append(node_sets.as_pairs([pair for parents in small for pair in combinations(parents, 2)]))
        self._set_candidates(np.concatenate(links), arrows)
        return len(self.is_parent) > before

    def converge(self) -> None:
        """Sweep until nothing gains, offer new candidates, and so on until they bring nothing either."""
        for round_ in range(_MOST_ROUNDS):
            sweeps = 0
            while sweeps < _SWEEPS_IN_ROUND and self.sweep(self.rng.permutation(self.nodes), kicks=0):
                sweeps += 1
            if round_ and not sweeps:
                return
            with self.problem.stopwatch("reopening"):
                if not self._reopen() and sweeps < _SWEEPS_IN_ROUND:
                    return
