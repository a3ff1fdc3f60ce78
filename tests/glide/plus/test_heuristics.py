"""Each heuristic of GLIDE+ earns its place: with it switched off, a small table has clearly more errors."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from datagen.datasets import generate
from datagen.spec import Dataset, DataSpec
from glide import GLIDEPlus, Knowledge
from glide.graph import Graph
from glide.metrics import score
from glide.plus.features.features import make_features
from glide.plus.scoring import flexible_setup
from glide.plus.search import cancelling, rounds
from glide.plus.search.dag import Search
from glide.plus.verdict import judging, stability
from glide.posing import Task
from glide.runtime.threads import Threads
from glide.runtime.watching import Stopwatch
from glide.scores import counts
from glide.scores.linear import LinearScore
from glide.settings import Settings
from glide.table.gate import validate
from tests.support import dataset, named_arrows

LINEAR = "linear_standardized"


def without_way_out(name):
    kept = [way for way in rounds.WAYS_OUT if way[0].__name__ != name]
    return rounds, "WAYS_OUT", kept


def setting(module, name, value):
    return import_module(f"glide.plus.{module}"), name, value


def with_cost(**changed):
    costs = flexible_setup._costs
    return flexible_setup, "_costs", lambda *inputs: costs(*inputs)._replace(**changed)


def without_spouses():
    traits = LinearScore.traits
    return LinearScore, "traits", lambda own: replace(traits(own), uses_spouses=False)


def network(name, rows, seed):
    return generate(DataSpec(name, "original", rows=rows), seed)


def noisy_readings(seed):
    """A hub and six saturating effects of it, each read with an error."""
    rng = np.random.default_rng(seed)
    hub = rng.normal(size=1500)
    exact = np.array([hub, *(np.tanh(slope * hub) for slope in rng.uniform(0.7, 2, 6))])
    table = pd.DataFrame((exact + 0.15 * rng.normal(size=exact.shape)).T)
    return Dataset(table, Graph.from_arrows(range(7), [(0, effect) for effect in range(1, 7)]), None)


def first_hour_of_diabetes(seed):
    """Many-valued columns that their parents nearly fix. No later hour is a cause of these."""
    data = network("diabetes", 3000, seed)
    names = [name for name in data.truth.names if name.endswith(("_0", "_sens", "_init"))]
    arrows = [(names.index(a), names.index(b)) for a, b in named_arrows(data.truth) if b in names]
    return Dataset(data.table[names], Graph.from_arrows(names, arrows), None)


def in_four_bins(seed):
    data = dataset("linear", 20, 20, 10_000, seed)
    return replace(data, table=data.table.apply(pd.cut, bins=4, labels=False).astype("category"))


# For each heuristic: what switches it off, the table for a seed, and the seed.
HEURISTICS = {
    "widening": (without_way_out("widen"), lambda seed: dataset("linear", 40, 160, 5000, seed), 102),
    "regrowing": (without_way_out("regrow"), lambda seed: dataset("linear", 40, 80, 5000, seed), 104),
    "regrowing of tables": (without_way_out("regrow"), first_hour_of_diabetes, 101),
    "spouses": (without_spouses(), lambda seed: dataset("linear", 30, 75, 300, seed), 100),
    "kicks": (without_way_out("kick"), lambda seed: network("hepar2", 3000, seed), 101),
    "causes behind": (without_way_out("try_causes_behind"), first_hour_of_diabetes, 103),
    "joint parents": (
        without_way_out("add_joint_parents"),
        lambda seed: dataset("categorical", 20, 60, 4000, seed),
        101,
    ),
    "spread parents": (without_way_out("add_spread_parents"), lambda seed: dataset("product", 12, 18, 2000, seed), 101),
    "cancelling edges": (without_way_out("drop_cancelling_edges"), lambda seed: network("hailfinder", 5000, seed), 100),
    "exchange of parents": (setting("search.dag", "_BULKY_VALUES", 999), first_hour_of_diabetes, 100),
    "offers by rank": (setting("search.dag", "_OFFER_LEVEL_OF_TABLES", 0.01), first_hour_of_diabetes, 105),
    "chance edges": (without_way_out("drop_chance_edges"), lambda seed: dataset("linear", 150, 150, 300, seed), 104),
    "order of the whole table": (setting("features.ordering", "_TOLERATED_LOSS", 0), in_four_bins, 100),
    "ordered categories": (
        setting("features.scales", "_orderings", lambda *_: {}),
        lambda seed: dataset(LINEAR, 12, 24, 1000, seed, recording="likert"),
        100,
    ),
    "coarse columns": (
        setting("features.copula", "coarse_columns", lambda _: []),
        lambda seed: dataset(LINEAR, 15, 30, 5000, seed, recording="likert"),
        100,
    ),
    "rounded columns": (
        setting("features.scales", "_SHARE_OF_TIES", 1),
        lambda seed: dataset("gp", 10, 15, 3000, seed, recording="rounded"),
        100,
    ),
    "overlap of gaps": (
        setting("features.copula", "_POWER_OF_OVERLAP", 0),
        lambda seed: dataset(LINEAR, 30, 60, 500, seed, recording="missing"),
        105,
    ),
    "observed rows": (
        setting("steps", "without_edges_of_stand_ins", lambda dag: dag),
        lambda seed: dataset("mixed", 10, 15, 5000, seed, recording="missing"),
        101,
    ),
    "models of ranks": (with_cost(ranks=1e12), lambda seed: dataset("gp", 10, 15, 1500, seed, recording="skewed"), 100),
    "varying spread": (with_cost(spread=1e12), lambda seed: dataset("heteroscedastic", 10, 12, 1500, seed), 100),
    "redundancy": (
        with_cost(redundancy=0.0),
        lambda seed: noisy_readings(seed),
        100,
    ),
    "least gain of a row": (
        setting("scoring.flexible_setup", "_LEAST_GAIN_OF_ROW", 0),
        lambda seed: dataset("nonlinear", 8, 16, 30_000, seed),
        104,
    ),
    "heavy tails": (
        setting("features.scales", "_HEAVY_TAILS", 1e9),
        lambda seed: dataset("gp", 10, 15, 1500, seed, recording="skewed"),
        103,
    ),
}


def errors(data):
    return score(data.truth, GLIDEPlus(n_jobs=1).fit(data.table).graph_)["cpdag_shd"]


@pytest.mark.filterwarnings("ignore::glide.InputWarning")
@pytest.mark.parametrize("name", HEURISTICS)
def test_a_table_has_more_errors_without(name, monkeypatch):
    switch, draw, seed = HEURISTICS[name]
    # The rivals and the halves of the rows take time, and change no edge.
    monkeypatch.setattr(judging, "has_triangle", lambda *_: False)
    for work in ("_WORK_OF_ALL_SPLITS", "_ATTEMPTS"):
        monkeypatch.setattr(stability, work, 0)
    data = draw(seed)
    with_it = errors(data)
    monkeypatch.setattr(*switch)
    assert errors(data) >= with_it + 2


@pytest.mark.parametrize("values", [8, 21])
def test_independent_columns_of_many_values_are_not_joined(values):
    """Neither a prior that is taken from the data, nor an order that is fitted to it, may pay for an edge."""
    table = pd.DataFrame(np.random.default_rng(1).integers(values, size=(10_000, 30))).astype("category")
    assert not GLIDEPlus(n_jobs=1).fit(table).graph_.arrows


def test_a_product_is_found_where_no_mean_shows_anything():
    first, second, noise = np.random.default_rng(0).normal(size=(3, 2000))
    table = pd.DataFrame({"a": first, "b": second, "c": first * second + noise})
    assert named_arrows(GLIDEPlus(n_jobs=1).fit(table).graph_) == {("a", "c"), ("b", "c")}


@pytest.mark.parametrize(("levels", "has_edge"), [(2, True), (3, False)])
def test_paths_that_cancel_are_believed_only_in_a_small_table(levels, has_edge):
    rng = np.random.default_rng(0)
    first, second = rng.integers(levels, size=(2, 5000))
    table = pd.DataFrame({"a": first, "b": second, "c": first + second})
    task = Task(checked := validate(table), Knowledge().resolve(checked.names), None, 0, Threads(), Stopwatch())
    features = make_features(task, Settings(), "categorical")
    a, b, c = np.argsort(features.problem.columns.source)
    arrows = np.array([(c, a), (c, b), (a, b)])
    dag = Search(features.problem, counts.build(features.inputs(1.0)), arrows, arrows)
    assert cancelling._cancelling(dag) == ([] if has_edge else [(a, b)])
