import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from glide.stats.columns import quantiles
from tests.support import columns_of, mixed_table


@given(st.lists(st.integers(0, 5), min_size=2, max_size=40).filter(lambda own: len(set(own)) > 1), st.integers(2, 9))
def test_quantile_cuts_are_distinct_and_leave_no_part_empty(numbers, parts):
    values = np.array(numbers, dtype=float)
    second_least = np.unique(values)[1]
    cuts = np.sort(values)[np.arange(1, parts) * len(values) // parts]
    np.testing.assert_array_equal(quantiles(values, parts), np.unique(np.maximum(cuts, second_least)))


def test_values_and_codes_follow_their_columns_into_the_canonical_order():
    table = mixed_table(rows=5000)
    columns = columns_of(table)
    for i, source in enumerate(columns.source):
        original = table.iloc[:, source]
        if columns.categorical[i]:
            np.testing.assert_array_equal(columns.codes[i], original.factorize()[0])
        else:
            np.testing.assert_allclose(abs(np.corrcoef(columns.values[i], original)[0, 1]), 1)
            np.testing.assert_array_equal(
                columns.codes[i], np.digitize(columns.values[i], quantiles(columns.values[i], 4))
            )
