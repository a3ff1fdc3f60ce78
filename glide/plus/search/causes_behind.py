"""Lets each category try its grandparents and its strongest partners as parents."""

import numpy as np

from glide.basis import fill_strongest
from glide.plus.search.dag import Search
from glide.runtime import node_sets
from glide.stages import Findings

_STRONGEST_TRIED, _ROUNDS = 3, 3


def try_causes_behind(dag: Search, findings: Findings, effort: float) -> None:
    """A parent may only stand in for a cause that it shares with the node, and given the stand-in no test offers that.

    Those tried stay candidates only if they become edges, since every later move would pay for them.
    """
    kept, strongest = node_sets.to_pairs(dag.candidates), _strongest_pairs(findings.pairwise, _STRONGEST_TRIED)
    for _ in range(_ROUNDS):
        parents = dag.parents_of_each()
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
