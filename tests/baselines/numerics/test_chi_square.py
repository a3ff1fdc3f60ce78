from itertools import combinations

import numpy as np
import pytest
from andrey.core.ci import ChiSquare

from baselines.numerics.chi_square import PackedChiSquare
from tests.support import random_numbers


@pytest.mark.parametrize("rows", [30, 3000])
def test_the_p_values_are_those_of_the_library(rows):
    values = random_numbers().integers([2, 2, 3, 5, 9, 40, 2], size=(rows, 7))
    values[:, 1] |= values[:, 0] & values[:, 6]
    data = 3.0 * values - 1
    sets = [given for size in range(6) for given in combinations(range(2, 7), size)]
    ours, theirs = PackedChiSquare(data), ChiSquare(data)
    np.testing.assert_allclose(ours.batched_call(1, 0, sets), theirs.batched_call(1, 0, sets), rtol=1e-7)
    assert ours(4, 5, [2]) == pytest.approx(theirs(4, 5, [2]))
    np.testing.assert_allclose(ours.first_order_pvalues(2, 3, [0, 5]), theirs.first_order_pvalues(2, 3, [0, 5]))
