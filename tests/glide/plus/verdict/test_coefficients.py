import numpy as np
import pandas as pd
import pytest

from glide import GLIDEPlus, Knowledge, summarize
from tests.support import mixed_table, on_most_draws, random_numbers

ROWS = 3000
X, W, NOISE = random_numbers().normal(size=(3, ROWS))
LAST = Knowledge(tiers=[["x", "w"], ["y"]])


def slopes(data, sites=None, **options):
    evidence = GLIDEPlus(n_jobs=1, knowledge=LAST, **options).fit(data, sites=sites).evidence_
    return evidence[evidence["effect"] == "y"].set_index("cause")[["coefficient", "standard_error"]]


@pytest.mark.parametrize(
    ("form", "w"),
    [
        (lambda table: table, 50 - 20 * W),
        (lambda table: table, 50 - 20 * np.abs(W)),
        (lambda table: table, np.where(W > 0, 10, 40)),
        (lambda table: table.assign(x=table["x"].mask(np.arange(ROWS) % 50 == 7)), 20 * W),
        (lambda table: [summarize(table)], 50 - 20 * W),
    ],
    ids=["Gaussian", "skewed", "two values", "gaps", "summary"],
)
def test_slopes_and_errors_are_those_of_least_squares_in_the_units(form, w):
    table = pd.DataFrame({"x": X / 1000, "w": w, "y": 7 + 2 * X - 0.1 * w + NOISE})
    design = np.column_stack([table["x"], w, np.ones(ROWS)])
    weights, squares = np.linalg.lstsq(design, table["y"])[:2]
    errors = np.sqrt(squares / (ROWS - 3) * np.diag(np.linalg.inv(design.T @ design)))
    found = slopes(form(table)).loc[["x", "w"]]
    np.testing.assert_allclose(found["coefficient"], weights[:2], rtol=0.005)
    np.testing.assert_allclose(found["standard_error"], errors[:2], rtol=0.06)


@pytest.mark.parametrize(
    "y", [np.sin(2 * X) + NOISE / 3, np.exp(X + NOISE / 3), X + NOISE > 0], ids=["curve", "ranks", "yes"]
)
def test_what_is_no_straight_line_has_no_slope(y):
    assert slopes(pd.DataFrame({"x": X, "w": W, "y": y})).loc["x"].isna().all()


def test_a_site_with_another_mechanism_has_no_say_in_the_slope():
    sites = np.arange(ROWS) % 4
    table = pd.DataFrame({"x": X, "w": W, "y": np.where(sites == 2, 3, 1.5 * X) + NOISE})
    assert slopes(table, sites).loc["x", "coefficient"] == pytest.approx(1.5, abs=0.06)


def test_a_slope_within_subjects_is_not_that_between_them():
    level = np.repeat(W[: ROWS // 10], 10)
    table = pd.DataFrame({"x": X + level, "w": W, "y": X - 3 * level + NOISE, "who": np.arange(ROWS) // 10})
    assert slopes(table, unit="who").loc["x", "coefficient"] == pytest.approx(1, abs=0.06)


@on_most_draws
def test_a_slope_stands_beside_the_uneven_levels_of_a_category():
    evidence = GLIDEPlus(knowledge=Knowledge(tiers=[["age", "group"], ["dose"]])).fit(mixed_table()).evidence_
    evidence = evidence.query("effect == 'dose'").set_index("cause")["coefficient"]
    assert evidence["age"] == pytest.approx(1, abs=0.06) and np.isnan(evidence["group"])


def test_a_required_edge_from_a_constant_has_no_slope_and_spoils_no_other():
    model = GLIDEPlus(knowledge=Knowledge(required=[("one", "dose"), ("age", "dose"), ("group", "dose")]))
    slopes = model.fit(mixed_table().assign(one=1)).evidence_.set_index(["cause", "effect"])["coefficient"]
    assert np.isnan(slopes["one", "dose"]) and slopes["age", "dose"] == pytest.approx(1, abs=0.1)
