import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glide import GLIDE, GLIDEPlus, InputError, Knowledge, Summary, summarize
from glide.runtime.threads import Threads
from glide.stats.pooling import pool
from glide.table.gate import Declared
from glide.table.joining import join
from tests.support import dataset, mixed_table, named_arrows, on_most_draws, random_numbers

TRIAL = dataset("linear", 12, 14, rows=4000, sites=4, intervention="hard", targets_per_site=2)
SUMMARIES = [summarize(rows) for _, rows in TRIAL.table.groupby(TRIAL.sites)]
CHANGED = sorted({name for names in TRIAL.targets.values() for name in names})


def skeleton(model):
    return {frozenset(arrow) for arrow in named_arrows(model.graph_)}


def determined(model):
    return {(edge.cause, edge.effect) for edge in model.edges_.itertuples() if edge.determined}


@pytest.mark.parametrize("knows_targets", [False, True])
@on_most_draws
def test_summaries_give_the_graph_and_the_shifts_of_the_rows(knows_targets):
    trial = dataset("linear", 12, 14, rows=4000, sites=4, intervention="hard", targets_per_site=2)
    summaries, targets = [summarize(rows) for _, rows in trial.table.groupby(trial.sites)], trial.targets
    changed = sorted({name for names in targets.values() for name in names})
    expected = {name: [site for site, names in targets.items() if name in names] for name in changed}
    told = targets if knows_targets else None
    for model in (
        GLIDEPlus().fit(trial.table, sites=trial.sites, targets=told),
        GLIDEPlus().fit(summaries, targets=told),
    ):
        assert skeleton(model) == {frozenset(arrow) for arrow in named_arrows(trial.truth)}
        assert len(determined(model)) >= 10 and determined(model) <= named_arrows(trial.truth)
        assert (model.shifted_, model.shifted_sites_) == (changed, expected)


@on_most_draws
def test_glide_takes_the_regression_that_the_sites_share():
    rng = random_numbers()
    summaries = []
    for spread in (0.5, 1, 2, 3):
        x = spread * rng.normal(size=1000)
        y = x + rng.normal(size=1000)
        summaries.append(
            summarize(pd.DataFrame({"x": x, "y": y, "z": y + rng.normal(size=1000), "w": rng.normal(size=1000)}))
        )
    model = GLIDE(knowledge=Knowledge(required=[("x", "y")])).fit(summaries)
    assert named_arrows(model.graph_) == {("x", "y"), ("y", "z")}
    assert abs(model.candidates_["z"][("y",)]) < 0.005
    with pytest.raises(InputError, match="two summaries"):
        GLIDE().fit(summaries[:1])


def test_a_known_target_is_not_held_to_invariance_at_its_site():
    rng, sites = random_numbers(), np.repeat([0, 1, 2], 2000)
    x = rng.normal(size=6000) + 2 * (sites == 1)
    table = pd.DataFrame({"x": x, "y": np.where(sites == 2, 0, x) + rng.normal(size=6000)})
    summaries = [summarize(rows) for _, rows in table.groupby(sites)]
    for fit in (
        lambda model, **given: model.fit(table, sites=sites, **given),
        lambda model, **given: model.fit(summaries, **given),
    ):
        blind, told = (
            fit(GLIDE(knowledge=Knowledge(required=[("x", "y")])), targets=given) for given in (None, {2: ["y"]})
        )
        assert told.candidates_["y"][("x",)] < blind.candidates_["y"][("x",)] / 2


@on_most_draws
def test_targets_orient_categories_and_the_data_can_overrule_them():
    rng, sites = random_numbers(), np.repeat(np.arange(6), 600)
    a = rng.random(3600) < np.where(sites == 1, 0.85, 0.4)
    table = pd.DataFrame(
        {"a": a, "b": rng.random(3600) < 0.2 + 0.6 * a, "c": rng.random(3600) < np.where(sites == 4, 0.9, 0.3)}
    )
    model = GLIDEPlus().fit(table, sites=sites, targets={1: ["a"], 2: ["b"]})
    (edge,) = model.evidence_.itertuples()
    assert (edge.cause, edge.effect) == ("a", "b") and edge.direction_confidence > 0.7
    assert model.shifted_sites_ == {"a": [1], "c": [4]}


@on_most_draws
def test_drift_is_noted_and_is_no_shift():
    rng, sites = random_numbers(), np.repeat(np.arange(6), 1000)
    x = rng.normal(size=6000) + 3 * (sites == 2)
    table = pd.DataFrame({"x": x, "reading": x + 0.02 * sites + 0.03 * rng.normal(size=6000)})
    model = GLIDEPlus().fit(table, sites=sites)
    assert model.shifted_ == ["x"] and "drift, and do not count as shifted: 'reading'" in model.notes_[0]


def test_sites_may_order_columns_differently_and_lack_a_category():
    table = mixed_table(rows=3000).assign(visits=np.r_[np.arange(1000) % 4, np.arange(2000) * 7 % 30])
    parts = [table[:1000].query("group != 'a'"), table[1000:2000].iloc[:, ::-1], table[2000:]]
    summaries = [summarize(part) for part in parts]
    assert summaries[0].columns["visits"] and not summaries[1].columns["visits"]
    joined = join(summaries, Declared())
    columns, pooled = pool(joined, list(range(6)), Threads())
    names = [joined.names[i] for i in columns.source]
    numbers = ["age", "dose", "visits", "cured"]
    features = pooled.first[[names.index(name) for name in numbers]]
    np.testing.assert_allclose(
        pooled.moments.gram[np.ix_(features, features)], pd.concat(parts)[numbers].corr(), atol=1e-9
    )
    assert {("group", "dose"), ("age", "dose")} <= named_arrows(GLIDEPlus().fit(summaries).graph_)


def test_a_summary_is_a_readable_file_whose_size_does_not_grow(tmp_path):
    small, large = (summarize(mixed_table(rows=rows), site="north") for rows in (300, 30_000))
    assert len(large.to_json()) < 1.1 * len(small.to_json())
    small.write(tmp_path / "site.json")
    assert json.loads(small.to_json())["columns"][0] == {
        "name": "group",
        "counts": mixed_table(rows=300)["group"].value_counts().to_dict(),
    }
    read = Summary.read(tmp_path / "site.json")
    assert (read.site, read.rows, read.columns) == ("north", 300, small.columns)
    np.testing.assert_allclose(read.covariance, small.covariance)


@on_most_draws
def test_a_covariance_matrix_gives_the_graph_of_its_rows():
    table = dataset("linear", 10, 12).table
    expected = GLIDEPlus().fit(table).cpdag_
    for matrix in (table.cov(), table.corr().round(5)):
        pd.testing.assert_frame_equal(GLIDEPlus().fit(Summary.from_covariance(matrix, len(table))).cpdag_, expected)
        with pytest.raises(InputError, match="from_covariance"):
            GLIDEPlus().fit(matrix)


TABLE = mixed_table(rows=200)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: summarize(TABLE[:25]), "only 25 rows"),
        (lambda: summarize(random_numbers().normal(size=(50, 60))), "at least 62"),
        (lambda: summarize(TABLE.assign(group=["z"] * 2 + ["y"] * 198)), "group = z"),
        (lambda: summarize(TABLE.assign(debt=[7.5] + [0] * 199), continuous=["debt"]), "debt at other"),
        (lambda: GLIDEPlus().fit([summarize(TABLE), summarize(TABLE[:99].drop(columns="age"))]), "differ in 'age'"),
        (
            lambda: GLIDEPlus().fit([summarize(TABLE), summarize(TABLE[:99].assign(age=TABLE["group"]))]),
            "should hold numbers",
        ),
        (lambda: GLIDEPlus().fit([summarize(TABLE), summarize(TABLE[:99].assign(group=TABLE["age"] > 0))]), "same way"),
        (lambda: GLIDEPlus().fit([summarize(TABLE)] * 2), "same rows"),
        (lambda: GLIDEPlus().fit([summarize(TABLE), TABLE]), "mixed with tables"),
        (lambda: GLIDEPlus(score_type="nonlinear").fit(SUMMARIES), "needs rows"),
        (lambda: GLIDEPlus().fit(SUMMARIES, targets={9: ["X1"]}), "Unknown site"),
        (lambda: GLIDEPlus().fit(SUMMARIES, targets={1: ["X99"]}), "Unknown column"),
        (lambda: GLIDEPlus().fit(TABLE, targets={1: ["age"]}), "Name the sites"),
        (
            lambda: Summary.from_covariance([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], 100),
            "not positive definite",
        ),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


@settings(max_examples=200)
@given(st.floats(0, 1), st.integers(0, 4), st.sampled_from(["", "-", "9", '"', "null", "[]", "{}", "NaN", "e400", ","]))
def test_a_damaged_summary_is_read_or_refused(tmp_path, share, cut, inserted):
    text = summarize(TABLE).to_json()
    at = int(share * len(text))
    (tmp_path / "site.json").write_text(text[:at] + inserted + text[at + cut :])
    try:
        assert np.isfinite(Summary.read(tmp_path / "site.json").covariance).all()
    except InputError as error:
        assert "site.json" in str(error)
