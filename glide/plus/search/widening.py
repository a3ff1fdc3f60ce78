"""Gives the nodes of triangles more candidates."""

import numpy as np

from glide.plus.search.dag import MOST_ROUNDS, Search
from glide.runtime import node_sets
from glide.traversal import distances_from


def widen(dag: Search, *unused: object) -> None:
    """Give the nodes in most triangles all within two edges as candidates, for as long as that gains.

    The way out of a wrong order leads through DAGs with edges that no blanket holds.
    """
    for _ in range(MOST_ROUNDS):
        skeleton, triangles = dag.triangles()
        counts = np.bincount(triangles.ravel(), minlength=dag.size)
        tangled = [i for i in np.argsort(-counts, kind="stable")[: dag.batch].tolist() if counts[i]]
        near = [list(distances_from(skeleton, [node], 2))[1:] for node in tangled]
        dag.offer(node_sets.as_pairs([(i, j) for i, nearby in zip(tangled, near, strict=True) for j in nearby]))
        if not tangled or not dag.sweep(dag.rng.permutation(dag.nodes), kicks=0):
            return
        dag.converge()
