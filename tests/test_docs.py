"""The manual has today's results, and its links lead somewhere."""

import re
import subprocess
import sys

import pytest
from typer.main import get_command

from experiments.analysis.frames import newest_versions
from experiments.analysis.reading import choose_metrics, read_stored
from experiments.cli.app import app
from experiments.store.folder import reference_folder
from tests.support import ROOT

from upkeep.manual import generated_pages
from upkeep.reference import doc_tables
from upkeep.reference.pages import experiment_page

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), ROOT / "results/reference/README.md"]


def test_no_table_of_results_is_stale():
    assert not list(doc_tables.stale_pages(ROOT)), "run scripts/reference.py --docs-only"
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    assert doc_tables.filled(re.sub(r"\| \d+ \|", "| 12345 |", page)) == page


def test_the_pages_of_commands_settings_and_python_names_are_those_of_the_code():
    for page, text in generated_pages(ROOT).items():
        assert page.read_text(encoding="utf-8") == text, "run scripts/reference.py --docs-only"


def test_every_option_says_what_it_is_for():
    commands = get_command(app).commands.values()
    assert not [
        own.name for command in commands for own in command.params if own.param_type_name == "option" and not own.help
    ]


@pytest.mark.slow
def test_the_site_builds_with_no_broken_link_and_with_every_page_in_its_menu_and_its_search(tmp_path):
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path], cwd=ROOT, check=True)
    menu, searched = (ROOT / "mkdocs.yml").read_text(), (tmp_path / "search/search_index.json").read_text()
    assert all(f"docs/{page.name}" in menu for page in ROOT.glob("docs/*.md")) and "docs/glossary.html" in searched


@pytest.mark.parametrize("experiment", ["sachs", "degeneracy"])
def test_the_page_of_an_experiment_is_that_of_its_stored_runs(experiment):
    stored = read_stored([reference_folder()], experiments=[experiment])
    choose_metrics(runs := newest_versions(stored.runs), stored.plans)
    assert experiment_page(runs) == (reference_folder() / f"{experiment}.md").read_text(encoding="utf-8")


def test_each_table_stands_once():
    names = re.findall(r"<!-- results: (\S+) -->", "".join(page.read_text(encoding="utf-8") for page in PAGES))
    assert len(names) == len(set(names)) and set(names) >= set(doc_tables.TABLES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
