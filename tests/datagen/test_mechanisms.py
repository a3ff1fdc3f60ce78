"""Each mechanism has the property that defines it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression, PoissonRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.preprocessing import SplineTransformer

from datagen.mechanisms import MECHANISMS, continuous, effects
from tests.support import dataset, on_most_draws, random_numbers

STANDARDISED = [
    "linear_standardized",
    "nonlinear_standardized",
    "gp",
    "gp_additive",
    "post_nonlinear",
    "heteroscedastic",
    "product",
]


def families(data):
    for node, parents in enumerate(data.truth.parents()):
        if parents:
            yield data.table.iloc[:, node], data.table.iloc[:, parents]


def unexplained(response, design):
    design = np.column_stack([np.ones(len(design)), design])
    return response - design @ np.linalg.lstsq(design, response)[0]


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_mechanism_repeats_for_a_seed_and_takes_sites(mechanism):
    first, again, other = (
        dataset(mechanism, rows=200, seed=seed, sites=1 if mechanism == "dao" else 3).table for seed in (0, 0, 1)
    )
    pd.testing.assert_frame_equal(first, again)
    assert first.notna().all(axis=None) and not first.equals(other)


@pytest.mark.parametrize("mechanism", STANDARDISED)
def test_variances_say_nothing_of_the_order(mechanism):
    np.testing.assert_allclose(dataset(mechanism).table.var(ddof=0), 1)


def test_a_node_is_standardised_before_its_children_use_it():
    for child, parents in families(dataset("linear_standardized", 30, 60, rows=20_000)):
        weights = np.linalg.lstsq(parents, child)[0]
        # In units of the noise, which had variance 1 beside parents of variance 1.
        assert (np.abs(np.abs(weights) / unexplained(child, parents).std() - 0.7) < 0.36).all()


def test_draws_of_the_gaussian_process_have_its_kernel():
    points, rng = np.array([[0.0, 0.5, 2, 0], [0, 0, 0, 1]]), random_numbers()
    draws = np.array([effects.gaussian_process(points, rng) for _ in range(4000)])
    kernel = np.exp(-((points[:, :, None] - points[:, None]) ** 2).sum(axis=0) / 2)
    np.testing.assert_allclose(draws.T @ draws / len(draws), kernel, atol=0.07)


@on_most_draws
def test_only_the_joint_process_has_interactions():
    parents = random_numbers().uniform(-2, 2, (2, 3000))
    splines = SplineTransformer(n_knots=10).fit_transform(parents.T)
    joint, additive = (
        unexplained(effect(parents, random_numbers(1)), splines).var()
        for effect in (effects.gaussian_process, effects.additive_gaussian_process)
    )
    assert additive < 1e-3 < 0.1 < joint


@pytest.mark.parametrize("seed", range(4))
def test_post_nonlinear_is_a_monotone_curve_of_effect_plus_noise(seed):
    parent, noise = random_numbers(9).normal(size=(2, 3000))
    inner = effects.gaussian_process(parent[None], random_numbers(seed)) + continuous.CURVED_NOISE * noise
    child = continuous.post_nonlinear(parent[None], noise, random_numbers(seed))
    assert stats.spearmanr(inner, child).statistic == pytest.approx(1) and np.corrcoef(inner, child)[0, 1] < 0.99


@pytest.mark.parametrize(("mechanism", "varies"), [("heteroscedastic", True), ("linear_standardized", False)])
def test_the_spread_of_the_noise_depends_on_the_parents(mechanism, varies):
    for child, parents in families(dataset(mechanism, rows=5000)):
        log_size = np.log(np.abs(unexplained(child, parents)))
        assert (1 - unexplained(log_size, parents).var() / log_size.var() > 0.05) == varies


def test_counts_are_poisson_given_their_parents():
    for child, parents in families(dataset("counts", rows=10_000)):
        rate = PoissonRegressor(alpha=0).fit(np.log1p(parents), child).predict(np.log1p(parents))
        assert child.dtype == np.int64 and child.min() >= 0 and rate.std() > 0.3
        assert np.mean((child - rate) ** 2 / rate) == pytest.approx(1, abs=0.08)


@on_most_draws
def test_a_mixed_table_is_half_categories_and_each_kind_depends_on_the_other():
    data, seen = dataset("mixed", 30, 45, rows=3000), set()
    assert (data.table.dtypes == "category").sum() == 15
    for child, parents in families(data):
        design = pd.get_dummies(parents).to_numpy(float)
        if child.dtype == "category":
            splines = SplineTransformer().fit_transform(design)
            chances = LogisticRegression(max_iter=500).fit(splines, child).predict_proba(splines)
            assert chances.std(axis=0).max() > 0.02
        else:
            assert KNeighborsRegressor(100).fit(design, child).score(design, child) > 0.05
        seen |= {(kind == "category", child.dtype == "category") for kind in parents.dtypes}
    assert len(seen) == 4
