from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from glide import GLIDEPlus
from glide.metrics import score
from glide.plus.hidden.pairs import PairSearch
from glide.runtime import watching
from tests.support import dataset, mixed_table, named_arrows, on_most_draws, plain_fit, random_numbers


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
@on_most_draws
def test_each_kind_of_data_gets_its_score_and_few_errors(mechanism, noise, score_type, metric, most):
    data = dataset(mechanism, 40, 50, rows=5000, noise=noise)
    model = GLIDEPlus().fit(data.table)
    assert model.score_type_ == score_type
    assert score(data.truth, model.graph_)[metric] <= most


def test_a_dense_linear_graph_does_not_stay_in_a_tangle():
    data = dataset("linear", 100, 270, rows=10_000, seed=3)
    assert score(data.truth, GLIDEPlus().fit(data.table).graph_)["cpdag_shd"] <= 15


@on_most_draws
def test_a_mixed_table():
    model = GLIDEPlus().fit(mixed_table())
    assert model.score_type_ == "mixed"
    assert named_arrows(model.graph_) == {("group", "dose"), ("age", "dose"), ("dose", "cured")}


@pytest.mark.parametrize(("rows", "most"), [(2000, 3), (100, 30)])
def test_independent_noise_gives_almost_no_edges(rows, most):
    assert len(GLIDEPlus().fit(random_numbers().normal(size=(rows, 500))).edges_) <= most


def chain(rng, x, link=lambda values: values):
    y = link(x) + rng.normal(size=len(x))
    return pd.DataFrame({"x": x, "y": y, "z": link(y) + rng.normal(size=len(x))})


@on_most_draws
def test_directions_are_determined_only_where_the_data_tells():
    rng = random_numbers()
    for score_type in ("linear", "nonlinear"):
        model = GLIDEPlus(score_type=score_type).fit(chain(rng, rng.normal(size=4000)))
        assert model.cpdag_.to_numpy().tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    bent = GLIDEPlus().fit(chain(rng, rng.normal(size=4000), lambda values: 3 * np.tanh(2 * values)))
    assert bent.edges_.to_numpy().tolist() == [["x", "y", True], ["y", "z", True]]


@pytest.mark.parametrize("kind", ["linear", "nonlinear", "categorical", "spread"])
@on_most_draws
def test_sites_name_the_shifted_mechanism_and_orient_a_chain(kind):
    rng = random_numbers()
    sites = rng.integers(3, size=6000)
    table = chain(rng, rng.normal(size=6000) * (1 + sites) if kind == "spread" else rng.normal(size=6000) + sites)
    if kind == "categorical":
        x = rng.random(6000) < 0.2 + 0.3 * sites
        y = x ^ (rng.random(6000) < 0.2)
        table = pd.DataFrame({"x": x, "y": y, "z": y ^ (rng.random(6000) < 0.2)})
    model = GLIDEPlus(score_type="linear" if kind == "spread" else kind).fit(table, sites=sites)
    assert model.shifted_ == ["x"] and named_arrows(model.graph_) == {("x", "y"), ("y", "z")}
    assert (model.evidence_["direction_confidence"] > 0.7).all()
    # Three categories that imply one independence look like a survey, and so are not trusted.
    assert model.evidence_["rests_on"][0] == ("" if kind == "categorical" else "sites")


def test_a_time_limit_gives_the_graph_so_far_with_a_note():
    table = dataset("linear", 20, 40).table
    cut, whole, unhurried = (GLIDEPlus(time_limit=limit).fit(table) for limit in (1e-9, None, 1e6))
    assert cut.graph_.is_dag() and cut.graph_ != whole.graph_ == unhurried.graph_
    assert any("cut short" in note for note in cut.notes_) and unhurried.notes_ == whole.notes_


@pytest.mark.filterwarnings("ignore::glide.InputWarning")
@pytest.mark.parametrize("options", [{"lags": "auto"}, {"hidden_causes": True}])
def test_one_deadline_holds_for_all_passes_and_searches(options, monkeypatch):
    clocks, start = [], watching.Stopwatch.__init__
    monkeypatch.setattr(watching.Stopwatch, "__init__", lambda own, *limit: clocks.append(own) or start(own, *limit))
    monkeypatch.setattr(
        PairSearch, "_keep_if", lambda *_, **__: pytest.fail("searched for hidden causes after the deadline")
    )
    model = GLIDEPlus(time_limit=1e-9, **options).fit(dataset("linear", 10, 25).table)
    assert len(clocks) == 1 and sum("time limit" in note for note in model.notes_) == 1


def test_compiling_does_not_count_towards_the_deadline(monkeypatch):
    monkeypatch.setattr(watching, "seconds_of_compiling", watching.time.monotonic)  # as if all time went on it
    stopwatch = watching.Stopwatch(0.01)
    watching.time.sleep(0.05)
    assert not stopwatch.is_up()
