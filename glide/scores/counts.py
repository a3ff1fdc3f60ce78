"""The score of counts, for tables of categories: a Dirichlet marginal likelihood."""

from typing import NamedTuple

import numpy as np

from glide.runtime.ablation import is_on
from glide.runtime.compiling import inner_kernel
from glide.scores.protocol import Score, ScoreInputs, Traits
from glide.scores.tables.dirichlet import marginal_likelihood
from glide.stats.count_tests import CountTests
from glide.stats.counts import Counts, pack


class CountScore(NamedTuple):
    tests: CountTests
    edge_cost: float
    # A known target needs a table for each site that changed it, and only one for all the others.
    with_own_sites: Counts  # the counts of `tests`, followed by such a column of sites for each target
    own_sites: np.ndarray  # the place of each node's among them, or -1

    def traits(self) -> Traits:
        return Traits(has_tables=True)

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        score = marginal_likelihood(self.tests.counts, node, parents)
        if self.own_sites[node] >= 0 and len(parents) and parents[-1] == len(self.own_sites) - 1:
            with_own = parents.copy()
            with_own[-1] = self.own_sites[node]
            score = max(score, marginal_likelihood(self.with_own_sites, node, with_own))
        return score - self.edge_cost * len(parents)


def build(inputs: ScoreInputs) -> Score:
    counts = with_own_sites = inputs.counts_of_nodes()._replace(may_share_rows=is_on("shared_rows"))
    own_sites = np.full(inputs.nodes.size, -1)
    if inputs.targets is not None and inputs.targets.any():
        changed = np.flatnonzero(inputs.targets.any(axis=0))
        codes = (np.cumsum(inputs.targets, axis=0) * inputs.targets).T[changed][:, inputs.sites].astype(np.uint8)
        own_sites[changed] = inputs.nodes.size + np.arange(len(changed))
        levels = np.append(counts.levels, codes.max(axis=1).astype(np.int64) + 1)
        with_own_sites = pack(np.ascontiguousarray(np.vstack([counts.codes, codes])), levels, inputs.threads)
    return CountScore(CountTests(counts, is_g_test=True), inputs.edge_cost, with_own_sites, own_sites)
