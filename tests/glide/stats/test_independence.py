import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from glide.runtime.threads import Threads
from glide.stats import independence, moments
from glide.stats.count_tests import CountTests
from glide.stats.counts import pack
from glide.stats.moment_tests import MomentTests
from tests.support import columns_of, dataset, mixed_table, random_numbers


def moment_tests(columns, splines=False):
    return MomentTests(moments.measure(columns, splines, Threads()))


def one_test(tests, x, y, given):
    statistic, degrees = independence.statistics(tests, x, np.array([y]), np.array(given, dtype=np.int64))
    return statistic[0], degrees[0]


@pytest.mark.parametrize(("is_g_test", "power"), [(True, 0), (False, 1)])
@given(levels=st.lists(st.integers(1, 9), min_size=2, max_size=6), rows=st.integers(20, 300), seed=st.integers(0, 99))
def test_count_tests_agree_with_scipy(is_g_test, power, levels, rows, seed):
    rng = random_numbers(seed)
    codes = np.array([rng.integers(own, size=rows) for own in levels], dtype=np.uint8)
    statistic = degrees = 0
    strata = np.unique(codes[2:].T, axis=0, return_inverse=True)[1] if len(levels) > 2 else np.zeros(rows)
    for stratum in np.unique(strata):
        table = stats.contingency.crosstab(*codes[:2, strata == stratum]).count
        own = stats.chi2_contingency(table, correction=False, lambda_=power)
        statistic, degrees = statistic + own.statistic, degrees + own.dof
    tests = CountTests(pack(codes, np.array(levels), Threads()), is_g_test)
    assert one_test(tests, 0, 1, range(2, len(levels))) == (pytest.approx(statistic, abs=1e-8), degrees)


@pytest.mark.parametrize("given", [[], [2], [2, 3, 4]])
def test_linear_test_agrees_with_causal_learn(given):
    from causallearn.utils.cit import CIT

    columns = columns_of(dataset("linear", 8, 3, rows=3000).table)
    expected = CIT(np.array(columns.values).T, "fisherz")(0, 1, given)
    assert stats.chi2.sf(*one_test(moment_tests(columns), 0, 1, given)) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("splines", [False, True])
def test_block_test_agrees_with_determinants(splines):
    columns = columns_of(mixed_table())
    blocks = [moments.features(columns, i, splines).T.astype(float) for i in range(columns.size)]
    own = [block if columns.categorical[i] else block[:, :1] for i, block in enumerate(blocks)]

    def wilks(a, b, z):
        def log_det(*parts):
            return np.linalg.slogdet(np.cov(np.hstack([*parts, z]).T))[1]

        rows = columns.rows - 1 - z.shape[1] - (a.shape[1] + b.shape[1] + 1) / 2
        return rows * (log_det(a) + log_det(b) - log_det(a, b) - log_det())

    for x, y, *rest in ([0, 1, 2, 3], [4, 2, 1, 0], [3, 0, 4, 2], [1, 4, 3, 0], [2, 3, 0, 1]):
        z = np.hstack([blocks[i] for i in rest])
        expected = max(wilks(own[x], blocks[y], z), wilks(blocks[x], own[y], z))
        assert one_test(moment_tests(columns, splines), x, y, rest)[0] == pytest.approx(expected, rel=1e-3, abs=1e-2)


def test_splines_see_a_dependence_without_correlation():
    rng = random_numbers()
    x = np.concatenate([half := rng.normal(size=1000), -half])
    columns = columns_of(pd.DataFrame({"x": x, "y": x**2 + np.tile(rng.normal(size=1000), 2)}))
    assert not moments.looks_linear(columns)
    assert one_test(moment_tests(columns), 0, 1, [])[0] < 1 < 500 < one_test(moment_tests(columns, True), 0, 1, [])[0]


def test_tiled_gram_matrix_is_the_correlation_matrix():
    columns = columns_of(dataset("linear", 70, rows=17_000).table)
    np.testing.assert_allclose(moment_tests(columns).moments.gram, np.corrcoef(columns.values), atol=1e-12)
