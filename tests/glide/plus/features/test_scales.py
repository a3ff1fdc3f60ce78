"""Normal scores, orders of categories, gaps and spikes, each against a plain reference or the truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from glide.plus.features.gaps import complete_correlations
from glide.plus.features.scales import choose_scales
from glide.runtime.threads import Threads
from glide.stats.normal_scores import rank, untied_correlations
from tests.support import columns_of, random_numbers

CORRELATIONS = np.array([[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]])


def gaussian(rows, seed=0):
    return random_numbers(seed).multivariate_normal(np.zeros(3), CORRELATIONS, rows).T


@given(st.lists(st.integers(0, 6), min_size=5, max_size=60).filter(lambda values: len(set(values)) > 1))
def test_a_score_is_the_mean_of_its_cell_of_the_normal_distribution(values):
    ranks = rank(np.array(values, dtype=float))
    low, high = (
        stats.norm.ppf((stats.rankdata(values, way) - less) / len(values)) for way, less in (("min", 1), ("max", 0))
    )
    expected = stats.truncnorm.mean(low, high)
    np.testing.assert_allclose(ranks.scores(), expected / expected.std(), atol=1e-6)
    spread = ranks.spread_scores(random_numbers().random(len(values)))
    np.testing.assert_array_equal(ranks.value_at(spread), values)


def test_untied_correlations_are_those_behind_the_ties():
    first, second, third = gaussian(100_000)
    ranks = [rank(values) for values in (np.digitize(first, [-1, 0.2, 1]), second > 0.5, np.maximum(third, 0))]
    observed = np.corrcoef([ranked.scores() for ranked in ranks])
    found = untied_correlations(observed, {i: ranked.hermite_coefficients for i, ranked in enumerate(ranks)})
    assert np.abs(found - CORRELATIONS).max() < 0.015 < 0.15 < np.abs(observed - CORRELATIONS).max()


def test_correlations_with_gaps_are_those_of_exact_em_where_complete_rows_mislead():
    values = gaussian(4000)
    missing = np.array([np.zeros(4000, dtype=bool), values[0] > 0, np.zeros(4000, dtype=bool)])
    # With one incomplete column, the estimate of maximum likelihood follows from its regression on the others.
    design, seen = np.column_stack([np.ones(4000), values[0], values[2]]), ~missing[1]
    weights, squares = np.linalg.lstsq(design[seen], values[1, seen])[:2]
    covariance = np.cov([values[0], design @ weights, values[2]]) + np.diag([0, squares[0] / seen.sum(), 0])
    expected = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    found, drawn = complete_correlations(values, missing, random_numbers(), Threads())
    assert np.abs(found - expected).max() < 0.015 < 0.1 < np.abs(np.corrcoef(values[:, seen]) - expected).max()
    np.testing.assert_allclose(np.corrcoef(drawn), expected, atol=0.04)


def scales_of(table):
    columns = columns_of(table)
    return choose_scales(columns, None, None, 0, Threads()), {
        name: list(columns.source).index(i) for i, name in enumerate(table)
    }


def test_the_order_of_categories_is_found_without_their_labels_and_only_where_there_is_one():
    rng, (first, second, third) = random_numbers(1), gaussian(3000)
    answer = np.digitize(second, [-1.2, -0.4, 0.4, 1.2])
    corner = 2 * (first + rng.normal(size=3000) / 2 > 0) + ((other := rng.normal(size=3000)) > 0)
    words = np.array(["so-so", "never", "always", "rarely", "often"])
    scales, node = scales_of(
        pd.DataFrame({"x": first, "answer": words[answer], "z": third, "w": other, "corner": corner})
    )
    assert scales.is_ordered(node["answer"]) and not scales.is_ordered(node["corner"])
    assert abs(stats.spearmanr(scales.normal.values[node["answer"]], answer).statistic) == pytest.approx(1)


def test_zeros_are_pointed_out_only_if_they_say_nothing_and_are_never_taken_for_gaps():
    first, second, third = np.exp(gaussian(3000))
    dropped = random_numbers(1).random(3000) < 0.4
    scales, node = scales_of(
        pd.DataFrame({"x": first, "dropout": second * ~dropped, "censored": np.maximum(third - 1, 0)})
    )
    assert scales.spikes == [node["dropout"]] and scales.missing is None
