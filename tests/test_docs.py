"""The manual has today's results, and its links lead somewhere."""

import re
import runpy

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "results/reference/README.md"]


@pytest.fixture
def tables(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return runpy.run_path(str(ROOT / "scripts/reference_tables.py"))


def test_no_table_of_results_is_stale(tables):
    assert not list(tables["stale_pages"]()), "run scripts/reference.py --docs-only"
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    assert tables["filled"](re.sub(r"\| \d+ \|", "| 12345 |", page)) == page


def test_each_table_stands_once(tables):
    names = re.findall(r"<!-- results: (\S+) -->", "".join(page.read_text(encoding="utf-8") for page in PAGES))
    assert len(names) == len(set(names)) and set(names) >= set(tables["TABLES"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
