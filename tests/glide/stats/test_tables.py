"""The kernels of the categorical score and search, each against a plain reference."""

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammaln, logsumexp

from glide.plus.search import half_bytes
from glide.plus.search.half_bytes import count_rows
from glide.plus.search.joint_tables import JointTables
from glide.runtime.threads import Threads
from glide.scores.tables.log_gamma import replace_by_log_gamma
from glide.scores.tables.shared_rows import shared_rows_likelihood
from glide.stats.counts import family_table, pack
from tests.support import random_numbers


@numba.njit
def log_gamma(values):
    replace_by_log_gamma(values)
    return values


@numba.njit
def shared(table, prior):
    return shared_rows_likelihood(table, prior)


@numba.njit
def table_of(counts, node, parents):
    return family_table(counts, node, parents)


@given(st.integers(0, 1000), st.integers(1, 7))
def test_a_familys_table_agrees_with_pandas(seed, size):
    rng = random_numbers(seed)
    levels = rng.integers(2, 5, 8)
    codes = rng.integers(levels[:, None], size=(8, 333)).astype(np.uint8)
    table = table_of(pack(codes, levels, Threads()), 0, np.arange(1, size + 1))
    np.testing.assert_array_equal(table[table.any(axis=1)], pd.crosstab(list(codes[1 : size + 1]), codes[0]))


def test_log_gamma_agrees_with_scipy():
    values = np.exp(np.linspace(-400, 25, 10_001))
    np.testing.assert_allclose(log_gamma(values.copy()), gammaln(values), rtol=1e-12, atol=1e-11)


@given(st.integers(0, 1000), st.integers(1, 25), st.integers(2, 4))
def test_shared_rows_agree_with_a_plain_pass(seed, rows, width):
    rng = random_numbers(seed)
    kinds = rng.dirichlet(np.full(width, 0.3), 3)
    table = np.array([rng.multinomial(rng.integers(60), kinds[rng.integers(3)]) for _ in range(rows)], dtype=np.int32)
    prior = rng.dirichlet(np.full(width, 5.0))

    def likelihood(counts):
        return (gammaln(prior + counts) - gammaln(prior)).sum() - gammaln(1 + counts.sum())

    groups, expected = [], 0.0
    for placed, row in enumerate(sorted((row for row in table if row.any()), key=lambda row: -row.sum())):
        chances = [np.log(len(group)) + likelihood(sum(group) + row) - likelihood(sum(group)) for group in groups]
        chances.append(np.log(2) + likelihood(row))
        expected += logsumexp(chances) - np.log(placed + 2)
        groups += [[]] * (int(np.argmax(chances)) == len(groups))
        groups[np.argmax(chances)] = [*groups[np.argmax(chances)], row]
    assert shared(table, prior) == pytest.approx(expected, abs=1e-3)


@given(st.integers(0, 1000), st.integers(0, 5))
def test_joint_tables_agree_with_pearsons_statistic(seed, size):
    rng = random_numbers(seed)
    levels = rng.integers(2, 6, 25)
    codes = rng.integers(levels[:, None], size=(25, 700)).astype(np.uint8)
    members = list(range(1, size + 1))
    found = JointTables(pack(codes, levels, Threads())).above_chance(0, [members])[0]
    for other in (7, 24):
        counts = pd.crosstab(list(codes[[*members, other]]), codes[0]).to_numpy()
        expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / 700
        statistic, degrees = ((counts - expected) ** 2 / expected).sum(), (len(counts) - 1) * (levels[0] - 1)
        normal = ((statistic / degrees) ** (1 / 3) - 1 + 2 / (9 * degrees)) / (2 / (9 * degrees)) ** 0.5
        assert found[other] == pytest.approx(normal, abs=0.01)


@numba.njit
def counted(block, rows):
    counts = np.empty(half_bytes.BLOCK, dtype=np.uint16)
    count_rows(block, rows, counts)
    return counts


@given(st.integers(0, 1000), st.integers(0, 300))
def test_packed_indicators_add_up_as_plain_ones(seed, chosen):
    rng = random_numbers(seed)
    levels = rng.integers(1, 6, 70)
    codes, first = rng.integers(levels[:, None], size=(70, 300)).astype(np.uint8), np.cumsum([0, *levels])
    rows = rng.permutation(300)[:chosen].astype(np.uint16)
    found = np.concatenate([counted(block, rows) for block in half_bytes.pack_indicators(codes, first)])
    expected = np.bincount((codes[:, rows] + first[:-1, None]).ravel(), minlength=len(found))
    assert found.tolist() == expected.tolist()
