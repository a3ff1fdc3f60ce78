import numpy as np
import pytest

from datagen.violations import KINDS
from glide.errors import InputError
from glide.graph import Graph
from tests.support import dataset, on_most_draws

LINEAR = "linear_standardized"


def worst_implied_correlation(data):
    """In standard errors: of a node and an earlier one that is not its parent, given its parents."""
    values, parents = data.table.to_numpy(), data.truth.parents()
    order, worst = data.truth.causal_order(), 0
    for place, node in enumerate(order):
        for other in set(order[:place]) - set(parents[node]):
            precision = np.linalg.inv(np.corrcoef(values[:, [node, other, *parents[node]]].T))
            worst = max(worst, abs(precision[0, 1]) / np.sqrt(precision[0, 0] * precision[1, 1]))
    return worst * np.sqrt(len(values))


@pytest.mark.parametrize(
    "violation", sorted(set(KINDS) - {"loops", "low_memory", "high_memory", "trends", "panel", "short_panel"})
)
@on_most_draws
def test_each_violation_breaks_an_independence_of_the_truth_and_the_control_breaks_none(violation):
    data = dataset(LINEAR, 12, 16, 20_000, violation=violation)
    assert data.table.shape == (20_000, 12) and (worst_implied_correlation(data) > 5) == (violation != "control")
    assert dataset("categorical", 8, 8, 300, violation=violation).table.shape == (300, 8)


def test_the_truth_keeps_its_hidden_nodes_and_its_loops():
    data = dataset(LINEAR, 15, 20, violation="few_causes")
    hidden = Graph.from_arrows(range(18), data.hidden.arrows)
    assert set(map(len, hidden.children()[15:])) <= {2, 3}
    assert dataset(LINEAR, 15, 20, violation="loops").truth.has_cycle()
    with pytest.raises(InputError, match="Loops are solved for linear data"):
        dataset("gp", violation="loops")
