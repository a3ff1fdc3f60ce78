import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glide import GLIDEPlus, InputWarning, Knowledge
from glide.plus.verdict.confidence import DETERMINED, TRUSTED, chances, fitted_weights
from tests.support import dataset, on_most_draws, random_numbers, uncorrelated

A, B, C, D, E = uncorrelated(5, 4000)


def evidence(table, sites=None, **options):
    found = GLIDEPlus(**options).fit(pd.DataFrame(table), sites=sites).evidence_
    return {row.cause + row.effect: row for row in found.itertuples()}


@on_most_draws
def test_strength_sign_and_what_a_direction_rests_on():
    A, B, C, D, E = uncorrelated(5, 4000)
    c = A - 0.5 * B + C
    found = evidence({"a": A, "b": B, "c": c, "d": D - c, "e": np.cos(2 * A) + E / 2})
    assert {edge: row.rests_on for edge, row in found.items()} == {
        "ac": "collider",
        "bc": "collider",
        "cd": "collider",
        "ae": "noise",
    }
    assert [found[edge].sign for edge in ("ac", "bc", "cd")] == [1, -1, -1] and np.isnan(found["ae"].sign)
    assert (found["ac"].strength, found["bc"].strength) == pytest.approx((0.5**0.5, 0.2**0.5), abs=0.03)
    assert min(min(row.edge_confidence, row.direction_confidence) for row in found.values()) >= DETERMINED


@given(st.floats(0, TRUSTED, exclude_max=True), st.lists(st.floats(0, 6), min_size=5, max_size=5))
def test_on_a_table_that_is_not_trusted_no_evidence_determines_a_direction(trust, values):
    features = dict(zip(fitted_weights()["direction_if_met"], values, strict=True))
    assert chances("direction", features, trust, fitted_weights()) < DETERMINED


def test_determined_means_a_chance_of_nine_in_ten_and_every_other_edge_has_a_reason():
    edges = GLIDEPlus().fit(dataset("mixed", 15, 25).table).evidence_
    assert (edges["determined"] == (edges["direction_confidence"] >= DETERMINED)).all()
    assert ((edges["rests_on"] != "") == edges["determined"]).all()
    assert ((edges["withheld"] == "") == edges["determined"]).all()


@pytest.mark.filterwarnings("ignore::glide.InputWarning")
def test_a_graph_holds_up_well_only_after_enough_tests_and_without_a_doubt_in_the_notes():
    values = uncorrelated(12, 2000)
    for node in range(1, 12):
        values[node] += 0.7 * values[node - 1]
    table = pd.DataFrame(values.T).add_prefix("x")
    assert GLIDEPlus().fit(table).trust_in_words_.startswith("This graph holds up well")
    weighted = table.assign(survey_weight=random_numbers().uniform(0.5, 3, 2000))
    for doubtful in (table.iloc[:, :3], weighted):
        assert "holds up" not in GLIDEPlus().fit(doubtful).trust_in_words_
    assert "not calibrated for a fit with sites" in GLIDEPlus().fit(table, sites=np.arange(2000) % 2).trust_in_words_


def test_a_long_table_is_not_distrusted_for_a_small_misfit():
    values = uncorrelated(10, 200_000)
    values += 0.01 * values.sum(axis=0)  # which fails every test of independence on so many rows
    for node in range(1, 10):
        values[node] += 0.7 * values[node - 1]
    assert GLIDEPlus(score_type="linear", penalty=5).fit(values.T).trust_ > TRUSTED


def test_a_direction_that_only_sites_or_knowledge_can_give():
    sites = np.arange(4000) % 2
    # The other columns give the graph something to test, without which it would not be trusted.
    table = {"a": C + sites / 2, "b": C + sites / 2 + D, "x": A, "y": B, "z": E}
    (alone,) = evidence(table).values()
    assert (alone.determined, alone.rests_on, alone.direction_confidence) == (False, "", 0.5)
    assert evidence(table, sites)["ab"].rests_on == "sites"
    told = evidence(table, knowledge=Knowledge(tiers=[["b"], ["a"]]))["ba"]
    assert (told.rests_on, told.direction_confidence) == ("knowledge", 1)


def test_a_collider_that_barely_shows_determines_nothing_although_the_class_directs_it():
    model = GLIDEPlus().fit(pd.DataFrame({"a": A, "b": B, "c": 0.1 * A + 0.1 * B + C}))
    assert len(model.edges_) == 2 and not model.edges_["determined"].any()
    assert model.evidence_["direction_confidence"].max() < 0.9


def test_the_noise_gives_no_direction_if_it_depends_on_the_cause():
    bent = 3 * np.tanh(2 * A)
    assert evidence({"a": A, "b": bent + B})["ab"].rests_on == "noise"
    # The spread is the same throughout, but the noise leans one way and then the other.
    leaning = np.sign(np.sin(4 * A)) * (random_numbers(1).exponential(size=4000) - 1)
    assert not any(row.determined for row in evidence({"a": A, "b": bent + leaning}).values())


def test_a_hidden_cause_of_everything_gets_a_note_that_points_to_fci_and_a_fitting_table_gets_none():
    with pytest.warns(InputWarning, match="FCI"):
        GLIDEPlus().fit(A[:, None] + random_numbers(1).normal(size=(4000, 6)))
    for mechanism in ("linear", "gp", "categorical"):
        model = GLIDEPlus().fit(dataset(mechanism).table)
        assert model.notes_ == [] and model.check_["tested"] > 40


def test_failed_independences_are_counted():
    table = pd.DataFrame(np.column_stack([A, B, C, D]).cumsum(axis=1), columns=list("abcd"))
    model = GLIDEPlus(knowledge=Knowledge(tiers=[list("abcd")], forbid_within=[0])).fit(table)
    assert (model.check_["tested"], model.check_["failed"]) == (6, 6) and "6 of 6 independences" in model.notes_[0]


def test_two_causes_that_are_only_not_significantly_dependent_are_no_collider():
    a, b, noise = A, B, C
    assert evidence({"a": a, "b": b, "c": 0.35 * a + 0.35 * b + noise})["ac"].rests_on == "collider"
    found = evidence({"a": a, "b": b - 0.045 * a, "c": 0.25 * a + 0.25 * (b - 0.045 * a) + noise})
    assert len(found) == 2 and not any(row.determined for row in found.values())


@pytest.mark.parametrize(
    "recorded",
    [lambda a: np.where(E > 1.2, -4, a), lambda a: np.minimum(a, 1), lambda a: np.digitize(a, [-1, 0.5]).astype(str)],
    ids=["spike", "ceiling", "category"],
)
def test_the_noise_gives_no_direction_on_the_strength_of(recorded):
    (edge,) = evidence({"a": recorded(A), "b": 3 * np.tanh(2 * A) + B}).values()
    assert not edge.determined and edge.withheld


@on_most_draws
def test_some_blurred_tables_are_distrusted_and_then_both_confidences_are_lower():
    """About a third are. On the others a denser graph takes up the dependences, and the trust stays high."""

    def fitted(size, seed):
        mixing = np.eye(15) + size * random_numbers(seed).normal(size=(15, 15))
        return GLIDEPlus().fit(dataset("linear_standardized", 15, 20, seed=seed).table @ mixing)

    fits = ((seed, fitted(0.05, seed)) for seed in range(30))
    seed, blurred = next(((seed, model) for seed, model in fits if model.trust_ < 0.3), (0, None))
    assert blurred is not None
    clean = fitted(0, seed)
    assert clean.trust_ > 0.9 and clean.trust_in_words_.startswith("This graph holds up well")
    assert blurred.trust_in_words_.startswith("Trust this graph little")
    confidences = ["edge_confidence", "direction_confidence"]
    assert (blurred.evidence_[confidences].max() < clean.evidence_[confidences].max() - 0.02).all()


@pytest.mark.parametrize("score_type", ["auto", "nonlinear"])
def test_no_arrow_of_a_long_gaussian_chain_rests_on_the_noise(score_type):
    values = uncorrelated(12, 3000)
    for node in range(1, 10):
        values[node] = 0.7 * (values[node - 1] + values[node])
    values[11] += 3 * np.tanh(2 * values[10])  # which makes the whole table take the flexible score
    edges = GLIDEPlus(score_type=score_type).fit(values.T).edge_table_
    assert len(edges) == 10 and edges.loc[edges["determined"], ["cause", "effect"]].to_numpy().tolist() == [[10, 11]]


@pytest.mark.parametrize(("noise", "is_withheld"), [(0.005, True), (0.15, False)])
@on_most_draws
def test_no_direction_is_determined_where_many_categories_are_nearly_fixed(noise, is_withheld):
    rng = random_numbers()
    causes = rng.random((16, 4000)) < 0.6
    effects = (causes[:-1] & causes[1:]) ^ (rng.random((15, 4000)) < noise)
    model = GLIDEPlus().fit(pd.DataFrame(np.vstack([causes, effects]).T))
    assert model.edges_["determined"].any() != is_withheld
    assert any("nearly fixed" in note for note in model.notes_) == is_withheld
