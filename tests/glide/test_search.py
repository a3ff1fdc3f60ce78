from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from experiments.metrics import score
from glide import GLIDEPlus, moments
from glide.counting import pack
from glide.parallel import Threads
from glide.search.dirichlet import PRIORS, marginal_likelihood
from glide.search.entropy import entropy
from glide.search.gaussian import best_linear_toggle, site_log_likelihood
from glide.search.regression import regress
from tests.support import columns_of, dataset, mixed_table, named_arrows


def plain_fit(values, node, parents):
    design = np.column_stack([np.ones(values.shape[1]), *values[sorted(parents)]])
    residual = values[node] - design @ np.linalg.lstsq(design, values[node], rcond=None)[0]
    return -len(residual) / 2 * np.log(residual.var())


@given(st.sets(st.integers(1, 9)), st.sets(st.integers(1, 9), min_size=1))
def test_linear_toggle_agrees_with_least_squares(parents, options):
    columns = columns_of(dataset("linear", 10, 20, rows=300).table)
    scores = [plain_fit(np.array(columns.values), 0, parents ^ {o}) - 3 * len(parents ^ {o}) for o in sorted(options)]
    arrays = (np.array(sorted(own), dtype=np.int64) for own in (parents, options))
    found = best_linear_toggle(moments.measure(columns, False, Threads()), 3.0, 0, *arrays)
    assert found == (np.argmax(scores), pytest.approx(max(scores)))


def test_site_likelihood_is_the_sum_over_sites():
    values = np.random.default_rng(0).normal(size=(3, 300)).cumsum(axis=0)
    expected = plain_fit(values[:, :100], 2, [0, 1]) + plain_fit(values[:, 100:], 2, [0, 1])
    assert site_log_likelihood(values, np.array([0, 100, 300]), 2, np.arange(2)) == pytest.approx(expected)


@given(st.lists(st.integers(2, 7), min_size=1, max_size=6), st.integers(0, 99))
def test_dirichlet_score_agrees_with_its_formula(levels, seed):
    rng = np.random.default_rng(seed)
    codes = np.array([rng.permutation(np.arange(400) ** 2 // 7 % 1000 % own) for own in levels], dtype=np.uint8)
    table = np.zeros(levels[::-1])
    np.add.at(table, tuple(codes[::-1]), 1)
    table = table.reshape(-1, levels[0])
    each = []
    for for_table, for_cell, for_row in PRIORS:
        alpha = np.maximum(for_table / table.size + for_cell + for_row * table.sum(axis=0) / 400, 1e-300)
        rows = special.gammaln(alpha.sum()) - special.gammaln(alpha.sum() + table.sum(axis=1))
        each.append(rows.sum() + (special.gammaln(alpha + table) - special.gammaln(alpha)).sum())
    found = marginal_likelihood(pack(codes, np.array(levels), Threads()), 0, np.arange(1, len(levels)))
    assert found == pytest.approx(special.logsumexp(each) - np.log(len(each)), abs=1e-9)


@pytest.mark.parametrize("noise", [stats.norm(0, 0.3), stats.laplace(), stats.t(3), stats.logistic(0, 2)])
def test_entropy_is_near_the_true_one(noise):
    assert entropy(noise.rvs(50_000, random_state=0).astype(np.float32)) == pytest.approx(noise.entropy(), abs=0.02)


def test_regression_agrees_with_least_squares_on_its_features():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 1300))
    target = np.tanh(x + y) + 0.1 * rng.normal(size=1300)

    def steps(values, low, high, count):
        gap = (high - low) / count
        t = np.clip(0.45 * (values - (low + gap * (np.arange(count)[:, None] + 0.5))) / gap, -1, 1)
        return list(t * (3 - t * t))

    features = [np.ones(1300), x, y, *steps(x, -3, 3, 7), *steps(y, -3, 3, 7)]
    for sign in (1, -1):
        reach = 2 * np.sqrt(2 + 2 * sign * np.mean(x * y))
        features += steps(y + sign * x, -reach, reach, 3)
    design = np.array(features)
    weights = np.linalg.solve(design @ design.T + 1e-5 * 1300 * np.eye(len(design)), design @ target)
    values, ranges = np.array([x, y, target], dtype=np.float32), np.array([[-3.0, 3.0]] * 3)
    residual, count = regress(values, ranges, 2, np.arange(2), 0, 1300)
    assert count == len(design)
    np.testing.assert_allclose(residual, target - weights @ design, atol=3e-3)


def shortfall_from_the_best_dag(seed):
    table = dataset("linear", 6, 9, rows=1000, seed=seed).table
    values, cost = table.to_numpy().T, np.log(1000) / 2 + np.log(6)

    @cache
    def local(node, parents):
        return plain_fit(values, node, parents) - cost * len(parents)

    @cache
    def best(nodes):
        options = (
            best(rest) + max(local(last, own) for size in range(len(nodes)) for own in combinations(rest, size))
            for last in nodes
            for rest in [tuple(node for node in nodes if node != last)]
        )
        return max(options, default=0)

    found = GLIDEPlus(score_type="linear").fit(table).graph_.parents()
    return best(tuple(range(6))) - sum(local(node, tuple(own)) for node, own in enumerate(found))


def test_search_nearly_always_reaches_the_best_score_of_all_dags():
    shortfalls = np.array([shortfall_from_the_best_dag(seed) for seed in range(10)])
    assert (np.abs(shortfalls) < 1e-6).sum() >= 8 and shortfalls.max() < 5


@pytest.mark.parametrize(
    ("mechanism", "noise", "score_type", "metric", "most"),
    [
        ("linear", "gaussian", "linear", "cpdag_shd", 3),
        ("linear", "uniform", "nonlinear", "shd", 3),
        ("nonlinear", "gaussian", "nonlinear", "shd", 12),
        ("categorical", "gaussian", "categorical", "shd", 8),
    ],
)
def test_each_kind_of_data_gets_its_score_and_few_errors(mechanism, noise, score_type, metric, most):
    data = dataset(mechanism, 40, 50, rows=5000, noise=noise)
    model = GLIDEPlus().fit(data.table)
    assert model.score_type_ == score_type
    assert score(data.truth, model.graph_)[metric] <= most


def test_a_dense_linear_graph_does_not_stay_in_a_tangle():
    data = dataset("linear", 100, 270, rows=10_000, seed=3)
    assert score(data.truth, GLIDEPlus().fit(data.table).graph_)["cpdag_shd"] <= 15


def test_a_mixed_table():
    model = GLIDEPlus().fit(mixed_table())
    assert model.score_type_ == "mixed"
    assert named_arrows(model.graph_) == {("group", "dose"), ("age", "dose"), ("dose", "cured")}


@pytest.mark.parametrize(("rows", "most"), [(2000, 3), (100, 30)])
def test_independent_noise_gives_almost_no_edges(rows, most):
    assert len(GLIDEPlus().fit(np.random.default_rng(0).normal(size=(rows, 500))).edges_) <= most


def chain(rng, x, link=lambda values: values):
    y = link(x) + rng.normal(size=len(x))
    return pd.DataFrame({"x": x, "y": y, "z": link(y) + rng.normal(size=len(x))})


def test_directions_are_determined_only_where_the_data_tells():
    rng = np.random.default_rng(0)
    for score_type in ("linear", "nonlinear"):
        model = GLIDEPlus(score_type=score_type).fit(chain(rng, rng.normal(size=4000)))
        assert model.cpdag_.to_numpy().tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    bent = GLIDEPlus().fit(chain(rng, rng.normal(size=4000), lambda values: 3 * np.tanh(2 * values)))
    assert bent.edges_.to_numpy().tolist() == [["x", "y", True], ["y", "z", True]]


@pytest.mark.parametrize("kind", ["linear", "nonlinear", "categorical", "spread"])
def test_sites_name_the_shifted_mechanism_and_orient_a_chain(kind):
    rng = np.random.default_rng(0)
    sites = rng.integers(3, size=6000)
    table = chain(rng, rng.normal(size=6000) * (1 + sites) if kind == "spread" else rng.normal(size=6000) + sites)
    if kind == "categorical":
        x = rng.random(6000) < 0.2 + 0.3 * sites
        y = x ^ (rng.random(6000) < 0.2)
        table = pd.DataFrame({"x": x, "y": y, "z": y ^ (rng.random(6000) < 0.2)})
    model = GLIDEPlus(score_type="linear" if kind == "spread" else kind).fit(table, sites=sites)
    assert model.shifted_ == ["x"]
    assert model.edges_.to_numpy().tolist() == [["x", "y", True], ["y", "z", True]]
