"""The paper's tables and figures, by their numbers."""

import shutil
import subprocess
import sys
import zipfile

import matplotlib
import numpy as np
import pandas as pd
import pytest

from datagen.networks import load_network
from experiments.analysis.reading import read_runs
from experiments.config.loading import load
from experiments.config.paper_items import ITEMS, Setting
from experiments.output.files import write_files
from experiments.paper import examples
from experiments.paper.selection import Selection
from experiments.paper.writing import FIGURES
from experiments.render.style import RC
from experiments.render.widths import WIDTHS
from experiments.running.plan import plan
from tests.figures import faults_in_latex, faults_of
from tests.support import ROOT, glide_bench, needs, store_results

from upkeep.reference.quoted import reference_runs

TABLES = [name for name in ITEMS if name.startswith("table")]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """From a wheel, outside the checkout, with an empty folder for kernels."""
    home = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home], cwd=ROOT, check=True)
    zipfile.ZipFile(next(home.glob("*.whl"))).extractall(home / "site")
    code = "import conf; from experiments.cli import main; print(conf.shipped_results('reference')); main()"
    environment = {"PYTHONPATH": str(home / "site"), "NUMBA_CACHE_DIR": str(home / "kernels")}
    result = subprocess.run(
        [sys.executable, "-c", code, "paper", "--out", "out"], cwd=home, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0 and result.stdout.startswith(str(home / "site")), result.stderr
    assert not list(home.glob("kernels/**/*.nbc")) and "missing" not in result.stderr
    return home / "out"


def test_the_wheel_writes_every_item(written):
    assert list(ITEMS) == [*(f"table{i}" for i in range(1, 7)), *(f"figure{i}" for i in range(2, 15))]
    for name in ITEMS:
        for extension in ("tex", "md", "csv") if name in TABLES else ("pdf", "png"):
            assert (written / f"{name}.{extension}").stat().st_size
    assert {25.52, 96.54, 73.3, 4.2} <= set((claims := pd.read_csv(written / "claims.csv"))["paper"])
    assert not claims.loc[claims["kind"] == "speed"].filter(like="verdict").eq("holds").any(axis=None)
    opening = (written / "findings.md").read_text().split("\n\n")[1][:80]
    assert all(opening in (written / name).read_text() for name in ("index.html", "article.tex"))


def test_the_tables_have_the_papers_shapes(written):
    tables = {name: pd.read_csv(written / f"{name}.csv", dtype=str) for name in TABLES}
    assert [table.shape for table in tables.values()] == [(4, 10), (12, 9), (20, 8), (2, 8), (4, 16), (20, 6)]
    assert list(tables["table2"]["Method"]) == ["GIES (BDeu)", "PC", "GLIDE†", "GLIDE"] * 3
    assert list(tables["table4"].iloc[1, 1:]) == list("3464554")
    assert list(tables["table1"]["PC"]) == ["(✓)", "(✓)", "✓", "✓"] and tables["table1"]["NOTEARS"][2:].isna().all()
    runs = reference_runs().query("experiment == 'bnlearn' and dataset == 'alarm' and method == 'glide_oracle'")
    assert tables["table2"]["Alarm (37)"][2].startswith(f"{runs['shd'].mean():.1f} ± ")


@needs("pdflatex")
@pytest.mark.parametrize("width", WIDTHS)
def test_the_items_fit_a_two_column_article(written, tmp_path, width):
    if width == "column":
        assert glide_bench("paper", *TABLES, "figure7", "--width", width, "--out", tmp_path).returncode == 0
    assert not faults_in_latex((tmp_path if width == "column" else written) / "article.tex")


@pytest.mark.parametrize(
    ("width", "setting"), [("page", Setting.FAIR), ("column", Setting.FAIR), ("page", Setting.PUBLISHED)]
)
def test_every_figure_can_go_into_a_paper(width, setting):
    with matplotlib.rc_context(RC):
        for selection in Selection.of_items([ITEMS[name] for name in FIGURES], reference_runs(), setting):
            figure = FIGURES[selection.item.name](selection, WIDTHS[width])
            assert not faults_of(figure, WIDTHS[width]), selection.item.name
            scales = {(panel.get_ylabel(), panel.get_yscale()) for panel in figure.axes if panel.get_ylabel()}
            assert len(scales) == len(dict(scales)), selection.item.name


@needs("chromium")
def test_the_page_shows_every_item_in_a_browser(written):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, errors = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("console", lambda message: errors.append(message.text))
        page.goto((written / "index.html").as_uri())
        assert page.locator("h2").all_inner_texts()[: len(ITEMS)] == [item.title for item in ITEMS.values()]
        assert (
            page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == len(FIGURES) + 1
        )  # the departures
        assert all(text in page.locator("#table2").inner_text() for text in ("883.2 ± 21.8", "Verdict", "What was run"))
        assert not errors and page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("name", [name for name, item in ITEMS.items() if item.parts])
def test_an_item_needs_only_runs_of_the_papers_experiments_which_do_them_first(name):
    wanted = {run.key for run in plan(load([f"experiment={name}", "seeds=1"])[1])}
    offered = {}
    for experiment in ITEMS[name].experiments:
        named, experiments = load([f"experiment={experiment}", "seeds=1"])
        assert name in named.config.paper_items
        offered |= {run.key: run.is_main or not named.config.main_methods for run in plan(experiments)}
    assert wanted and all(offered.get(key) for key in wanted)


@pytest.mark.slow
def test_a_reduced_figure_and_table_run_from_nothing_to_their_items(tmp_path):
    common = ["seeds=1", "grid.rows=[300]", f"out={tmp_path}", "metrics=[shd]"]
    assert glide_bench("run", "experiment=figure3", "grid.nodes=[6]", "grid.edges=[5,7]", *common).returncode == 0
    result = glide_bench("run", "experiment=table2", "grid.dataset=[sachs]", *common)
    assert result.returncode == 0 and "paper/index.html" in result.stderr
    page = (tmp_path / "paper/index.html").read_text()
    assert (tmp_path / "paper/figure3.pdf").exists() and page.count("These are not the paper&#39;s cases") == 2
    table, runs = pd.read_csv(tmp_path / "paper/table2.csv"), pd.read_csv(tmp_path / "runs.csv")
    of_table = runs.query("experiment == 'table2'").set_index("method")["shd"]
    assert list(table["Sachs (11)"][:4]) == list(of_table[["gies_strong", "pc", "glide_oracle", "glide"]])
    assert pd.read_csv(tmp_path / "paper/claims.csv")["true_blankets"].isna().all()


def test_a_worked_example_needs_no_run(tmp_path):
    assert glide_bench("run", "experiment=figure4", f"out={tmp_path}").returncode == 0
    assert (tmp_path / "paper/figure4.png").exists()


def test_an_item_without_runs_gives_its_command_and_keeps_no_old_file(tmp_path):
    for folder, method in (("a", "glide"), ("b", "pc")):
        store_results(tmp_path / folder, ["experiment=bnlearn", f"methods=[{method}]", "seeds=1"], lambda _: {"shd": 7})
    write_files(tmp_path, {"figure3.png": "from other runs"})
    result = glide_bench("paper", "Table 2", "fig3", "--from", tmp_path / "a", tmp_path / "b", "--out", tmp_path)
    assert result.returncode == 0 and not (tmp_path / "figure3.png").exists()
    assert (
        "gies_strong on 7, glide_oracle on 7" in result.stderr and "glide-bench run experiment=figure3" in result.stderr
    )
    assert "glide-bench run experiment=figure3" in (tmp_path / "index.html").read_text()
    assert list(pd.read_csv(tmp_path / "table2.csv")["Alarm (37)"][:4]) == ["not run", "7.0", "not run", "7.0"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(["table7"], "Choices: figure10"), (["figure1"], "schematic"), (["--width", "half"], "column, page")],
)
def test_a_wrong_name_gets_the_choices(arguments, said):
    result = glide_bench("paper", *arguments)
    assert result.returncode == 2 and said in result.stderr


def test_the_worked_examples():
    asia = load_network("asia").dag
    dependent = examples.implied_dependence(asia)
    counts = dict(zip(asia.names, dependent.sum(axis=1).tolist(), strict=True))
    assert counts == {"asia": 4, "tub": 4, "smoke": 5, "lung": 5, "bronc": 5, "either": 7, "xray": 7, "dysp": 7}
    first, second = (step.taken for step in examples.basis_steps(dependent))
    assert (dependent[first].sum(), dependent[second].sum(), dependent[first, second]) == (4, 5, np.False_)
    _, of_node, of_virtual = examples.example_sets()
    assert of_node == [(2, 4), (3,), (5, 7)]
    assert sorted(map(sorted, of_virtual)) == [[1, 2], [2, 4, 6], [3, 6], [5, 6, 7]]


def test_an_item_shows_how_its_runs_depart_from_the_papers_and_what_is_missing(tmp_path):
    changed = ["experiment=table3", "seeds=1", "method.glide_oracle.alpha=0.9", "method.glide_oracle.gamma=0.2"]
    store_results(tmp_path / "runs", changed, lambda _: {"shd": 7, "spurious_rate": 1})
    store_results(tmp_path / "runs", ["experiment=figure2", "seeds=1", "grid.rows=[200]"], lambda _: {"shd": 7})
    assert glide_bench("paper", "table3", "--from", tmp_path / "runs", "--out", tmp_path).returncode == 0
    for name in ("table3.md", "table3.tex", "index.html"):
        text = (tmp_path / name).read_text()
        assert "alpha=0.9" in text and "missing for some of its settings" in text and "how the paper ran it" not in text
    assert pd.read_csv(tmp_path / "claims.csv")["true_blankets"].isna().all()
    (selection,) = Selection.of_items([ITEMS["figure2"]], read_runs([tmp_path / "runs"]))
    with matplotlib.rc_context(RC):
        figure = FIGURES["figure2"](selection, WIDTHS["page"])
    assert any("rows=200" in text.get_text() for text in figure.texts)
