"""The further scores and tests of BOSS, GIES and PC, hill climbing, and the spanning tree."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import gammaln

from baselines import boss, gies, hill_climbing, pc, spanning_tree
from baselines.numerics.dirichlet import DirichletScores
from baselines.protocol import Context, NoParameters
from glide.metrics import score
from tests.support import dataset, on_most_draws, random_numbers


def plain_dirichlet(table, node, parents, of_cell):
    counts = pd.crosstab([table[parent] for parent in parents] or np.zeros(len(table)), table[node]).to_numpy()
    of_row = of_cell * counts.shape[1]
    return (gammaln(counts + of_cell) - gammaln(of_cell)).sum() - (
        gammaln(counts.sum(1) + of_row) - gammaln(of_row)
    ).sum()


@pytest.mark.parametrize("parents", [[], [1], [1, 2, 3, 4]])
@pytest.mark.parametrize("prior_rows", [None, 10.0])
def test_the_dirichlet_scores_are_those_of_plain_counting(parents, prior_rows):
    table = pd.DataFrame(random_numbers().permuted(np.tile(np.arange(60)[:, None] % 4, 6), axis=0))
    scores = DirichletScores(table.to_numpy(), prior_rows)

    def plain(parents):
        return plain_dirichlet(table, 0, parents, prior_rows / 4 ** (len(parents) + 1) if prior_rows else 1)

    assert scores.log_likelihood(0, parents) == pytest.approx(plain(parents))
    assert scores.gains(0, parents)[5] == pytest.approx(plain([*parents, 5]) - plain(parents))
    assert np.isneginf(scores.gains(0, parents)[[0, *parents]]).all()


def with_score(**settings):
    usual = {"penalty": 0.5, "restarts": 1, "categorical_score": "bdeu", "mixed_score": "degenerate"}
    return boss.Parameters(**usual | settings, node_penalty=1.0)


@on_most_draws
def test_boss_with_splines_finds_curves_that_its_linear_score_misses():
    data = dataset("gp_additive", 8, 10, 1000)
    curved, straight = (
        score(data.truth, boss.fit(data.table, with_score(continuous_score=name), Context()))["cpdag_shd"]
        for name in ("splines", "linear")
    )
    assert curved <= 1 and curved < straight


@pytest.mark.parametrize("name", ["k2", "bdeu10"])
def test_the_order_of_the_columns_does_not_change_the_graph(name):
    table = dataset("categorical", 8, 12, 500).table
    graphs = (boss.fit(own, with_score(categorical_score=name), Context()) for own in (table, table.iloc[:, ::-1]))
    first, second = (
        {(frozenset((own.names[i], own.names[j])), marks == "---") for i, j, marks in own.edges} for own in graphs
    )
    assert first == second


@pytest.mark.parametrize(
    "fit",
    [
        lambda table: boss.fit(table, with_score(categorical_score="k2"), Context()),
        lambda table: hill_climbing.fit(table, hill_climbing.Parameters("bic", 1.0), Context()),
    ],
)
@on_most_draws
def test_a_small_network_of_categories_is_found(fit):
    data = dataset("categorical", 5, 4, 20_000)
    assert score(data.truth, fit(data.table))["cpdag_shd"] <= 1


def test_the_spanning_tree_is_that_of_networkx():
    table = dataset("linear_standardized", 12, 20).table
    expected = nx.maximum_spanning_tree(nx.from_numpy_array(table.corr().abs().to_numpy()))
    found = spanning_tree.fit(table, NoParameters(), Context())
    assert {frozenset(edge[:2]) for edge in found.edges} == set(map(frozenset, expected.edges)) and not found.arrows


@on_most_draws
def test_pc_finds_an_uncorrelated_curve_only_with_the_non_linear_test():
    half, noise = random_numbers().normal(size=(2, 300))
    table = pd.DataFrame({"cause": np.r_[half, -half], "effect": np.tile(half**2 + 0.3 * noise, 2)})
    found = (
        pc.METHOD.fit(table, pc.Parameters(0.01, "andrey", continuous_test=test), Context())
        for test in ("fisherz", "rcot")
    )
    assert [len(graph.edges) for graph in found] == [0, 1]


@pytest.mark.parametrize(
    "scores", [{"categorical_score": "bic"}, {"mixed_score": "degenerate"}, {"mixed_score": "conditional"}]
)
def test_gies_finds_an_effect_that_the_codes_of_categories_hide(scores):
    cause = np.repeat([0, 1, 2], 200)
    effect = (cause == 1) + np.tile(random_numbers().uniform(-0.4, 0.4, 200), 3)
    table = pd.DataFrame({"cause": pd.Categorical(cause), "effect": effect})
    if "categorical_score" in scores:
        table["effect"] = pd.Categorical(effect > 0.3)
    usual = {"lambda_value": 1.0, "categorical_score": "codes"}
    found = (gies.fit(table, gies.Parameters(**usual | own), Context()) for own in ({}, scores))
    assert [len(graph.edges) for graph in found] == [0, 1]
