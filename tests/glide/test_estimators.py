import os
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from datagen.datasets import generate
from datagen.spec import DataSpec
from glide import GLIDE, GLIDEPlus, InputError, Knowledge
from glide.metrics import score
from tests.support import ROOT, dataset, mixed_table, named_arrows, on_most_draws, random_numbers

both = pytest.mark.parametrize("estimator", [GLIDE, GLIDEPlus])


@both
@pytest.mark.parametrize("kind", ["linear", "nonlinear", "categorical", "mixed"])
def test_threads_column_order_units_and_labels_change_nothing(estimator, kind):
    table = mixed_table() if kind == "mixed" else dataset(kind, 30, 45).table
    expected = estimator(n_jobs=1).fit(table)
    rng = random_numbers()
    changed = pd.DataFrame(
        {
            name: table[name] * rng.choice([-1e-3, 7.3, 1e5]) + 1
            if table[name].dtype == float
            else [f"label {len(str(value))}{value}"[::-1] for value in table[name]]
            for name in rng.permutation(table.columns)
        }
    )
    found = estimator(n_jobs=3).fit(changed)
    assert len(expected.edges_) > 1
    assert set(found.edges_.itertuples(index=False)) == set(expected.edges_.itertuples(index=False))


def test_the_hash_seed_changes_nothing():
    code = "from tests.support import *; import glide; print(glide.GLIDEPlus().fit(dataset('linear').table).edges_)"
    environment = os.environ | {"PYTHONHASHSEED": "123"}
    other = subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert other.stdout.strip() == str(GLIDEPlus().fit(dataset("linear").table).edges_).strip()


@both
def test_results_survive_pickle_and_leave_the_table_alone(estimator):
    table = mixed_table()
    table.loc[::7, "age"] = np.nan
    before = table.copy()
    model = estimator().fit(table)
    pd.testing.assert_frame_equal(table, before)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(model)).adjacency_, model.adjacency_)
    assert list(model.adjacency_.index) == list(model.adjacency_.columns) == list(table.columns)
    with pytest.raises(NotFittedError):
        clone(model).to_networkx()


def test_pgmpy_accepts_the_graph():
    from pgmpy.base import DAG

    graph = (model := GLIDEPlus().fit(mixed_table())).to_networkx()
    assert set(graph) == set(mixed_table())
    assert set(DAG(graph.edges).edges) == named_arrows(model.graph_) != set()


@on_most_draws
def test_glide_shows_its_stages():
    data = dataset("linear", 60, rows=10_000)
    model = GLIDE().fit(data.table)
    assert score(data.truth, model.graph_)["shd"] <= 15
    assert len(model.basis_) == pytest.approx(sum(not own for own in data.truth.parents()), abs=3)
    for cause, effect in named_arrows(model.graph_):
        assert cause in min(model.candidates_[effect], key=model.candidates_[effect].get)
        assert cause in model.blankets_[effect]
    assert {"tests", "basis", "blankets", "spouses", "candidates", "invariance"} <= model.stage_seconds_.keys()


def test_a_hub_is_named_when_it_hits_a_bound_and_glide_plus_finds_its_parents():
    rng = random_numbers()
    table = pd.DataFrame(rng.normal(size=(5000, 40))).add_prefix("p")
    table["hub"] = table.sum(axis=1) + rng.normal(size=5000)
    assert "hub" in GLIDE().fit(table).bounded_
    assert GLIDEPlus().fit(table).adjacency_["hub"].sum() == 40


def test_glide_takes_sites_as_its_environments():
    data = generate(DataSpec("asia", "categorical", rows=9000, sites=9), 0)
    with_sites = [GLIDE(gamma=gamma).fit(data.table, sites=data.sites).candidates_ for gamma in (0.3, 0.7)]
    assert with_sites[0] == with_sites[1] != GLIDE(gamma=0.3).fit(data.table).candidates_


@both
@settings(max_examples=12)
@given(seed=st.integers(0, 10_000), mechanism=st.sampled_from(["linear", "nonlinear", "categorical"]))
def test_the_graph_is_a_dag_that_obeys_any_knowledge(estimator, seed, mechanism):
    table, rng = dataset(mechanism, 8, 12, rows=300, seed=seed).table, random_numbers(seed)
    table["copy"], table["constant"] = table["X1"], 1
    names = rng.permutation(table.columns).tolist()
    tiers = [names[:2], names[2:5], names[7:]]
    required = {tuple(names[i] for i in sorted(rng.choice(np.arange(1, 10), 2, replace=False))) for _ in range(2)}
    forbidden = {tuple(rng.choice(names, 2).tolist()) for _ in range(15)} - required
    knowledge = Knowledge(tiers, sorted(forbidden), sorted(required), forbid_within=[0])
    graph = (
        estimator(knowledge=knowledge, n_jobs=1)
        .fit(table, sites=np.arange(300) % 2 if seed % 2 else None)
        .to_networkx()
    )
    tier = {name: number for number, own in enumerate(tiers) for name in own}
    assert nx.is_directed_acyclic_graph(graph)
    assert required <= set(graph.edges) and not forbidden & set(graph.edges)
    assert all(tier[a] <= tier[b] != 0 for a, b in graph.edges if a in tier and b in tier)


@both
@settings(max_examples=40)
@given(st.integers(0, 10_000), st.integers(20, 80), st.lists(st.integers(0, 6), min_size=2, max_size=8), st.booleans())
def test_awkward_columns_end_in_a_dag_or_our_error(estimator, seed, rows, kinds, with_sites):
    rng = random_numbers(seed)
    base = rng.normal(size=(2, rows))
    makers = [
        lambda: rng.normal(size=2) @ base,
        lambda: rng.standard_cauchy(rows) ** 3,
        lambda: np.arange(rows) == rng.integers(rows),
        lambda: np.maximum(base[0], 0) * 1e200,
        lambda: np.where(rng.random(rows) < 0.3, np.nan, base[1]),
        lambda: np.zeros(rows),
        lambda: base[0] > rng.normal(),
    ]
    table = pd.DataFrame({i: makers[kind]() for i, kind in enumerate(kinds)})
    try:
        model = estimator(n_jobs=1).fit(table, sites=np.arange(rows) % 3 if with_sites else None)
    except InputError:
        assert sum(kind not in (4, 5) for kind in kinds) < 2
    else:
        assert nx.is_directed_acyclic_graph(model.to_networkx())


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (GLIDE(gamma=1), "gamma must be a number above 0 and below 1"),
        (GLIDE(test="splin"), "Did you mean 'spline'"),
        (GLIDE(n_jobs=0), "n_jobs"),
        (GLIDEPlus(score_type="linear"), "continuous columns only"),
        (GLIDEPlus(knowledge=Knowledge(tiers=[["agee"]])), "Did you mean 'age'"),
        (GLIDEPlus(knowledge=Knowledge(tiers=[["age"], ["age"]])), "two tiers"),
        (GLIDEPlus(knowledge=Knowledge(tiers=[["age"], ["dose"]], required=[("dose", "age")])), "contradicts"),
        (GLIDEPlus(knowledge=Knowledge(required=[("dose", "age"), ("age", "dose")])), "cycle"),
    ],
)
def test_bad_settings_are_named(model, message):
    with pytest.raises(InputError, match=message):
        model.fit(mixed_table())
