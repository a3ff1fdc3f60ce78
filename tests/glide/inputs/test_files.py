import gzip
import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glide import InputError
from glide.inputs.files.spreadsheet import disarm, restore
from glide.inputs.files.tables import ReadOptions, read_table
from glide.inputs.gate import validate
from tests.support import mixed_table

TABLE = mixed_table(rows=60).assign(other=lambda own: 1000 * own["other"]).round(2).rename(columns={"age": "âge"})
CSV = TABLE.to_csv(index=False)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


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
    "utf-16 unmarked": CSV.encode("utf-16-le"),
    "cp1252": CSV.encode("cp1252"),
    "accent apart": CSV.replace("â", "a\u0302"),
    "stray byte": b"Caf\xe9\n" + CSV.encode(),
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
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(tmp_path, form):
    pd.testing.assert_frame_equal(read(tmp_path, FORMS[form]), validate(TABLE).to_frame())


def test_no_header_and_a_header_of_numbers(tmp_path):
    assert read(tmp_path, TABLE.to_csv(index=False, header=False)).shape == (60, 5)
    found = read(tmp_path, pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3))).to_csv(index=False))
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
        (CSV.replace("True", "True,1", 1), r"line \d+, has 6 cells where 5"),
        (CSV.replace("dose", "group"), "repeated: 'group'"),
        (gzip.compress(CSV.encode())[:-20], "damaged"),
        (b"\x89PNG\0\0\x01\x02" + bytes(range(256)), "not a text file"),
        (",".join(["1"] * 20_001), "over the limit"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


damage = st.tuples(
    st.floats(0, 1),
    st.sampled_from([0, 1, 5, 10_000]),
    st.binary(max_size=3)
    | st.sampled_from([b",", b'"', b"\n", b";", b"\t", b" ", b"inf", b"1e999", b"?", b"\r", b",,,\n"]),
)


@settings(max_examples=400)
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
