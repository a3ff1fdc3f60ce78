import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from datagen.spec import DataSpec
from experiments.analysis.estimates import mean_and_interval
from experiments.analysis.published import published
from experiments.analysis.series import arrange
from experiments.config.catalogue import group_files
from experiments.config.paper_items import ITEMS
from experiments.render.latex import latex_text
from experiments.store.folder import Store
from tests.support import NEED_A_TABLE, TEST_METHODS, TINY, glide_bench, needs

NASTY = "<b>a_b & 5%"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Of two folders, one of which lacks a run."""
    first, second = (tmp_path_factory.mktemp("report") for _ in range(2))
    common = ["run", *TINY, TEST_METHODS, "grid.nodes=[6,12]", "seeds=3", "shard=0/1", "n_jobs=1"]
    glide_bench(*common, "methods=[dawdles,empty,glide_oracle]", f"method.dawdles.label={NASTY}", f"out={first}")
    glide_bench(*common, "methods=[empty,pc,glide_sites]", "method.pc.label==$x^2$ \\[é]", f"out={second}")
    lacking = pd.read_csv(second / "runs.csv").query("method == 'pc' and nodes == 12")["key"].iloc[0]
    Store(second).path("demo", lacking).unlink()
    assert glide_bench("report", first, second).returncode == 0
    return first


def test_tables_are_honest_and_labels_stay_text(report):
    assert len(pd.read_csv(report / "runs.csv")) == 5 * 6 - 1
    lines = (report / "tables/demo-1-spurious_rate.md").read_text().splitlines()
    oracle, empty, sites, pc = (
        next(own for own in lines if word in own) for word in ("blankets)†", "Empty", "sites‡", "x^2")
    )
    assert "**" not in oracle + empty and "**" in pc and "| 2 to 3 |" in pc and "| skipped |" in sites
    assert r"\textless{}b\textgreater{}a\_b \& 5\%" in (report / "tables/demo-1-shd.tex").read_text()
    assert "'=$x^2$" in (report / "tables/demo-1-shd.csv").read_text()
    page = (report / "report.html").read_text()
    assert "&lt;b&gt;a_b &amp; 5%" in page and NASTY not in page and "the data has one site" in page


@needs("pdflatex")
def test_latex_tables_compile(report, tmp_path):
    body = "".join(path.read_text() for path in report.glob("tables/*.tex")) + latex_text("Erdős 日本 ~^\\{}#$ [*")
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    result = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert result.returncode == 0, result.stdout[-1000:]


@needs("chromium")
def test_the_page_sorts_in_a_browser_without_errors_or_requests(report):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            viewport={"width": 390, "height": 800}
        )
        errors, requests = [], []
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((report / "report.html").as_uri())
        table = page.locator("table").first
        for descending in (False, True):
            table.locator("th").nth(2).click()
            *numbers, last = table.locator("td:nth-child(3)").all_inner_texts()
            means = [float(text.split()[0]) for text in numbers]
            assert means == sorted(means, reverse=descending) and len(set(means)) > 1 and last == "skipped"
        assert NASTY in table.inner_text()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert not errors and [url for url in requests if not url.startswith("data:")] == [page.url]


@pytest.mark.slow
def test_every_experiment_runs_through_to_its_figures_and_tables(tmp_path):
    names = sorted(
        group_files("experiment").keys() - {"paper", "outside", "hidden_causes", "time_series", *NEED_A_TABLE, *ITEMS}
    )
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/all.yaml").write_text(f"# @package _global_\ninclude: {names}")
    tiny = ["grid.nodes=[12]", "grid.edges=[10,14]", "grid.rows=[400]", "methods=[glide,empty]", "seeds=1"]
    tiny += ["grid.recording=[plain]", "figure_metrics=[cpdag_shd]", "metrics=[shd]"]
    result = glide_bench("run", "experiment=all", f"config_dir={tmp_path}", *tiny, f"out={tmp_path / 'out'}")
    assert result.returncode == 0, result.stderr
    for name in names:
        for pattern in ("figures/{}*.png", "figures/{}*.pdf", "tables/{}*.tex", "tables/{}*.md", "tables/{}*.csv"):
            is_table_alone = name == "ablation_plus" and pattern.startswith("figures")
            assert is_table_alone or list((tmp_path / "out").glob(pattern.format(name)))
    assert (
        "| 3 [3] | 4 [4] | 6 [6] | 4 [4] | 5 [5] | 5 [5] | 4 [4] |"
        in (tmp_path / "out/tables/degeneracy-4.md").read_text()
    )
    assert glide_bench("run", "experiment=paper", *tiny, "dry_run=true").returncode == 0


def test_the_papers_figure_is_shown_only_for_the_papers_settings():
    case = DataSpec("er", "linear", 500, 1000)
    assert published(case, "glide_oracle", {}, "shd") == "539.6"
    assert published(case, "glide", {}, "shd") is published(case, "glide_oracle", {"gamma": 0.6}, "shd") is None
    assert published(DataSpec("er", "linear", 500, 1000, standardize=True), "varsort", {}, "shd") is None
    assert published(DataSpec("sachs", "measured", 11, 17, 853), "glide_oracle", {}, "shd") == "8.7, on other rows"


def test_cases_fall_into_lines():
    cases = [DataSpec("er", "categorical", nodes, ratio * nodes) for nodes in (100, 200, 300) for ratio in (3, 4)]
    assert [(own.axis, [case.edges for case in own.cases]) for own in arrange(cases)] == [
        ("nodes", [300, 600, 900]),
        ("nodes", [400, 800, 1200]),
    ]


def test_the_interval_is_students():
    values = np.array([1.0, 4, 6, 13])
    mean, half = mean_and_interval(values)
    assert (mean - half, mean + half) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
