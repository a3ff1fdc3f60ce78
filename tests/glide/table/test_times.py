"""Times and ids as people save them. Each gives the clean table's rows and steps, or a refusal that names the cause."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glide import GLIDEPlus, InputError
from glide.table import time_formats
from glide.table.gate import Declared, validate
from tests.support import glide_bench, random_numbers

VALUES = pd.DataFrame(random_numbers().normal(size=(200, 2)), columns=["a", "b"])
EXCEL = pd.Timestamp("1899-12-30")


def written(style):
    return lambda dates: dates.strftime(style)


OF_DAYS = [
    *map(written, ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d.%m.%Y", "%Y%m%d"]),
    *map(written, ["%d-%b-%y", "%B %d, %Y", "%a %d %b %Y", "%Y-%m-%dT00:00:00Z", "%d%b%Y", "%Y-%j"]),
    lambda dates: dates.strftime("%Y%m%d").astype(int),
    lambda dates: (dates - EXCEL).days,
    lambda dates: dates.as_unit("s").asi8,
    lambda dates: dates,
    lambda dates: dates.tz_localize("America/New_York"),
    lambda dates: dates.tz_localize("Europe/Berlin").astype(str),
    lambda dates: pd.array(dates.date, "date32[pyarrow]"),
]
OF_MONTHS = [
    *map(written, ["%Y-%m", "%b-%y", "%B %Y", "%m/%Y", "%YM%m", "%Y%m"]),
    lambda dates: dates.to_period("M"),
    lambda dates: np.round(dates.year + (dates.month - 0.5) / 12, 3),
]
OF_HOURS = [
    *map(written, ["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M %p", "%Y%m%d%H%M"]),
    lambda dates: dates.tz_localize("UTC").tz_convert("Europe/Berlin").astype(str),
    lambda dates: pd.array(dates - dates[0], "duration[s][pyarrow]"),
]
OF_QUARTERS = [
    lambda dates: dates.to_period("Q").astype(str),
    lambda dates: [f"Q{own.quarter} {own.year}" for own in dates],
]
SPELLINGS = {
    "D": OF_DAYS,
    "B": OF_DAYS,
    "W-MON": [*OF_DAYS, written("%G-W%V")],
    "MS": [*OF_DAYS, *OF_MONTHS],
    "ME": [*OF_DAYS, *OF_MONTHS],
    "QS": [*OF_DAYS, *OF_MONTHS, *OF_QUARTERS],
    "h": OF_HOURS,
    "15min": OF_HOURS,
}


def assert_as_clean(placed, rows):
    assert placed.names == ["a", "b"] and placed.places.step.tolist() == (rows - rows[0]).tolist()
    assert placed.columns[0].values.tolist() == VALUES["a"][rows].tolist()


@pytest.mark.parametrize("frequency", SPELLINGS)
def test_every_spelling_of_a_whole_series_is_read(frequency):
    dates = pd.date_range("1985-03-05", periods=200, freq=frequency)
    for spell in SPELLINGS[frequency]:
        table = VALUES.assign(when=spell(dates))[::-1]
        assert_as_clean(validate(table, declared=Declared(lags=1, time="when")), np.arange(200))


@settings(max_examples=150, deadline=None)
@given(st.data(), st.sampled_from(list(SPELLINGS)), st.integers(0, 9000), st.integers(40, 200), st.integers(0, 2**32))
def test_any_spelling_order_and_step_gives_the_clean_series_or_a_refusal(data, frequency, day, size, seed):
    rng, spell = random_numbers(seed), data.draw(st.sampled_from(SPELLINGS[frequency]))
    dates = pd.date_range(pd.Timestamp("1975") + pd.Timedelta(days=day), periods=size, freq=frequency)
    rows = np.flatnonzero(rng.random(size) >= data.draw(st.sampled_from([0, 0.1])))
    order = data.draw(st.sampled_from([rows, rows[::-1], rng.permutation(rows)]))
    try:
        placed = validate(VALUES[:size].assign(when=spell(dates)).iloc[order], declared=Declared(lags=1, time="when"))
    except InputError as error:
        assert "can be read in two ways" in str(error)
    else:
        assert_as_clean(placed, rows)


def test_two_readings_with_even_steps_are_both_named():
    days = [f"{day:02}/{month:02}/2020" for month in range(1, 13) for day in range(1, 13)]
    with pytest.raises(InputError, match="(?s)two ways.*day/month/year.*month/day/year"):
        validate(VALUES[:144].assign(when=days), declared=Declared(lags=1, time="when"))


def test_the_hour_that_autumn_repeats_is_named():
    hours = pd.date_range("2020-10-20", periods=200, freq="h", tz="Europe/Berlin").strftime("%Y-%m-%d %H:%M")
    with pytest.raises(InputError, match="clocks were changed"):
        validate(VALUES.assign(when=hours), declared=Declared(lags=1, time="when"))


def test_dates_in_a_column_or_the_index_outrank_the_order_of_the_rows():
    dated, rows = VALUES.assign(date=pd.date_range("2020", periods=200)), np.r_[0:50, 90:200]
    for table in (dated, dated.astype({"date": str}), dated.set_index("date")):
        placed = validate(table.iloc[rows[::-1]], declared=Declared(lags=1))
        assert_as_clean(placed, rows)
        assert "'date' is taken as the time" in " ".join(placed.notes)


def test_an_empty_row_is_a_gap(tmp_path):
    lines = VALUES.to_csv(index=False).splitlines()
    (file := tmp_path / "series.csv").write_text("\n".join([*lines[:50], ",", *lines[50:99], "", *lines[99:]]))
    assert "197 rows have their whole past" in glide_bench("discover", file, "--lags", 1).stderr


@pytest.mark.parametrize("spell", ["9007199254740993{:02}".format, "1.{}".format, "{:03}".format, "s{} ".format])
def test_an_id_is_text(tmp_path, spell):
    ids = [spell(row % 25).rstrip() if row < 100 else spell(row % 25) for row in range(200)]
    VALUES.assign(id=ids).to_csv(file := tmp_path / "panel.csv", index=False)
    assert "names 25 subjects, with 8 rows each" in glide_bench("discover", file, "--unit", "id").stderr


@pytest.mark.parametrize("options", [{"time": VALUES["a"]}, {"unit": ["a", "b"]}])
def test_a_role_takes_the_name_of_one_column(options):
    with pytest.raises(InputError, match="name of one column"):
        GLIDEPlus(lags=1, **options).fit(VALUES)


def test_a_long_column_of_bad_times_is_given_up_after_a_few_cells(monkeypatch):
    tried, readings = [], time_formats._readings
    monkeypatch.setattr(time_formats, "_readings", lambda series: tried.append(len(series)) or readings(series))
    table = pd.concat([VALUES] * 500, ignore_index=True).assign(when=[f"x{i}y{i}z" for i in range(100_000)])
    with pytest.raises(InputError, match="neither a number nor a date"):
        validate(table, declared=Declared(lags=1, time="when"))
    assert 0 < sum(tried) < 1000
    tried.clear()
    late = [*pd.date_range("2020", periods=19_999, freq="h").astype(str), "soon"]
    with pytest.raises(InputError, match="'soon' in row 20000"):
        validate(table[:20_000].assign(when=late), declared=Declared(lags=1, time="when"))
    assert sum(tried) < 3 * 20_000
