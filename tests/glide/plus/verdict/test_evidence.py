import numpy as np
import pandas as pd
import pytest

from glide import GLIDEPlus, InputWarning, Knowledge
from tests.support import dataset

A, B, C, D, E = np.random.default_rng(0).normal(size=(5, 4000))


def evidence(table, sites=None, **options):
    found = GLIDEPlus(**options).fit(pd.DataFrame(table), sites=sites).evidence_
    return {row.cause + row.effect: row for row in found.itertuples()}


def test_strength_sign_and_what_a_direction_rests_on():
    c = A - 0.5 * B + C
    found = evidence({"a": A, "b": B, "c": c, "d": np.where(c + D > 0, "no", "yes"), "e": np.cos(2 * A) + E / 2})
    assert {edge: row.rests_on for edge, row in found.items()} == {
        "ac": "collider",
        "bc": "collider",
        "cd": "collider",
        "ae": "noise",
    }
    assert [found[edge].sign for edge in ("ac", "bc", "cd")] == [1, -1, -1] and np.isnan(found["ae"].sign)
    assert (found["ac"].strength, found["bc"].strength) == pytest.approx((0.5**0.5, 0.2**0.5), abs=0.03)
    assert min(min(row.edge_confidence, row.direction_confidence) for row in found.values()) > 0.95


def test_a_direction_that_only_sites_or_knowledge_can_give():
    sites = np.arange(4000) % 2
    table = {"a": C + sites / 2, "b": C + sites / 2 + D}
    (alone,) = evidence(table).values()
    assert (alone.determined, alone.rests_on, alone.direction_confidence) == (False, "", 0.5)
    assert evidence(table, sites)["ab"].rests_on == "sites"
    told = evidence(table, knowledge=Knowledge(tiers=[["b"], ["a"]]))["ba"]
    assert (told.rests_on, told.direction_confidence) == ("knowledge", 1)


def test_a_collider_that_barely_shows_determines_nothing_although_the_class_directs_it():
    a, b, noise = np.linalg.qr(np.column_stack([np.ones(4000), A, B, C]))[0].T[1:]
    model = GLIDEPlus().fit(pd.DataFrame({"a": a, "b": b, "c": 0.1 * a + 0.1 * b + noise}))
    assert len(model.edges_) == 2 and not model.edges_["determined"].any()
    assert model.evidence_["direction_confidence"].max() < 0.9


def test_the_noise_gives_no_direction_if_it_depends_on_the_cause():
    bent = 3 * np.tanh(2 * A)
    assert evidence({"a": A, "b": bent + B})["ab"].rests_on == "noise"
    # The spread is the same throughout, but the noise leans one way and then the other.
    leaning = np.sign(np.sin(4 * A)) * (np.random.default_rng(1).exponential(size=4000) - 1)
    assert not any(row.determined for row in evidence({"a": A, "b": bent + leaning}).values())


def test_a_hidden_cause_of_everything_gets_a_note_that_points_to_fci_and_a_fitting_table_gets_none():
    with pytest.warns(InputWarning, match="FCI"):
        GLIDEPlus().fit(A[:, None] + np.random.default_rng(1).normal(size=(4000, 6)))
    for mechanism in ("linear", "gp", "categorical"):
        model = GLIDEPlus().fit(dataset(mechanism).table)
        assert model.notes_ == [] and model.check_["tested"] > 40


def test_failed_independences_are_counted():
    table = pd.DataFrame(np.column_stack([A, B, C, D]).cumsum(axis=1), columns=list("abcd"))
    model = GLIDEPlus(knowledge=Knowledge(tiers=[list("abcd")], forbid_within=[0])).fit(table)
    assert (model.check_["tested"], model.check_["failed"]) == (6, 6) and "6 of 6 independences" in model.notes_[0]


def test_two_causes_that_are_only_not_significantly_dependent_are_no_collider():
    a, b, noise = np.linalg.qr(np.column_stack([np.ones(4000), A, B, C]))[0].T[1:]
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


def test_many_weak_dependences_lower_the_trust_and_both_confidences():
    rng = np.random.default_rng(0)
    table = dataset("linear_standardized", 15, 20).table
    clean, blurred = (GLIDEPlus().fit(table @ (np.eye(15) + size * rng.normal(size=(15, 15)))) for size in (0, 0.05))
    assert clean.trust_ > 0.9 and clean.trust_in_words_.startswith("This graph holds up well")
    assert blurred.trust_ < 0.3 and blurred.trust_in_words_.startswith("Trust this graph little")
    confidences = ["edge_confidence", "direction_confidence"]
    assert (blurred.evidence_[confidences].max() < clean.evidence_[confidences].max() - 0.02).all()
