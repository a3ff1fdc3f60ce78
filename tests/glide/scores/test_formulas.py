import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from glide.runtime.threads import Threads
from glide.scores.linear import EQUAL_NOISE, best_linear_change
from glide.scores.tables.dirichlet import PRIORS, marginal_likelihood
from glide.stats import moments
from glide.stats.counts import pack
from tests.support import columns_of, dataset, plain_fit, random_numbers


@given(st.sets(st.integers(1, 9)), st.sets(st.integers(1, 9), min_size=1))
def test_linear_change_agrees_with_least_squares(parents, options):
    columns = columns_of(dataset("linear", 10, 20, rows=300).table)
    scores = [plain_fit(np.array(columns.values), 0, parents ^ {o}) - 3 * len(parents ^ {o}) for o in sorted(options)]
    arrays = (np.array(sorted(own), dtype=np.int64) for own in (parents, options))
    found = best_linear_change(moments.measure(columns, False, Threads()), 3.0, EQUAL_NOISE, 0, *arrays)
    assert found == (np.argmax(scores), pytest.approx(max(scores)))


@given(st.lists(st.integers(2, 7), min_size=1, max_size=6), st.integers(0, 99))
def test_dirichlet_score_agrees_with_its_formula(levels, seed):
    rng = random_numbers(seed)
    codes = np.array([rng.permutation(np.arange(400) ** 2 // 7 % 1000 % own) for own in levels], dtype=np.uint8)
    table = np.zeros(levels[::-1])
    np.add.at(table, tuple(codes[::-1]), 1)
    table = table.reshape(-1, levels[0])
    each = []
    for for_table, for_cell, for_row in PRIORS:
        alpha = np.maximum(for_table / table.size + for_cell + for_row * table.sum(axis=0) / 400, 1e-300)
        rows = special.gammaln(alpha.sum()) - special.gammaln(alpha.sum() + table.sum(axis=1))
        sizes = table.sum(axis=1)
        telling = (sizes * (for_row + 1) / (sizes + for_row)).sum() if for_row else 0
        cost = np.log1p(telling * np.sort(table.sum(axis=0))[:-1] / 400).sum() / 2
        each.append(rows.sum() + (special.gammaln(alpha + table) - special.gammaln(alpha)).sum() - cost)
    found = marginal_likelihood(pack(codes, np.array(levels), Threads()), 0, np.arange(1, len(levels)))
    assert found == pytest.approx(special.logsumexp(each) - np.log(len(each)), abs=1e-9)
