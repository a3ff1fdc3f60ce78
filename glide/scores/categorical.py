"""The score of categorical tables: a Dirichlet marginal likelihood."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel
from glide.scores.protocol import Score, ScoreInputs, Traits
from glide.stats.count_tests import CountTests
from glide.stats.dirichlet import marginal_likelihood

_MANY_VALUES = 4


class CategoricalScore(NamedTuple):
    tests: CountTests
    edge_cost: float

    def traits(self) -> Traits:
        # Against many categories the G-test has far less power than the score, so it only ranks the offers.
        bulky = self.tests.counts.levels >= _MANY_VALUES
        return Traits(has_tables=True, patience_of_hub=2, free_batches=1, offer_level=0.5, bulky=bulky)

    @inner_kernel
    def of_parents(self, node: int, parents: np.ndarray) -> float:
        return marginal_likelihood(self.tests.counts, node, parents) - self.edge_cost * len(parents)


def build(inputs: ScoreInputs) -> Score:
    return CategoricalScore(CountTests(inputs.counts_of_nodes(), is_g_test=True), inputs.edge_cost)
