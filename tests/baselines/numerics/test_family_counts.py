import gc

import numpy as np
import pytest
from andrey.core.categorical import encode

from baselines.numerics import family_counts
from baselines.numerics.family_counts import plain_table_counts, table_counts
from tests.support import random_numbers


@pytest.mark.parametrize("rows", [30, 3000])
@pytest.mark.parametrize("most_categories", [40, 255, 300])
def test_the_tables_are_those_of_the_library(rows, most_categories):
    rng = random_numbers()
    values = rng.integers([2, 2, 3, 5, 9, most_categories, 2, 1], size=(rows, 8))
    values[:, 1] |= values[:, 0] & values[:, 6]
    codes, levels = encode(values)
    for node in range(8):
        others = [other for other in range(8) if other != node]
        sets = [tuple(rng.permutation(others)[:size].tolist()) for size in [*range(8), *range(8)]]
        ours, theirs = table_counts(codes, levels, node, sets), plain_table_counts(codes, levels, node, sets)
        for own, plain in zip(ours, theirs, strict=True):
            np.testing.assert_array_equal(own, plain, strict=True)


def test_a_table_is_forgotten_with_its_codes():
    """A later table may get the same identity."""
    codes, levels = encode(random_numbers().integers(2, size=(50, 2)))
    table_counts(codes, levels, 0, [(1,)])
    identity = id(codes)
    assert identity in family_counts._packed
    del codes
    gc.collect()
    assert identity not in family_counts._packed
