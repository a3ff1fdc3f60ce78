"""Tables that would be misread in silence, each beside one that looks alike and must get no note."""

import numpy as np
import pandas as pd
import pytest

from glide import GLIDE, GLIDEPlus, InputError
from glide.runtime.notes import in_full
from glide.table.gate import Declared, validate
from tests.support import dataset, random_numbers, uncorrelated

RNG = random_numbers()
ROWS = 600
CHAIN = pd.DataFrame((100 + 8 * RNG.normal(size=(ROWS, 4)).cumsum(axis=1)).round(1), columns=list("abcd"))
NOISE = pd.DataFrame(RNG.normal(size=(ROWS, 6)), columns=list("uvwxyz"))
COLOUR = RNG.choice(["red", "green", "blue"], ROWS)
SHARES = pd.DataFrame(random_numbers(1).dirichlet([2, 3, 4, 5], ROWS), columns=list("uvwx"))
SCHOOL = RNG.integers(15, size=ROWS)


def put(values, replacements):
    values = np.array(values, dtype=object if any(isinstance(cell, str) for cell in replacements) else float)
    values[10 : 10 + len(replacements)] = replacements
    return values


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (CHAIN["a"], [-999]),
        (CHAIN["a"], [-99] * 12),
        (CHAIN["a"], [9999, 9998, -999.9]),
        (CHAIN["a"], [1e20]),
        (CHAIN["a"], ["-999", "NA"]),
        (RNG.integers(1, 6, ROWS), [99, 98]),
        (RNG.integers(1, 6, ROWS), [-9]),
        (RNG.integers(18, 90, ROWS), [999] * 30),
        (RNG.integers(0, 90_000, ROWS), [-999]),
    ],
)
def test_a_code_far_outside_is_missing(values, codes):
    table = validate(NOISE.assign(new=put(values, codes)))
    assert table.rows == ROWS - len(codes) and "is read as missing" in table.notes[0] and "--missing" in table.notes[0]


def test_codes_can_be_named_or_turned_off():
    table = CHAIN.assign(a=put(CHAIN["a"], [-999]), b=put(CHAIN["b"], [0, 0]), colour=put(COLOUR, ["Unknown"] * 3))
    rows = {
        str(given): validate(table, None, Declared(missing=given)).rows for given in ([], [0], {"b": [0]}, ["unknown"])
    }
    assert rows == {"[]": ROWS, "[0]": ROWS - 2, "{'b': [0]}": ROWS - 2, "['unknown']": ROWS - 3}
    assert table["a"].min() == -999


NOTED = {
    "'new' has 5130 in row 11": NOISE.assign(new=put(CHAIN["a"], [5130])),
    "'b' has a spreadsheet's error in 40 cells": CHAIN.assign(b=put(CHAIN["b"], ["#DIV/0!", "#WERT!"] * 20)),
    "as in a time series": NOISE.cumsum(),
    "300 of the 600 rows repeat": pd.concat([NOISE[:300]] * 2),
    "rows repeat an earlier one": pd.concat([pd.DataFrame(RNG.integers(3, size=(100, 8)))] * 2),
    "'blue', 'green', 'red' are the dummies": NOISE.join(pd.get_dummies(COLOUR, dtype=int)),
    "'tint_green', 'tint_red' are the dummies": NOISE.join(pd.get_dummies(COLOUR, prefix="tint", drop_first=True)),
    "'years' is a copy of 'school'": NOISE.assign(school=[f"L{code}" for code in SCHOOL], years=SCHOOL**2),
    "'green.' in 1 of its rows, which resembles 'green'": NOISE.assign(colour=put(COLOUR, ["green."])),
    "'gren' in 2 of its rows": NOISE.assign(colour=put(COLOUR, ["gren"] * 2)),
    "nearly functions of each other": pd.DataFrame(
        RNG.normal(size=(200, 3)) @ RNG.normal(size=(3, 30)) + 0.01 * RNG.normal(size=(200, 30))
    ),
    "'day' has -7 in 3 rows": NOISE.assign(day=put(RNG.integers(20, 170, ROWS), [-7] * 3)),
    "has both 'M' and 'm'": NOISE.assign(treatment=["M", "m"] * 300),
    "'place' has each whole number once": NOISE.assign(place=RNG.permutation(ROWS) + 1),
    "'clinic_id' looks like the codes of 15 groups": NOISE.assign(clinic_id=SCHOOL + 100),
    "rows look unequally sampled": NOISE.assign(weight=1 / RNG.choice([0.03, 0.43], ROWS)),
    "'u', 'v', 'w', 'x' are shares of a whole": SHARES.round(3).assign(age=RNG.uniform(20, 80, ROWS)),
    "'id' numbers the rows": NOISE.assign(id=np.arange(ROWS) % 200),
}


@pytest.mark.parametrize("note", NOTED)
def test_each_oddity_is_named(note):
    assert any(note in text for text in validate(NOTED[note]).notes)


QUIET = {
    "an age of 99": NOISE.assign(age=put(RNG.integers(18, 95, ROWS), [99])),
    "minus one among small numbers": NOISE.assign(vote=RNG.integers(-1, 3, ROWS)),
    "ranks": NOISE.assign(wealth_rank=RNG.permutation(ROWS) + 1),
    "body weight": NOISE.assign(weight=RNG.normal(70, 10, ROWS).round(1)),
    "positive columns that vary little": 1000 + NOISE,
    "a factorial design": pd.DataFrame(list(np.ndindex(5, 4, 3))).assign(crop=RNG.integers(300, 700, 60)),
    "long tails": np.exp(1.2 * NOISE),
    "sorted": CHAIN.sort_values("b"),
    "sorted twice": CHAIN.assign(colour=COLOUR).sort_values(["colour", "a"]),
    "days and years": NOISE.assign(day=np.arange(ROWS) % 30 + 1, hour=np.arange(ROWS) % 24, t=np.arange(ROWS) % 100),
    "rounded": CHAIN[["a", "b"]].round(-1).assign(c=CHAIN["c"].round()),
    "categories repeat by nature": dataset("categorical", 5).table,
    "rare grades": NOISE.assign(grade=put(RNG.choice(["grade 1", "A+"], ROWS), ["grade 2", "A-"])),
    "rare symptoms": NOISE.assign(**{name: RNG.random(ROWS) < 0.02 for name in ("has_x", "has_y", "has_z")}),
}


@pytest.mark.parametrize("kind", QUIET)
def test_an_ordinary_table_gets_no_note(kind):
    table = validate(QUIET[kind])
    assert (table.notes, table.left_out) == ([], [])


@pytest.mark.parametrize("estimator", [GLIDE, GLIDEPlus])
def test_no_direction_is_determined_among_dummies_or_dependent_rows(estimator):
    dummies = pd.get_dummies(RNG.choice(list("pqrs"), ROWS), dtype=int)
    assert not estimator().fit(dummies).edges_["determined"].any()
    assert not estimator().fit(SHARES).edges_["determined"].any()
    a, b, noise = uncorrelated(3, 500)
    repeated = pd.concat([pd.DataFrame({"a": a, "b": b, "collider": a + b + noise})] * 2)
    assert not estimator().fit(repeated).edges_["determined"].any()
    assert estimator(independent_rows=True).fit(repeated).edges_["determined"].any()


def test_no_direction_is_determined_among_columns_computed_from_a_few():
    width, height = random_numbers().uniform(1, 2, size=(2, 600))
    computed = [width**across * height**up for across in (-1, 0, 1, 2) for up in (-1, 0, 1) if across or up]
    model = GLIDEPlus().fit(np.round(computed, 4).T)
    assert len(model.edges_) >= 10 and not model.edges_["determined"].any()
    assert any("no direction between two of them" in note for note in model.notes_)


def test_a_table_of_frequencies_is_pointed_out_and_can_be_counted():
    rows = pd.DataFrame(random_numbers().integers(3, size=(2000, 3)), columns=list("abc")).astype("category")
    frequencies = rows.value_counts().rename("Freq").reset_index()
    assert "--count Freq" in validate(frequencies).notes[0]
    counted = validate(frequencies, None, Declared(count="Freq"))
    assert (counted.rows, counted.names, counted.notes) == (len(rows), list(rows), [])
    with pytest.raises(InputError, match=r"(?s)Too few rows.*--count n "):
        validate(pd.DataFrame({"x": [0, 0, 1, 1], "y": [0, 1, 0, 1], "n": [40, 7, 9, 33]}))
    with pytest.raises(InputError, match="whole number"):
        validate(frequencies.assign(Freq=0.5), None, Declared(count="Freq"))


def test_notes_that_change_the_data_come_first_and_alike_ones_are_joined():
    dates = {f"visit {i}": pd.date_range("2020-01-01", periods=ROWS) for i in range(9)}
    first, last = validate(NOISE.assign(same=1.0, **dates)).notes
    assert first.startswith("'visit 0' holds dates") and first.endswith("'visit 6' and 2 more.")
    assert "'visit 8'" in in_full(first) and last.startswith("Constant")
