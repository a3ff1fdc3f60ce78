import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glide import GLIDEPlus, InputError, InputWarning, Knowledge
from glide.runtime.memory import check_size
from glide.runtime.threads import Threads
from glide.table.columns import plain_numbers, read_column
from glide.table.gate import Declared, validate
from tests.support import dataset, mixed_table, named_arrows, random_numbers


def with_column(values, rows=200):
    return mixed_table(rows=rows).assign(new=values)


@pytest.mark.parametrize(
    ("values", "levels"),
    [
        (["Yes", " yes", "NO", "no "] * 50, 2),
        (["None", "mild", "NA", "severe"] * 50, 4),
        (["AA", "Aa", "aa", "AA"] * 50, 3),
        (["M", "m", "S", "s"] * 50, 4),
        (["AABB", "AaBb", "aabb", "aabb"] * 50, 3),
        (["Male", "MALE", "male", "female"] * 50, 2),
        (["*", "**", "***", "*"] * 50, 3),
        (["7a", *range(8, 27)] * 10, 20),
        (["1", "2", "3+", 1.0] * 50, 3),
        ([0.5, 1.5, 2.5, 0.5] * 50, 3),
        (pd.array([True, False] * 100, dtype="boolean"), 2),
    ],
)
def test_categories(values, levels):
    table = validate(with_column(values))
    assert table.rows == 200 and table.columns[-1].categorical
    assert len(set(table.columns[-1].values)) == levels


@pytest.mark.parametrize(
    "values",
    [
        np.arange(200),
        [f"patient {i}" for i in range(200)],
        pd.date_range("2020-01-01", periods=200),
        ["2020-01-02", "2021-03-04"] * 100,
        [[1]] * 200,
        [np.nan] * 160 + [1, 2] * 20,
    ],
)
def test_what_cannot_be_a_variable_is_left_out_with_a_note(values):
    table = validate(with_column(values))
    assert table.left_out == ["new"] and "'new'" in table.notes[0]


@given(st.integers(8, 14), st.sampled_from([0, 0.5]), st.sampled_from([3.5, np.nan, np.inf]), st.integers(0, 59))
def test_the_bulk_reader_takes_only_what_the_single_one_passes_unchanged(distinct, offset, odd, row):
    table = mixed_table(rows=60).assign(few=np.arange(60.0) % distinct + offset, id=np.arange(60.0) + offset)
    table.loc[row, ["few", "other"]] = odd
    plain = plain_numbers(table, Threads())
    assert {"age", "dose"} <= plain.keys()
    for name, column in plain.items():
        reading = read_column(table[name], None)
        assert not (reading.notes or reading.problem or reading.column.categorical or reading.column.missing().any())
        np.testing.assert_array_equal(column.values, reading.column.values)


def test_a_stray_word_is_named_with_its_row_and_the_column_stays_numeric():
    table = mixed_table(rows=200).astype({"age": object})
    table.loc[16, "age"] = "unknown"
    validated = validate(table)
    assert validated.types()["age"] == "continuous"
    assert "'unknown' in row 17" in validated.notes[0]


def test_all_problems_come_in_one_message():
    table = mixed_table(rows=200).astype({"age": object}).assign(id=range(200))
    table.loc[:20, "age"] = "low"
    table.loc[3, "dose"] = np.inf
    with pytest.raises(InputError, match=r"(?s)'age' should hold numbers.*'dose' is infinite in row 4.*'id'"):
        validate(table)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((mixed_table().set_axis(list("aabcd"), axis=1),), "repeated: 'a'"),
        ((mixed_table()[["age"]],), "at least 2 columns"),
        ((mixed_table()[:5],), "Too few rows"),
        ((np.zeros(50),), "2-D"),
        ((np.zeros((30, 20_001)),), "over the limit of 20,000"),
        ((mixed_table(), [1, 2]), "one label for each"),
        ((mixed_table(), None, Declared(["grup"])), "Did you mean 'group'"),
        ((mixed_table(), None, Declared(["age"], ["age"])), "both"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        validate(*arguments)


def test_a_table_beyond_the_memory_is_refused():
    with pytest.raises(InputError, match="GB of memory"):
        check_size(10**10, 10_000)


def test_types_can_be_declared_and_many_valued_codes_are_found():
    table = validate(with_column([1, 2] * 100), None, Declared(["other"], ["new"], ["age"]))
    assert [table.types().get(name) for name in ("new", "other", "age")] == ["continuous", "categorical", None]
    codes = random_numbers().integers([2, 3, 4, 2, 30], size=(2000, 5))
    assert set(validate(codes).types().values()) == {"categorical"}


def test_constants_copies_and_sums_are_named_and_do_no_harm():
    table = dataset("linear", 8).table
    expected = named_arrows(GLIDEPlus().fit(table).graph_)
    with pytest.warns(InputWarning, match=r"(?s)Constant.*'same'.*'twin' is a copy of 'X1'"):
        model = GLIDEPlus().fit(table.assign(same=3.0, twin=2 - 5 * table["X1"]))
    assert named_arrows(model.graph_) == expected | {("X1", "twin")} and "same" in model.adjacency_
    with pytest.warns(InputWarning, match="One of 'X1', 'X2', 'total' is an exact weighted sum"):
        assert GLIDEPlus().fit(table.assign(total=table["X1"] + table["X2"])).graph_.is_dag()


def test_few_gaps_cost_their_rows_and_many_stay_as_gaps():
    table = dataset("linear", 60).table
    assert validate(table.mask(np.eye(*table.shape, dtype=bool))).rows == 2000 - 60
    holed = table.mask(random_numbers().random(table.shape) < 0.03)
    pd.testing.assert_frame_equal(validate(holed).to_frame(), holed, check_dtype=False)


@pytest.mark.parametrize(
    "text",
    [
        "tiers:\n- [no, 007]\n- [c d]\nforbidden:\n- no -> c d\nrequired: [[007, c d]]\nforbid_within: [0]",
        '/knowledge\naddtemporal\n\n2 "c d"\n1* no 007\nforbiddirect\nno "c d"\n// why\nrequiredirect\n007 "c d"',
    ],
)
def test_knowledge_files(tmp_path, text):
    (tmp_path / "k").write_text(text, encoding="utf-16", newline="\r\n")
    assert Knowledge.read(tmp_path / "k") == Knowledge([["no", "007"], ["c d"]], [("no", "c d")], [("007", "c d")], [0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tier: []", "Did you mean 'tiers'"),
        ("forbidden: [a]", "not an edge"),
        ("required: []\nrequired: []", "repeated"),
        ("/knowledge\nforbiddirect\na b c", "line 3"),
    ],
)
def test_bad_knowledge_files(tmp_path, text, message):
    (tmp_path / "k").write_text(text)
    with pytest.raises(InputError, match=message):
        Knowledge.read(tmp_path / "k")
