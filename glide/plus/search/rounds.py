"""The rounds of GLIDE+: climb to a local optimum, and then try each way of leaving it."""

import numpy as np

from glide.basis import fill_strongest
from glide.graph import Pair
from glide.plus.search.dag import MOST_ROUNDS, Search
from glide.plus.search.joint_parents import add_joint_parents
from glide.plus.search.moves import HUB_PARENTS
from glide.plus.search.regrowing import regrow
from glide.runtime import node_sets
from glide.scores.protocol import Score
from glide.stages import Findings, Problem

KICKED_NODES = 4
_STRONGEST_TRIED, _ROUNDS_BEHIND = 3, 3


def search(problem: Problem, score: Score, findings: Findings, start: list[Pair], effort: float) -> Search:
    """The best DAG found from `start`. With an effort of 0 the search stops at the first local optimum."""
    traits = score.traits()
    links = node_sets.to_pairs(findings.blankets if traits.uses_spouses else findings.neighbours)
    dag = Search(problem, score, links, node_sets.as_pairs(start))
    dag.converge()
    if not effort:
        return dag
    if traits.has_tables and findings.counts:
        _offer_strongest(dag, findings.pairwise)
        if problem.missing is None:  # where a parent's value was drawn for a gap, its own causes would seem to matter
            _try_causes_behind(dag, findings.pairwise)
        add_joint_parents(dag, findings.counts, effort)
    if traits.is_cheap:
        _widen(dag)
    share = traits.share_of_attempts * min(1, traits.short_list * dag.size / max(len(dag.is_parent), 1)) ** 2
    regrow(dag, findings.pairwise, effort * share * dag.batch)
    _kick(dag, effort * share * dag.batch)
    return dag


def _offer_strongest(dag: Search, pairwise: np.ndarray) -> None:
    """A test given a few columns has little power against one with many values, so blankets often lack such a cause."""
    dag.offer(_strongest_pairs(pairwise, 1))
    dag.converge()


def _try_causes_behind(dag: Search, pairwise: np.ndarray) -> None:
    """Let each node try its grandparents and its strongest partners as parents.

    A parent may only stand in for a cause that it shares with the node, and given the stand-in no test offers that
    cause. Those tried stay candidates only if they become edges, since every later move would pay for them.
    """
    kept, strongest = node_sets.to_pairs(dag.candidates), _strongest_pairs(pairwise, _STRONGEST_TRIED)
    for _ in range(_ROUNDS_BEHIND):
        parents = dag.to_igraph().get_adjlist("in")
        grandparents = [
            (above, node) for node, own in enumerate(parents) for parent in own for above in parents[parent]
        ]
        dag.offer(np.concatenate([strongest, node_sets.as_pairs(grandparents)]))
        if gained := dag.sweep(dag.rng.permutation(dag.nodes), kicks=0):
            dag.sweep(dag.rng.permutation(dag.nodes), kicks=0)
        kept = np.concatenate([kept, dag.arrows()])
        dag.set_candidates(kept, dag.arrows())
        if not gained:
            break
    dag.converge()


def _strongest_pairs(pairwise: np.ndarray, count: int) -> np.ndarray:
    """Each node with the columns that it depends on most."""
    size = len(pairwise)
    partners = np.full((size, count), -1)
    fill_strongest(pairwise, np.arange(size), 0, size, partners)
    return node_sets.to_pairs(node_sets.from_padded(partners))


def _widen(dag: Search) -> None:
    """Give the nodes in most triangles all within two edges as candidates, for as long as that gains.

    The way out of a wrong order leads through DAGs with edges that no blanket holds.
    """
    for _ in range(MOST_ROUNDS):
        skeleton, triangles = dag.triangles()
        counts = np.bincount(triangles.ravel(), minlength=dag.size)
        tangled = [i for i in np.argsort(-counts, kind="stable")[: dag.batch].tolist() if counts[i]]
        near = skeleton.neighborhood(tangled, order=2, mindist=1)
        dag.offer(node_sets.as_pairs([(i, j) for i, nearby in zip(tangled, near, strict=True) for j in nearby]))
        if not tangled or not dag.sweep(dag.rng.permutation(dag.nodes), kicks=0):
            return
        dag.converge()


def _kick(dag: Search, attempts: float) -> None:
    """Displace a few nodes and search again that many times, up to half of them at triangles.

    A batch that gains shows that there is more to find, so it is not counted, up to a bound.
    """
    free_batches = dag.traits.free_batches
    while attempts >= 1:
        count, corners = min(dag.batch, int(attempts)), dag.triangles()[1]
        # A kick at a hub costs the cube of its parents, so hubs get no more than their share.
        parents = np.bincount(dag.arrows()[:, 1], minlength=dag.size)
        corners = corners[parents[corners].max(axis=1) <= HUB_PARENTS]
        focused = dag.rng.choice(corners.ravel(), min(count // 2, 4 * len(corners)))
        centres = np.append(focused, np.resize(dag.rng.permutation(dag.nodes), count)[len(focused) :])
        gained = dag.sweep(dag.rng.permutation(centres), KICKED_NODES)
        if gained:
            dag.converge()
        if gained and free_batches:
            free_batches -= 1
        else:
            attempts -= count
