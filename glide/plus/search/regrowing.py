"""Restarts a triangle's ancestors from a Chow-Liu tree, which turns whole paths round at once.

A path that grew from both ends needs extra edges where the ends meet. Moving one node only shifts that place, so no
move and no kick mends it. The ancestors of the triangle can be put in any order without touching the other nodes'
parents. In a tree that is directed away from the triangle, every path has one direction.
"""

import numpy as np
from scipy.sparse import coo_array, csgraph

from glide.plus.search.dag import Search
from glide.plus.search.merging import merge
from glide.plus.search.state import TOLERANCE
from glide.plus.search.sweeps import improve
from glide.runtime import node_sets
from glide.stages import Findings
from glide.traversal import distances_from

_MOST_SWEEPS = 6
_MOST_FAILURES = 5  # at one triangle. The way out often leads through ties, which are broken at random
_MOST_FREE_ATTEMPTS = 8  # times the budget
_MOST_EDGES_FOR_NODE = 2


def regrow(dag: Search, findings: Findings, effort: float) -> None:
    """The budget is the number of nodes to place anew. An attempt that gains is not counted, up to a bound."""
    budget, pairwise = effort * dag.batch, findings.pairwise
    failures, gained, free = np.zeros(dag.size, dtype=int), False, _MOST_FREE_ATTEMPTS * budget
    with dag.problem.stopwatch("search"):
        while budget >= 1 and not dag.is_out_of_time and len(corners := _open_triangles(dag, failures)):
            triangle = corners[dag.rng.integers(len(corners))]
            region = _ancestors(dag, triangle)
            if _may_gain(dag, region) and _try_again(dag, pairwise, region, int(dag.rng.choice(triangle))) and free > 0:
                free, gained, failures[region] = free - len(region), True, 0
            else:
                budget, failures[triangle] = budget - len(region), failures[triangle] + 1
    if gained:
        dag.converge()


def _open_triangles(dag: Search, failures: np.ndarray) -> np.ndarray:
    """Those that have failed least often."""
    triangles = dag.triangles()[1]
    failed = failures[triangles].min(axis=1)
    return triangles[failed == failed.min(initial=_MOST_FAILURES - 1)]


def _ancestors(dag: Search, nodes: np.ndarray) -> np.ndarray:
    """With the nodes themselves, and without the site."""
    return np.setdiff1d(list(distances_from(dag.parents_of_each(), nodes.tolist())), [dag.site])


def _may_gain(dag: Search, region: np.ndarray) -> bool:
    """A tree is a poor start for a dense region, which the annealing of a cheap score has already dealt with."""
    edges = np.isin(dag.arrows()[:, 1], region).sum()
    return not dag.traits.is_cheap or bool(edges <= _MOST_EDGES_FOR_NODE * len(region))


def _try_again(dag: Search, pairwise: np.ndarray, region: np.ndarray, root: int) -> bool:
    """Search the region from its tree, and take over each patch that gains; return whether one did."""
    inside = np.isin(np.arange(dag.size), region)
    proposal = dag.is_parent & ~(inside[dag.children] & inside[dag.space.members]) | dag.space.required
    tree = dag.marked(_strongest_tree(dag, pairwise, inside, root)) & dag.space.allowed
    # A node that knowledge gives an edge stays out of the tree, which could close a cycle through it.
    is_bound = np.isin(np.arange(dag.size), dag.children[dag.space.required | dag.space.required[dag.space.mirror]])
    proposal |= tree & ~is_bound[dag.children]
    scores, before = dag.scores_of(proposal), dag.scores.sum()
    for _ in range(_MOST_SWEEPS):
        last, seed = scores.sum(), int(dag.rng.integers(2**62))
        proposal, scores = improve(dag.scorer, dag.space, proposal, scores, dag.rng.permutation(region), 0, seed)
        if scores.sum() < last + TOLERANCE:
            break
    merge(dag.space, dag.is_parent.copy(), proposal, scores, dag.is_parent, dag.scores)
    return bool(dag.scores.sum() - before > dag.traits.worthwhile_gain)


def _strongest_tree(dag: Search, pairwise: np.ndarray, inside: np.ndarray, root: int) -> np.ndarray:
    """The arrows of the maximum spanning tree of the region's candidates, by their pairwise dependence."""
    links = node_sets.to_pairs(dag.candidates)
    links = links[inside[links].all(axis=1) & (links[:, 0] < links[:, 1])]
    # Ranks, since SciPy takes a weight of 0 for no edge.
    ranks = 1 + np.argsort(np.argsort(-pairwise[links[:, 0], links[:, 1]], kind="stable"))
    tree = csgraph.minimum_spanning_tree(coo_array((ranks, links.T.astype(np.int32)), shape=(dag.size, dag.size)))
    reached, reached_from = csgraph.breadth_first_order(tree, root, directed=False)
    return np.column_stack([reached_from[reached[1:]], reached[1:]]).astype(np.int64)
