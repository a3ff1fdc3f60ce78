import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from glide.runtime.threads import Threads, threads_for
from glide.stats import moments, spline_gram
from glide.stats.cholesky import COLLINEAR
from glide.stats.columns import quantiles
from tests.support import columns_of, random_numbers


def awkward_columns(rows, width, seed):
    rng = random_numbers(seed)
    common = rng.normal(size=rows)
    shapes = [
        lambda x: x,
        lambda x: np.exp(2 * x),
        lambda x: np.maximum(x, 0),  # half of the rows tie, so knots coincide
        lambda x: pd.Categorical(x > 0),
        lambda x: pd.Categorical(np.round(2 * x)),
    ]
    return columns_of(pd.DataFrame({i: shapes[i % 5](common + rng.normal(size=rows)) for i in range(width)}))


def plain_features(columns, i):
    values = columns.values[i]
    if columns.categorical[i]:
        raw = [columns.codes[i] == level for level in range(1, columns.levels[i])]
    else:
        raw = [values, *(np.maximum(values, knot) for knot in quantiles(values, 6))]
    kept = [np.ones(columns.rows)]
    for feature in np.array(raw, dtype=float):
        basis = np.array(kept).T
        residual = feature - basis @ np.linalg.lstsq(basis, feature)[0]
        if residual.var() > COLLINEAR:
            kept.append(residual / residual.std())
    return kept[1:]


@given(rows=st.sampled_from([60, 1023, 1024, 1025, 2500]), width=st.integers(2, 24), seed=st.integers(0, 99))
def test_features_and_their_gram_matrix_agree_with_least_squares(rows, width, seed):
    columns = awkward_columns(rows, width, seed)
    expected = np.array([feature for i in range(columns.size) for feature in plain_features(columns, i)])
    written_out = np.concatenate([moments.features(columns, i, splines=True) for i in range(columns.size)])
    np.testing.assert_allclose(written_out, expected, atol=1e-4)
    np.testing.assert_allclose(moments.measure(columns, True, Threads()).gram, expected @ expected.T / rows, atol=2e-5)


def test_gram_matrix_is_symmetric_and_the_same_on_any_threads():
    columns = awkward_columns(3000, 40, 0)
    with threads_for(3) as threads:
        gram = moments.measure(columns, True, threads).gram
    assert (gram == gram.T).all() and (gram == moments.measure(columns, True, Threads()).gram).all()


def test_the_portable_sums_agree_with_those_in_registers(monkeypatch):
    columns, grams = awkward_columns(2500, 30, 0), []
    for in_registers in (False, True):
        monkeypatch.setattr(spline_gram, "HAS_AVX2", in_registers)
        grams.append(moments.measure(columns, True, Threads()).gram)
    np.testing.assert_allclose(*grams, atol=1e-6)
