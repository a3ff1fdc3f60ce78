import numpy as np
import pandas as pd
import pytest

from datagen.datasets import checked, generate
from datagen.spec import DataSpec
from glide import InputError
from tests.support import mixed_table, named_arrows


@pytest.fixture
def mine(tmp_path):
    mixed_table(rows=300).to_csv(tmp_path / "mine.csv", index=False)
    (tmp_path / "mine.truth.csv").write_text("cause,effect\nage,dose\ngroup,dose\n")
    return tmp_path / "mine.csv"


def spec_of(path, rows=0):
    return checked(DataSpec(str(path), "measured", rows=rows))


def test_a_file_is_known_by_its_content_and_not_by_its_place(mine, tmp_path):
    first = spec_of(mine)
    (moved := tmp_path / "moved").mkdir()
    for name in ("mine.csv", "mine.truth.csv"):
        (tmp_path / name).rename(moved / name)
    assert spec_of(moved / "mine.csv").described() == first.described()
    seen = {first.content}
    for name, line in (("mine.truth.csv", "dose,cured\n"), ("mine.csv", "a,1,1,True,1\n")):
        with (moved / name).open("a") as file:
            file.write(line)
        seen.add(spec_of(moved / "mine.csv").content)
    assert len(seen) == 3


def test_seeds_draw_their_own_rows_with_their_sites(mine):
    table = mixed_table(rows=300).assign(site=lambda rows: np.where(rows["age"] > 0, "old", "young"))
    table.to_csv(mine, index=False, sep=";", decimal=",")
    first, second = (generate(spec_of(mine, rows=100), seed) for seed in (0, 1))
    assert len(first.table) == 100 and "site" not in first.table and not first.table.equals(second.table)
    assert first.table["age"].round(9).isin(table["age"].round(9)).all()
    assert pd.crosstab(first.sites, first.table["age"] > 0).min().max() == 0
    assert named_arrows(first.truth) == {("age", "dose"), ("group", "dose")}
    assert spec_of(mine, rows=10_000).rows == 300


def test_categories_that_are_numbers_keep_their_order_and_gaps_stay_gaps(mine):
    table = mixed_table(rows=300).assign(group=np.resize([3, 1, np.nan, 2], 300))
    table.to_csv(mine, index=False)
    assert generate(spec_of(mine), 0).table["group"].cat.codes[:4].tolist() == [2, 0, -1, 1]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("mine.truth.csv", "cause,effect\nagee,dose\n", "Did you mean 'age'"),
        ("mine.tiers.csv", "column,tier\nage,0\ndoze,1\n", "Did you mean 'dose'"),
        ("mine.tiers.csv", "column,tier\nage,0\ndose,late\n", "line 3"),
        ("mine.tiers.csv", "column,tier\nage,0\ndose,0\n", "fewer than two tiers"),
        ("mine.tiers.csv", "column,tier\nage,0\nage,1\n", "two tiers"),
        ("mine.tiers.csv", "age,0\ndose,1\n", "header column,tier"),
    ],
)
def test_a_bad_truth_is_named(mine, name, text, message):
    mine.with_name("mine.truth.csv").unlink()
    mine.with_name(name).write_text(text)
    with pytest.raises(InputError, match=message):
        spec_of(mine)


def test_the_tuebingen_pairs_do_not_give_the_cause_away_by_its_place():
    pairs = [generate(DataSpec("tuebingen", "pairs", rows=0), seed) for seed in range(99)]
    assert 35 < sum(pair.truth.arrows == [(0, 1)] for pair in pairs) < 65
    cause, effect = pairs[0].truth.arrows[0]
    assert pairs[0].table.iloc[0, cause] == 205 and pairs[0].table.iloc[:, effect].max() < 15  # altitude, temperature
