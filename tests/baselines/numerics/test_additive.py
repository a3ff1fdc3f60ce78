import numpy as np
import pytest

from baselines.numerics.additive import AdditiveModels, drop_weak_parents
from baselines.numerics.splines import spline_basis
from tests.support import dataset, random_numbers


def plain_log_likelihood(matrix, node, parents):
    design = np.column_stack([np.ones(len(matrix)), *(spline_basis(matrix[:, parent], 6) for parent in parents)])
    residual = matrix[:, node] - design @ np.linalg.lstsq(design, matrix[:, node], rcond=None)[0]
    return -len(matrix) / 2 * np.log(residual.var() / matrix[:, node].var())


@pytest.mark.parametrize("parents", [[], [3], [4, 1]])
def test_gains_are_those_of_plain_least_squares(parents):
    matrix = dataset("sine", 6, 9, rows=400).table.to_numpy().copy()
    matrix[:, 3] = matrix[:, 3] > 0  # a column with fewer splines
    models, before = AdditiveModels(matrix, 6), plain_log_likelihood(matrix, 0, parents)
    assert models.log_likelihood(0, parents) == pytest.approx(before, abs=1e-2)
    for other in set(range(1, 6)) - set(parents):
        gain = plain_log_likelihood(matrix, 0, [*parents, other]) - before
        assert models.gains(0, parents)[other] == pytest.approx(gain, abs=1e-2)


def test_a_grandparent_is_dropped_beside_the_parent():
    chain = random_numbers().normal(size=(500, 3)).cumsum(axis=1)
    assert drop_weak_parents(AdditiveModels(chain, 6), 2, [0, 1], edge_cost=10) == [1]
