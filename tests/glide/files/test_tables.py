import bz2
import gzip
import io
import re
import subprocess
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from glide import InputError
from glide.files import tables, unpacking
from glide.files.spreadsheet import disarm, restore
from glide.files.tables import ReadOptions, read_table, read_table_or_matrix
from glide.table.gate import validate
from tests.support import mixed_table, needs, random_numbers

TABLE = mixed_table(rows=60).assign(other=lambda own: 1000 * own["other"]).round(2).rename(columns={"age": "âge"})
CSV = TABLE.to_csv(index=False)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def saved_by_path(write):
    with tempfile.TemporaryDirectory() as folder:
        write(f"{folder}/file")
        return Path(folder, "file").read_bytes()


def zipped(files):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return saved(write)


def old_excel(buffer):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for i, row in enumerate([list(TABLE), *TABLE.to_dict("split")["data"]]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(buffer)


def read(tmp_path, content, **options):
    (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
    return validate(read_table(tmp_path / "table", ReadOptions(**options))[0]).to_frame()


FORMS = {
    "tabs": TABLE.to_csv(index=False, sep="\t"),
    "aligned": TABLE.to_string(index=False),
    "decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "thousands": TABLE.assign(other=TABLE["other"].map("${:,.2f}".format)).to_csv(index=False),
    "gzip": gzip.compress(CSV.encode()),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.replace("\n", "\r\n").encode("utf-16"),
    "utf-32": CSV.encode("utf-32"),
    "cp1252": CSV.encode("cp1252"),
    "accent apart": CSV.replace("â", "a\u0302"),
    "trailing minus": re.sub(r"-([\d.]+)", r"\1-", CSV),
    "full-width digits": CSV.replace("7", "７"),
    "title": "Trial 7, as exported\n\n" + CSV,
    "padded title and footnote": "Trial 7,,,,\n,,,,\n" + CSV + ",,,,\nSource: us,,,,\n",
    "separator hint": "sep=|\n" + TABLE.to_csv(index=False, sep="|"),
    "empty rows": CSV.replace("\n", "\n\n"),
    "index": TABLE.to_csv(),
    "row names from R": TABLE.to_csv(index_label=False, sep=" "),
    "stray spaces": CSV.replace(",", " , "),
    "trailing separators": CSV.replace("\n", ",\n"),
    "case": CSV.replace("True", "yes", 9).replace("True", "Yes").replace("False", "No"),
    "excel": saved(lambda buffer: TABLE.to_excel(buffer, startrow=2, startcol=1)),
    "parquet": saved(TABLE.to_parquet),
    "feather": saved(TABLE.to_feather),
    "old excel": saved(old_excel),
    "stata": saved(lambda buffer: TABLE.to_stata(buffer, write_index=False, version=118)),
    "spss": saved_by_path(lambda path: pyreadstat.write_sav(TABLE.astype({"cured": int}), path)),
    "rds": saved_by_path(lambda path: rdata.write_rds(path, TABLE.astype({"group": "category"}))),
    "rdata": saved_by_path(
        lambda path: rdata.write_rda(path, {"n": 3, "trial": TABLE.astype({"group": "category"})}, compression=None)
    ),
    "structured npy": saved(
        lambda buffer: np.save(buffer, TABLE.to_records(index=False, column_dtypes={"group": "U1"}))
    ),
    **{f"json {layout}": TABLE.to_json(orient=layout) for layout in ("records", "columns", "index", "split")},
    "json lines": TABLE.to_json(orient="records", lines=True),
    "zip": zipped({"__MACOSX/._t.csv": "", "README.txt": "of trial 7", "in/t.csv": CSV}),
    "quick bzip2": bz2.compress(CSV.encode(), 1),
    "group header": "before,before,before,after,after\n" + CSV,
    "merged group header": "before,,,after,\n" + CSV,
    "units": CSV.replace("\n", "\n,years,mg,,kg\n", 1),
    "savetxt": "# made by us\n# " + TABLE.to_csv(index=False, sep=" "),
    "savetxt with commas": "# " + CSV,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(tmp_path, form):
    pd.testing.assert_frame_equal(read(tmp_path, FORMS[form]), validate(TABLE).to_frame())


def test_no_header_and_a_header_of_numbers(tmp_path):
    assert read(tmp_path, TABLE.to_csv(index=False, header=False)).shape == (60, 5)
    found = read(tmp_path, pd.DataFrame(random_numbers().normal(size=(30, 3))).to_csv(index=False))
    assert list(found) == ["0", "1", "2"] and len(found) == 30


def test_an_ambiguous_number_is_asked_about(tmp_path):
    text = "a\tb\n" + "".join(f"{i % 3}\t1,{i * i + 100}\n" for i in range(30))
    with pytest.raises(InputError, match="'b', 1,100 may have a decimal comma"):
        read(tmp_path, text)
    assert [read(tmp_path, text, decimal=mark)["b"][0] for mark in ",."] == [1.1, 1100]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2\n".encode("utf-16-le"), "--encoding utf-16"),
        (CSV.replace("True", "True,1", 1), r"line \d+, has 6 cells where 5"),
        (CSV.replace("dose", "group"), "repeated: 'group'"),
        (gzip.compress(CSV.encode())[:-20], "damaged"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "'a.csv', 'b.csv'"),
        (TABLE.to_json(orient="records")[:-30], "not a table in JSON"),
        (TABLE.select_dtypes(float).corr().to_csv(), "correlation matrix"),
        (TABLE.select_dtypes(float).corr().mask(np.eye(3)[::-1] > 0).to_csv(), "like a covariance matrix"),
        (b"\x89PNG\0\0\x01\x02" + bytes(range(256)), "not a text file"),
        (",".join(["1"] * 20_001), "over the limit"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_value_labels_and_declared_codes_are_honoured(tmp_path):
    rng = random_numbers()
    table = pd.DataFrame(
        {"job": rng.integers(15, size=300), "age": rng.integers(18, 80, 300), "pay": rng.normal(size=300)}
    )
    table.loc[:2, "age"], table.loc[3, "pay"] = 90, 5
    labels = {"job": {code: f"job {code}" for code in range(15)}, "age": {90: "Refused"}}
    spss = saved_by_path(
        lambda path: pyreadstat.write_sav(table, path, variable_value_labels=labels, missing_ranges={"pay": [5]})
    )
    stata = saved(
        lambda buffer: table.replace({"pay": {5: np.nan}}).to_stata(buffer, write_index=False, value_labels=labels)
    )
    for content in (spss, stata):
        found = read(tmp_path, content)
        assert len(found) == 296 and found.dtypes.astype(str).tolist() == ["category", "float64", "float64"]


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport_files(tmp_path, version):
    table = TABLE.rename(columns={"âge": "age"}).astype({"cured": float})
    content = saved_by_path(lambda path: pyreadstat.write_xport(table, path, file_format_version=version))
    pd.testing.assert_frame_equal(read(tmp_path, content).rename(columns=str.lower), validate(table).to_frame())


def test_variables_in_rows_are_noted_and_can_be_transposed(tmp_path):
    rng = random_numbers()
    table = pd.DataFrame(
        rng.normal(rng.uniform(0, 20, 25), size=(40, 25)), columns=[f"TP{i}" for i in range(25)]
    ).round(3)
    for corner in ("", "symbol"):
        content = table.T.add_prefix("S").to_csv(index_label=corner)
        pd.testing.assert_frame_equal(read(tmp_path, content, transpose=True), table)
        assert "--transpose" in read_table(tmp_path / "table", ReadOptions())[1][-1]
    (tmp_path / "table").write_text(table.rename(index="P{}".format).to_csv(index_label="person"))
    assert read_table(tmp_path / "table", ReadOptions())[1] == []


COVARIANCE = TABLE.select_dtypes(float).assign(other=TABLE["other"] / 1000).cov().round(4)
LOWER = COVARIANCE.where(np.tri(3, dtype=bool))


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (COVARIANCE.to_csv(), None),
        (COVARIANCE.to_csv(index=False, sep=";", decimal=","), None),
        ("60\n" + COVARIANCE.to_csv(index=False, sep="\t"), 60),
        ("/covariance\n60\n" + LOWER.to_csv(index=False, sep=" "), 60),
        (LOWER.to_csv(), None),
        (COVARIANCE.iloc[:, ::-1].assign(mean=7).to_csv(), None),
        (LOWER.T.to_csv(), None),
        (saved(COVARIANCE.to_excel), None),
        (saved(COVARIANCE.to_parquet), None),
    ],
    ids=range(9),
)
def test_a_matrix_is_never_read_as_rows(tmp_path, content, rows):
    (tmp_path / "matrix").write_bytes(content if isinstance(content, bytes) else content.encode())
    matrix = read_table_or_matrix(tmp_path / "matrix", ReadOptions())[0]
    pd.testing.assert_frame_equal(matrix.covariance, COVARIANCE, check_names=False)
    assert matrix.rows == rows


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda raw: zipped({"t.csv": raw})])
def test_what_is_too_large_for_the_memory_is_refused_unread(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "largest_file", lambda: 50_000)
    with pytest.raises(InputError, match="more than the memory"):
        read(tmp_path, pack(b"1,2\n" * 20_000))


LONG = mixed_table(rows=400).assign(age=lambda own: own["age"].mask(own.index % 50 == 7))
TIDY = {
    "plain": LONG.to_csv(index=False),
    "numbers": LONG.select_dtypes(float).to_csv(index=False, na_rep="NA"),
    "index": LONG.to_csv(sep="\t", lineterminator="\r\n"),
    "quoted": "\ufeff" + LONG.to_csv(index=False, quoting=2).rstrip(),
}


def read_both_ways(path, monkeypatch):
    outcomes = []
    for least in (0, 1e12):
        monkeypatch.setattr(tables, "LARGE_FILE_BYTES", least)
        try:
            frame, notes = read_table(path, ReadOptions())
            outcomes.append((frame.to_csv(), frame.dtypes.tolist(), notes))
        except InputError as error:
            outcomes.append(str(error))
    return outcomes


@pytest.mark.parametrize("form", TIDY)
def test_a_tidy_file_takes_the_quick_path_to_the_same_table(tmp_path, monkeypatch, form):
    (tmp_path / "table").write_bytes(TIDY[form].encode())
    assert tables.read_clean(lambda: (tmp_path / "table").open("rb"), None)
    quick, careful = read_both_ways(tmp_path / "table", monkeypatch)
    assert quick == careful


@settings(max_examples=80)
@given(
    st.sampled_from(list(TIDY)),
    st.floats(0, 1),
    st.sampled_from([0, 1, 30]),
    st.sampled_from(
        [",", '"', "\n", " ", "inf", "?", "\r", "\n,,,,\n", '"1,5"', "e\u0301", "_", "\ngroup,age,dose,cured,other\n"]
    ),
)
def test_the_quick_path_never_differs_from_the_careful_one(tmp_path, monkeypatch, form, share, cut, inserted):
    at = int(share * len(TIDY[form]))
    (tmp_path / "table").write_bytes((TIDY[form][:at] + inserted + TIDY[form][at + cut :]).encode())
    quick, careful = read_both_ways(tmp_path / "table", monkeypatch)
    assert quick == careful


damage = st.tuples(
    st.floats(0, 1),
    st.sampled_from([0, 1, 5, 10_000]),
    st.binary(max_size=3)
    | st.sampled_from([b",", b'"', b"\n", b";", b"\t", b" ", b"inf", b"1e999", b"?", b"\r", b",,,\n"]),
)


@settings(max_examples=250)
@given(st.sampled_from(list(FORMS)), st.lists(damage, min_size=1, max_size=4))
def test_a_damaged_file_gives_a_table_or_our_error(tmp_path, form, damages):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    for share, cut, inserted in damages:
        at = int(share**3 * len(content))
        content = content[:at] + inserted + content[at + cut :]
    with suppress(InputError):
        table = read(tmp_path, content)
        assert table.shape[1] >= 2 and not np.isinf(table.select_dtypes("number").to_numpy(float)).any()


@given(st.text("'=+-@ a\t", max_size=4))
def test_disarming_a_formula_can_be_undone(text):
    assert restore(disarm(text)) == text and not disarm(text).lstrip().startswith(tuple("=+-@"))


def test_the_separator_is_the_one_that_fits_the_header_too_and_can_be_named(tmp_path):
    table = mixed_table(rows=60).assign(group=["a;b", "c;d"] * 30)
    assert list(read(tmp_path, table.to_csv(index=False))) == list(table)
    assert list(read(tmp_path, table.to_csv(index=False, sep=":"), separator=":")) == list(table)
    with pytest.raises(InputError, match="one character"):
        read(tmp_path, table.to_csv(), separator="::")


def test_years_are_a_header_unless_the_columns_hold_years(tmp_path):
    rng, years = random_numbers(), ["1950", "1960", "1975"]
    assert list(read(tmp_path, pd.DataFrame(rng.normal(size=(60, 3)), columns=years).to_csv(index=False))) == years
    of_years = pd.DataFrame(rng.integers(1800, 1900, (60, 3)), columns=years)
    assert len(read(tmp_path, of_years.to_csv(index=False))) == 61


def test_a_column_of_lists_or_a_bad_date_costs_only_that_column(tmp_path):
    import pyarrow.parquet

    table = mixed_table(rows=60)[["age", "dose"]]
    lists = pyarrow.table({"tags": [[1, 2]] * 60, **table})
    dates = pyarrow.table({"day": pyarrow.array([2**30] * 60, pyarrow.int32()).cast(pyarrow.date32()), **table})
    contents = [saved_by_path(lambda path, own=own: pyarrow.parquet.write_table(own, path)) for own in (lists, dates)]
    far = table.assign(day=np.linspace(1, 1e15, 60))
    contents.append(saved_by_path(lambda path: pyreadstat.write_sav(far, path, variable_format={"day": "DATE11"})))
    contents.append(saved_by_path(lambda path: pyreadstat.write_dta(far, path, variable_format={"day": "%td"})))
    contents.append(saved_by_path(lambda path: pyreadstat.write_xport(far, path, variable_format={"day": "DATE9"})))
    for content in contents:
        assert list(read(tmp_path, content)) == ["age", "dose"]


def test_spss_portable_files(tmp_path):
    table = mixed_table(rows=60)[["age", "dose"]].round(3)
    found = read(tmp_path, saved_by_path(lambda path: pyreadstat.write_por(table, path)))
    pd.testing.assert_frame_equal(found.rename(columns=str.lower), table)


def test_a_label_means_missing_only_if_it_says_nothing_else(tmp_path):
    table = mixed_table(rows=400)[["age"]].assign(teeth=[1.0, 2, 3] * 133 + [9])
    labels = {"teeth": {1: "All", 2: "Missing teeth", 3: "Refused treatment", 9: "Don't know/Refused"}}
    found = read(tmp_path, saved_by_path(lambda path: pyreadstat.write_sav(table, path, variable_value_labels=labels)))
    assert sorted(set(found["teeth"])) == [1, 2, 3]


@needs("Rscript")
def test_a_table_inside_a_list_of_r(tmp_path):
    code = "study <- list(title='x', parts=list(data.frame(a=rnorm(30), b=rnorm(30)))); save(study, file='s.RData')"
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    assert read(tmp_path, (tmp_path / "s.RData").read_bytes()).shape == (30, 2)
