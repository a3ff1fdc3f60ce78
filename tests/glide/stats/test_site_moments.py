import numpy as np
import pytest

from glide.stats.site_moments import fit_with_exceptions, from_rows, moments_of
from tests.support import plain_fit, random_numbers

START = np.array([0, 300, 700, 1000, 1500])


def fitted(values, costs=2.0):
    sites = from_rows(values.copy(), START)
    return fit_with_exceptions(sites.rows, *moments_of(sites, np.arange(2), 2), np.full(4, costs), 4.0)


@pytest.fixture
def chain():
    return random_numbers().normal(size=(3, 1500)).cumsum(axis=0)


def test_sites_that_agree_get_the_pooled_regression(chain):
    chain[0, :300] += 5  # the causes may differ as they like
    score, is_exception = fitted(chain)
    assert score == pytest.approx(plain_fit(chain, 2, [0, 1]) - 2 * 4.0) and not is_exception.any()


def test_a_site_with_a_mechanism_of_its_own_gets_a_regression_of_its_own(chain):
    chain[2, :300] += 3 * chain[0, :300]
    expected = plain_fit(chain[:, 300:], 2, [0, 1]) - 2 * 4.0 + plain_fit(chain[:, :300], 2, [0, 1]) - 4 * 4.0 - 2.0
    score, is_exception = fitted(chain)
    assert score == pytest.approx(expected) and is_exception.tolist() == [True, False, False, False]


@pytest.mark.parametrize("change", [lambda y: y + 1, lambda y: random_numbers(1).permutation(y), lambda y: 0 * y])
def test_each_kind_of_change_is_placed_at_its_site(chain, change):
    chain[2, 700:1000] = change(chain[2, 700:1000])
    assert fitted(chain)[1].tolist() == [False, False, True, False]
