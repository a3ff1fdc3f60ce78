import numba
import numpy as np
import pytest
from scipy import stats

from glide.runtime import node_sets
from glide.scores.regressions.design import Regressors, make_design, predict
from glide.scores.regressions.entropy import entropy
from tests.support import random_numbers


@pytest.mark.parametrize("noise", [stats.norm(0, 0.3), stats.laplace(), stats.t(3), stats.logistic(0, 2)])
def test_entropy_is_near_the_true_one(noise):
    assert entropy(noise.rvs(50_000, random_state=0).astype(np.float32)) == pytest.approx(noise.entropy(), abs=0.02)


@numba.njit
def fit_on_all_features(regressors, rows):
    design, fitted = make_design(regressors, np.arange(2), np.full(1, 2), np.int64(0), rows), np.empty(rows, np.float32)
    predict(design, design.factor[design.sizes[2], : design.sizes[2]], fitted)
    return fitted, design.sizes[2]


def test_regression_agrees_with_least_squares_on_its_features():
    rng = random_numbers()
    x, y = rng.normal(size=(2, 1300))
    target = np.tanh(x + y) + 0.1 * rng.normal(size=1300)

    def steps(values, low, high, count):
        gap = (high - low) / count
        t = np.clip(0.45 * (values - (low + gap * (np.arange(count)[:, None] + 0.5))) / gap, -1, 1)
        return list(t * (3 - t * t))

    features = [np.ones(1300), x, y, *steps(x, -3, 3, 7), *steps(y, -3, 3, 7), x * y]
    for sign in (1, -1):
        reach = 2 * np.sqrt(2 + 2 * sign * np.mean(x * y))
        features += steps(y + sign * x, -reach, reach, 3)
    design = np.array(features)
    weights = np.linalg.solve(design @ design.T + 1e-5 * 1300 * np.eye(len(design)), design @ target)
    values, ranges = np.array([x, y, target], dtype=np.float32), np.array([[-3.0, 3.0]] * 3)
    fitted, count = fit_on_all_features(
        Regressors(values, ranges, node_sets.from_lists([[0], [1]]), np.full(2, 7), np.arange(2)), 1300
    )
    assert count == len(design)
    np.testing.assert_allclose(fitted, weights @ design, atol=3e-3)
