"""GLIDE+ on the tables that people measure."""

import numpy as np
import pandas as pd
import pytest

from glide import GLIDEPlus
from glide.metrics import score
from glide.plus.verdict.trust import WELL_TRUSTED
from tests.support import dataset, named_arrows, on_most_draws, random_numbers

LINEAR = "linear_standardized"


@pytest.mark.parametrize(
    ("mechanism", "recording", "most"),
    [
        *((LINEAR, own, 2) for own in ("skewed", "outliers", "likert", "zero_inflated", "assorted")),
        *((LINEAR, own, 2) for own in ("missing", "missing_dependent")),
        *(("gp_additive", own, 3) for own in ("skewed", "rounded", "stray_binary")),
        *((own, "plain", 4) for own in ("heteroscedastic", "counts", "post_nonlinear")),
        ("mixed", "plain", 7),
        ("gp_additive", "missing", 10),
        ("categorical", "missing", 14),
    ],
)
@on_most_draws
def test_few_errors_and_hardly_a_wrong_determined_arrow(mechanism, recording, most):
    data = dataset(mechanism, 18, 30, rows=3000, recording=recording)
    model = GLIDEPlus().fit(data.table)
    determined = [arrow for arrow, flag in zip(model.graph_.arrows, model.edges_["determined"], strict=True) if flag]
    found = score(data.truth, model.graph_, determined)
    assert found["cpdag_shd"] <= most and found["committed_wrong"] <= 1
    # Imputed categories fail the graph's own tests, and a table that is not well trusted determines little.
    is_doubted = (mechanism, recording) == ("categorical", "missing") and model.trust_ < WELL_TRUSTED
    assert found["compelled_recall"] > 0.3 or is_doubted


@pytest.mark.parametrize(("mechanism", "recording"), [(LINEAR, "assorted"), (LINEAR, "missing"), ("mixed", "rounded")])
def test_threads_order_units_and_labels_change_no_evidence(mechanism, recording):
    table, rng = dataset(mechanism, 14, 20, rows=1200, recording=recording).table, random_numbers()
    changed = pd.DataFrame(
        {
            name: table[name] * rng.choice([-0.125, 8])
            if table[name].dtype == float
            else "no. " + (9 - table[name].astype(int)).astype(str)
            for name in rng.permutation(table.columns)
        }
    )
    first, second = (
        GLIDEPlus(n_jobs=jobs)
        .fit(own)
        .evidence_.drop(columns=["sign", "coefficient", "standard_error"])
        .sort_values(["cause", "effect"], ignore_index=True)
        for jobs, own in ((1, table), (3, changed))
    )
    pd.testing.assert_frame_equal(first, second, atol=1e-3)


def chain(rows=2000, length=4):
    return pd.DataFrame(random_numbers().normal(size=(rows, length)).cumsum(axis=1), columns=list("abcd")[:length])


def skeleton(model):
    return {"".join(sorted(arrow)) for arrow in named_arrows(model.graph_)}


def test_a_log_normal_chain_with_and_without_dropouts():
    table = np.exp(chain())
    model = GLIDEPlus().fit(table)
    assert skeleton(model) == {"ab", "bc", "cd"} and not model.edges_["determined"].any()
    assert set(model.models_.values()) == {"linear, on ranks", "no parents, on ranks"}
    dropouts = table * (random_numbers(1).random(table.shape) < 0.7)
    assert any("--missing=0" in note for note in GLIDEPlus().fit(dropouts).notes_)
    assert skeleton(GLIDEPlus(missing=[0]).fit(dropouts)) == {"ab", "bc", "cd"}


def test_real_zeros_keep_their_edges():
    rng = random_numbers()
    age = rng.uniform(18, 80, 2000)
    income = np.exp(rng.normal(10, 0.3, 2000) + age / 100) * (age < 62)
    table = pd.DataFrame({"a": age, "b": income, "c": rng.random(2000) < np.where(income > 0, 0.1, 0.7)})
    assert skeleton(GLIDEPlus().fit(table)) == {"ab", "bc"}


@pytest.mark.parametrize("score_type", ["auto", "linear", "nonlinear"])
@on_most_draws
def test_a_column_that_is_mostly_missing_stays_and_screens_off_its_neighbours(score_type):
    table = chain(length=3)
    table.loc[random_numbers(1).random(2000) < 0.7, "b"] = np.nan
    assert skeleton(GLIDEPlus(score_type=score_type).fit(table)) == {"ab", "bc"}


def test_columns_that_are_never_seen_together_are_named_and_not_joined():
    table = chain()
    table.loc[:999, "b"], table.loc[1000:, "c"] = np.nan, np.nan
    model = GLIDEPlus().fit(table)
    assert "bc" not in skeleton(model) and any("'b' and 'c'" in note or "'c' and 'b'" in note for note in model.notes_)


@pytest.mark.parametrize(
    ("score_type", "shape"), [("linear", "linear"), ("nonlinear", "curved"), ("categorical", "table")]
)
def test_a_score_that_is_asked_for_is_used_for_every_column(score_type, shape):
    model = GLIDEPlus(score_type=score_type).fit(np.exp(chain() / 3))
    assert model.score_type_ == score_type and set(model.models_.values()) == {shape, "no parents"}


def test_one_skewed_column_among_thousands_needs_no_matrix_of_splines(monkeypatch):
    values = random_numbers().normal(size=(150, 2100))
    values[:, 0] = np.exp(2 * values[:, 1] + values[:, 0])
    monkeypatch.setattr("glide.runtime.memory.machine_memory", lambda: 500_000_000)  # the splines would need 1.3 GB
    assert {0, 1} in map(set, GLIDEPlus(effort=0.1).fit(values).graph_.arrows)
