"""The kernels of the flexible score, against libraries and against what is known of the data."""

import numba
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

from glide.plus.features.scales import choose_scales
from glide.plus.scoring.flexible_setup import Misfit, flexible_score
from glide.runtime.threads import Threads
from glide.scores.flexible import Costs, Model
from glide.scores.gaussian import gaussian_score
from glide.scores.linear import EQUAL_NOISE
from glide.scores.protocol import ScoreInputs
from glide.scores.screening import screen_by_tests
from tests.support import columns_of, on_most_draws, random_numbers

ROWS = 6000
X, W, NOISE = random_numbers().normal(size=(3, ROWS))


def only_weights(cost):
    return Costs(cost, *[0.0] * 5, (0.0, np.inf))


def fitted(child, costs=None, **parents):
    """The gain, the model and the noise of `child` given all the others."""
    columns = columns_of(pd.DataFrame({"child": child, **parents}))
    scales = choose_scales(columns, None, None, 0, Threads())
    normal, inputs = (ScoreInputs(own, None, 1.0, Threads()) for own in (scales.normal, scales.as_parents()))
    linear = gaussian_score(normal, normal.moment_tests(splines=False), EQUAL_NOISE)
    score = flexible_score(inputs, scales, linear, inputs.moment_tests(splines=True), 0, Misfit())
    score = score._replace(costs=costs or score.costs)
    node, others = int(columns.source.argmin()), np.flatnonzero(columns.source)
    gain, model, _ = score.fit(node, others)
    return gain, Model(model), score.noise(node, others)


@pytest.mark.parametrize(
    ("child", "expected", "harmless"),
    [
        (lambda x, noise: x + noise, Model(0), Model(0)),
        # The ranks of a child with heavy tails are straight in its parent, which either model can say.
        (lambda x, noise: np.sinh(x + noise), Model(0), Model.FLEXIBLE | Model.ON_RANKS),
        (lambda x, noise: x + stats.expon.ppf(stats.norm.cdf(noise)), Model.FLEXIBLE, Model(0)),
        (lambda x, noise: np.sin(2 * x) + noise / 2, Model.FLEXIBLE | Model.CURVED, Model(0)),
        (lambda x, noise: np.exp(np.sin(2 * x) + noise), Model.FLEXIBLE | Model.CURVED | Model.ON_RANKS, Model(0)),
        # The few rows with the widest spread may also win a curve.
        (
            lambda x, noise: x + np.exp(x / 2) * noise,
            Model.FLEXIBLE | Model.VARYING_SPREAD,
            Model.CURVED | Model.ON_RANKS,
        ),
        (lambda x, noise: np.round(5 * (np.sin(2 * x) + noise / 2)) / 5, Model.FLEXIBLE | Model.CURVED, Model(0)),
    ],
)
@on_most_draws
def test_each_kind_of_child_gets_its_model(child, expected, harmless):
    x, noise = random_numbers().normal(size=(2, ROWS))
    assert fitted(child(x, noise), x=x)[1] & ~harmless == expected


@on_most_draws
def test_the_noise_of_a_straight_model_is_the_residual_of_least_squares():
    X, W = random_numbers().normal(size=(2, ROWS))
    child = X - W + random_numbers(1).uniform(-1, 1, ROWS)
    design = np.column_stack([np.ones(ROWS), X, W])
    residual = child - design @ np.linalg.lstsq(design, child)[0]
    assert abs(np.corrcoef(fitted(child, x=X, w=W)[2], residual)[0, 1]) > 0.9999


@pytest.mark.parametrize("growth", [0, 0.5])
@on_most_draws
def test_the_gain_of_a_number_is_near_the_information_in_its_parents(growth):
    X, W, NOISE = random_numbers().normal(size=(3, ROWS))
    spread = np.exp(growth * X)
    mean = 2 * np.tanh(2 * X) * (W > 0)
    child = mean + spread * NOISE
    information = stats.differential_entropy(child) - stats.norm(0, spread).entropy().mean()
    assert fitted(child, x=X, w=W > 0)[0] / ROWS == pytest.approx(information, abs=0.08)


def test_the_gain_of_a_category_is_that_of_logistic_regression():
    rng = random_numbers(1)
    child = (np.array([X, W, -X - W]) + rng.gumbel(size=(3, ROWS))).argmax(axis=0)
    chances = LogisticRegression(C=1e6).fit(design := np.column_stack([X, W]), child).predict_proba(design)
    expected = ROWS * (stats.entropy(np.bincount(child)) - log_loss(child, chances))
    gain, model, _ = fitted(child, only_weights(10.0), x=X, w=W)
    assert gain + 10 * 4 == pytest.approx(expected, abs=2) and Model.CURVED not in model
    assert Model.CURVED in fitted(np.abs(X) + NOISE / 3 > 0.7, x=X)[1]


def test_a_weak_parent_adds_to_many_that_interact():
    rng = random_numbers(2)
    strong = rng.normal(size=(6, ROWS))
    child = np.tanh(2 * (strong[:-1] + strong[1:])).sum(axis=0) + 0.25 * X + NOISE / 2
    parents = {f"p{i}": values for i, values in enumerate(strong)}
    assert fitted(child, **parents, x=X)[0] > fitted(child, **parents)[0] + 50


def test_a_straight_parent_pays_for_no_curve():
    child, dear, cheap = np.sin(2 * X) + W / 4 + NOISE / 2, only_weights(5.0), only_weights(4.0)
    weights = [fitted(child, cheap, **own)[0] - fitted(child, dear, **own)[0] for own in ({"x": X}, {"x": X, "w": W})]
    assert weights[1] - weights[0] == pytest.approx(1)


@pytest.mark.parametrize(("most", "options", "marked"), [(np.inf, 2, 1), (100.0, 2, 0), (100.0, 1, 1)])
def test_a_parent_that_is_clearly_needed_is_not_tried_for_dropping_unless_it_must_go(most, options, marked):
    columns = columns_of(pd.DataFrame({"child": X + W + NOISE, "x": X, "w": W}))
    tests = ScoreInputs(columns, None, 1.0, Threads()).moment_tests(splines=False)
    node, parents = int(columns.source.argmin()), np.flatnonzero(columns.source)
    screen = numba.njit(lambda *arguments: screen_by_tests(*arguments))
    assert screen(tests, -1, (10.0, most), node, parents, parents[:options]).sum() == marked
