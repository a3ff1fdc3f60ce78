"""Small files that would take all memory or time are refused at once."""

import json

import openpyxl
import pytest

from glide import InputError, Knowledge, Summary, summarize
from glide.files import workbooks
from glide.files.graphs import read_edges
from glide.files.tables import ReadOptions, read_table
from glide.table.targets import read_targets
from tests.support import mixed_table

DEEP = "[" * 5000 + "]" * 5000
ALIASES = "tiers:\n- &a0 [x, x]\n" + "".join(f"- &a{i + 1} [{f'*a{i}, ' * 9}x]\n" for i in range(9))


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (Knowledge.read, f"tiers: {DEEP}"),
        (Knowledge.read, ALIASES),
        (Knowledge.read, "tiers: &self [*self]"),
        (read_targets, f"north: {DEEP}"),
        (Summary.read, f'{{"format": "glide-summary", "columns": {DEEP}}}'),
        (read_edges, f'{{"nodes": {DEEP}}}'),
        (lambda path: read_table(path, ReadOptions()), DEEP),
    ],
    ids=range(7),
)
def test_nesting_and_aliases(tmp_path, read, text):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match="which is the limit"):
        read(tmp_path / "file")


def test_modest_aliases_and_wildcards_are_read(tmp_path):
    (tmp_path / "file").write_text("tiers: [&early [a, b]]\nrequired: [*early]\nforbidden:\n  - * -> a  # a is a root")
    assert Knowledge.read(tmp_path / "file") == Knowledge([["a", "b"]], [("*", "a")], [("a", "b")], [])


def test_a_far_cell_widens_nothing_and_too_many_cells_are_refused_before_parsing(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for row in [("a", "b"), *((i + 0.5, i * i) for i in range(300))]:
        book.active.append(row)
    book.active["XFD7"] = "stray"
    book.save(tmp_path / "book.xlsx")
    assert read_table(tmp_path / "book.xlsx", ReadOptions())[0][["a", "b"]].shape == (300, 2)
    monkeypatch.setattr(workbooks, "MOST_CELLS", 500)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    with pytest.raises(InputError, match="over 500 cells"):
        read_table(tmp_path / "book.xlsx", ReadOptions())


@pytest.mark.parametrize("counts", [(1000, -800, 100), (100.5, 99.5, 100), (280, 10, 10)])
def test_a_summary_with_impossible_counts_is_refused(tmp_path, counts):
    content = json.loads(summarize(mixed_table(rows=300)).to_json())
    content["columns"][0]["counts"] = dict(zip("abc", counts, strict=True))
    (tmp_path / "site.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="count"):
        Summary.read(tmp_path / "site.json")
