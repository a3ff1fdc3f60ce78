import numpy as np
import pandas as pd
import pytest

from glide import GLIDEPlus, Knowledge
from glide.graph import Graph
from tests.support import named_arrows, on_most_draws, random_numbers, uncorrelated

SHAPES = {
    "chain": [(i, i + 1) for i in range(119)],
    "chain below a collider": [(0, 2), (1, 2), *((i, i + 1) for i in range(2, 49))],
    "tree": [((i - 1) // 2, i) for i in range(1, 63)],
    "star": [(0, i) for i in range(1, 40)],
    "grid": [*((i, i + 1) for i in range(25) if i % 5 < 4), *((i, i + 5) for i in range(20))],
}


def gaussian(arrows):
    size = max(map(max, arrows)) + 1
    values = uncorrelated(size, 10_000)  # so that no edge comes by chance
    for cause, effect in sorted(arrows, key=lambda arrow: arrow[1]):
        values[effect] += 0.8 * values[cause]
    return pd.DataFrame(values.T), Graph.from_arrows(range(size), arrows)


@pytest.mark.parametrize("shape", SHAPES)
def test_regular_shapes_are_found_exactly(shape):
    table, truth = gaussian(SHAPES[shape])
    assert GLIDEPlus().fit(table).graph_.cpdag() == truth.cpdag()


def test_regrowing_keeps_to_the_knowledge():
    table, _ = gaussian(SHAPES["chain"][:40])
    knowledge = Knowledge(required=[(5, 6), (31, 30)], forbidden=[(20, 21)])
    graph = GLIDEPlus(knowledge=knowledge).fit(table).graph_
    assert graph.is_dag() and {(5, 6), (31, 30)} <= set(graph.arrows) and (20, 21) not in graph.arrows


@on_most_draws
def test_parents_that_tell_nothing_alone_are_found():
    rng = random_numbers()
    table = pd.DataFrame(rng.integers(2, size=(3000, 12)), columns=list("abcdefghijkl"))
    table["y"] = table["a"] ^ table["b"] ^ table["c"] ^ (rng.random(3000) < 0.1)
    arrows = named_arrows(GLIDEPlus().fit(table).graph_)  # any one of the four can be the effect of the other three
    assert len(arrows) == 3 and {name for arrow in arrows for name in arrow} == set("abcy")


def test_a_cause_of_many_values_wins_over_its_other_effects():
    rng = random_numbers()
    disease = rng.integers(60, size=2500)
    chances = np.where(rng.random((6, 60)) < 0.3, 0.97, 0.02)
    table = pd.DataFrame({f"sign {i}": rng.random(2500) < own[disease] for i, own in enumerate(chances)})
    graph = GLIDEPlus(categorical=["disease"]).fit(table.assign(disease=disease)).graph_
    assert len(graph.arrows) == 6 and all("disease" in arrow for arrow in named_arrows(graph))


@on_most_draws
def test_a_steep_table_with_skewed_noise_gets_its_true_arrows():
    arrows, rng = [(0, 1), (1, 2), (2, 3), (1, 4), (3, 4), (2, 5), (3, 5), (4, 5)], random_numbers()
    values = rng.exponential(size=(6, 2000))
    for cause, effect in arrows:
        values[effect] += rng.uniform(3, 5) * values[cause]
    assert set(GLIDEPlus().fit(pd.DataFrame(values.T)).graph_.arrows) == set(arrows)


@on_most_draws
def test_a_curve_between_columns_that_look_gaussian_is_found():
    cause, noise, other = random_numbers().normal(size=(3, 400))
    table = pd.DataFrame({"cause": cause, "effect": np.cos(2 * cause) + noise, "other": other})
    assert named_arrows(GLIDEPlus().fit(table).graph_) == {("cause", "effect")}


def test_a_steep_table_takes_sites_together_with_knowledge():
    sites, values = np.repeat([0, 1], 1000), random_numbers().exponential(size=(4, 2000))
    values[0] += 2 * sites
    for node in range(1, 4):
        values[node] += 5 * values[node - 1]
    model = GLIDEPlus(knowledge=Knowledge(tiers=[["a"], ["b"]])).fit(
        pd.DataFrame(values.T, columns=list("abcd")), sites=sites
    )
    assert ("a", "b") in named_arrows(model.graph_) and "a" in model.shifted_
