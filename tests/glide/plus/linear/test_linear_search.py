import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datagen import simulate
from glide import GLIDEPlus, Knowledge
from glide.knowledge import Constraints
from glide.metrics import score
from glide.plus.linear.insertions import arrows_of, insert_each, ordered_dag
from glide.plus.linear.regressions import FORBIDDEN, REQUIRED, Model, add_parent, drop_parent, empty_regression, regress
from glide.runtime import node_sets
from tests.support import dataset, on_most_draws, random_numbers, varied

ROWS, COST = 500, 5.0


def model_of(table, costs=None):
    size = table.shape[1]
    costs = np.full((1, size), COST) if costs is None else costs
    return Model(np.corrcoef(table.to_numpy().T), float(len(table)), costs.astype(np.float32))


def started(model, order, required=()):
    return ordered_dag(model, order, node_sets.as_pairs(list(required)), 1, np.zeros(1, dtype=np.bool_))


def plain_score(model, node, parents):
    gram, parents = model.correlations, list(parents)
    explained = gram[node, parents] @ np.linalg.solve(gram[np.ix_(parents, parents)], gram[parents, node])
    return -model.rows / 2 * np.log(1 - explained) - COST * len(parents)


@numba.njit
def toggled(model, fit, others):
    regress(model, fit, 0, others[:0], 0)
    for other in others:
        places = np.flatnonzero(fit.parents[: fit.counts[1]] == other)
        if len(places):
            drop_parent(model, fit, places[0])
        else:
            add_parent(model, fit, other)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 7), max_size=30))
def test_any_series_of_added_and_dropped_parents_gives_the_plain_regression(others):
    model, fit = model_of(dataset("linear", 8, 16, ROWS).table), empty_regression(8, 8)
    toggled(model, fit, np.array(others, dtype=np.int64))
    parents, gram = [other for other in range(8) if others.count(other) % 2], model.correlations
    given_parents = gram - gram[:, parents] @ np.linalg.solve(gram[np.ix_(parents, parents)], gram[parents])
    assert sorted(fit.parents[: fit.counts[1]]) == parents
    assert fit.covariances[:8] == pytest.approx(given_parents[0], abs=1e-7)
    assert fit.variances[:8] == pytest.approx(np.diag(given_parents), abs=1e-7)


@pytest.mark.parametrize("heat", [0.0, 100.0])
def test_insertions_leave_a_dag_of_the_order_with_its_true_scores(heat):
    model, rng = model_of(dataset("linear_standardized", 15, 40, ROWS).table), random_numbers()
    dag = started(model, rng.permutation(15))
    for node in rng.integers(15, size=60):
        before = dag.families.scores.sum()
        insert_each(model, dag, np.array([node]), np.inf, heat)
        arrows = arrows_of(dag)
        assert (dag.order[dag.positions] == np.arange(15)).all()
        assert (dag.positions[arrows[:, 0]] < dag.positions[arrows[:, 1]]).all()
        plain = [plain_score(model, effect, arrows[arrows[:, 1] == effect, 0]) for effect in range(15)]
        assert dag.families.scores == pytest.approx(plain, abs=1e-5)
        assert heat or dag.families.scores.sum() > before - 1e-3


def test_hot_insertions_keep_to_the_knowledge():
    rng = random_numbers()
    costs, required = np.where(rng.random((12, 12)) < 0.3, FORBIDDEN, COST), [(0, 5), (5, 7), (3, 11)]
    for cause, effect in required:
        costs[effect, cause] = REQUIRED
    model = model_of(dataset("linear", 12, 30, ROWS).table, costs)
    dag = started(model, np.arange(12), required)
    for _ in range(30):
        insert_each(model, dag, rng.permutation(12), np.inf, 1000.0)
        arrows = arrows_of(dag)
        assert set(required) <= set(map(tuple, arrows.tolist())) and np.isfinite(costs[*arrows.T[::-1]]).all()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(-1, 2), min_size=5, max_size=5),
    st.frozensets(st.integers(0, 2)),
    st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4))),
)
def test_the_matrix_of_forbidden_edges_agrees_with_each_pair(tiers, closed, forbidden):
    constraints = Constraints(np.array(tiers), closed, forbidden)
    assert constraints.forbidden_matrix().tolist() == [[constraints.forbids(i, j) for j in range(5)] for i in range(5)]


@pytest.mark.parametrize("family", ["scale_free", "er"])
@on_most_draws
def test_hubs_and_dense_graphs_are_found(family):
    data = simulate(family, "linear", nodes=50, edges=200, rows=2000, seed=varied(0))
    assert score(data.truth, GLIDEPlus().fit(data.table).graph_)["cpdag_shd"] <= 2


def test_exact_sums_and_more_columns_than_rows_give_a_dag():
    values = random_numbers().normal(size=(25, 40))
    values[:, 30:] = values[:, :10] + values[:, 10:20] - values[:, 20:30]
    knowledge = Knowledge(required=[(0, 35), (10, 35), (20, 35), (30, 35)])
    graph = GLIDEPlus(knowledge=knowledge).fit(pd.DataFrame(values)).graph_
    assert graph.is_dag() and set(knowledge.required) <= set(graph.arrows)
