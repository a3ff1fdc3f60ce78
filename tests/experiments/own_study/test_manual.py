import re
import shlex
import subprocess

import pandas as pd
import pytest

import conf
from datagen.mechanisms import MECHANISMS
from experiments.analysis.series import arrange
from experiments.analysis.sweeps import grids_of
from experiments.config.catalogue import built_in_methods, read_yaml
from experiments.config.grid import data_specs
from experiments.config.loading import load
from glide.metrics.table import METRICS
from tests.support import ROOT, TINY, glide_bench, needs, write_files


@needs("pdflatex", "bibtex")
def test_the_page_on_a_study_of_ones_own_leads_to_a_paper_that_compiles(tmp_path, monkeypatch):
    page = (ROOT / "docs/own-study.md").read_text()
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, dict(re.findall(r"```\w+\n# (\S+)\n(.*?)```", page, re.DOTALL)))
    command = re.search(r"^    glide-bench (.*)", page.replace("\\\n", ""), re.MULTILINE)[1]
    assert glide_bench(*shlex.split(command)).returncode == 0
    assert pd.read_csv("study/runs.csv")[["cpdag_shd", "hub_recall"]].count().tolist() == [90, 90]
    cited = re.findall(r"@\w+\{(\w+),", (tmp_path / "study/references.bib").read_text())
    assert cited == ["colombo2014stable", "spirtes2000causation", "tsamardinos2006mmhc", "wienobst2025flop"]
    text = (tmp_path / "study/methods.tex").read_text()
    assert all(words in text for words in ("Three hubs", "strength = 0.1 or 0.3 or 0.9", "alpha = 0.05", "andrey-core"))
    body = r"\input{methods}\input{tables/own-1-hub_recall}\includegraphics{figures/own}"
    body += r"\bibliographystyle{plain}\bibliography{references}"
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "study/article.tex").write_text(rf"{start}{body}\end{{document}}")
    for program in ("pdflatex", "bibtex", "pdflatex", "pdflatex"):
        ended = subprocess.run(
            [program, "article"], cwd="study", capture_output=True, text=True, stdin=subprocess.DEVNULL
        )
        assert ended.returncode == 0, ended.stdout
    assert "undefined" not in ended.stdout


def test_every_method_mechanism_and_metric_is_described_and_every_citation_is_in_the_list():
    about = read_yaml(conf.FOLDER / "descriptions.yaml")
    modules = {entries["implementation"] for entries in built_in_methods().values() if "implementation" in entries}
    assert {module.rpartition(".")[2] for module in modules} == about["methods"].keys()
    assert MECHANISMS.keys() <= about["mechanisms"].keys()
    assert [name for name in METRICS if not any(re.fullmatch(pattern, name) for pattern in about["metrics"])] == []
    cited = {key for keys in re.findall(r"cite\{([\w,]+)\}", repr(about)) for key in keys.split(",")}
    assert cited == set(re.findall(r"@\w+\{(\w+),", (conf.FOLDER / "references.bib").read_text()))


@pytest.mark.parametrize("rows", ["[200,400]", "[200,400,800]", "[200,400,800,1600]"])
def test_nodes_by_rows_make_one_grid_that_holds_each_case_once(rows):
    cases = data_specs(load([*TINY, "grid.nodes=[6,8,10]", f"grid.rows={rows}"])[0])
    (grid,), others = grids_of(arrange(cases))
    assert not others and sorted(repr(case) for series in grid.members for case in series.cases) == sorted(
        map(repr, cases)
    )


def test_a_swept_parameter_gets_a_figure_and_any_label_can_be_changed(tmp_path):
    labels = [
        "labels.glide_plus=GLIDE+",
        "labels.shd=Errors (all)",
        "labels.alpha=level",
        "labels.er=Random, sparse",
        "labels.nosuch=x",
    ]
    settings = [*TINY, "methods=[pc,glide_plus]", "method.pc.alpha=[0.001,0.1]", "metrics=[shd]", f"out={tmp_path}"]
    result = glide_bench("run", *settings, *labels)
    assert "labels.nosuch has no effect" in result.stderr and (tmp_path / "figures/demo-pc-alpha.pdf").exists()
    table = (tmp_path / "tables/demo-1-shd.md").read_text()
    assert all(words in table for words in ("Errors (all): Random, sparse", "| GLIDE+ |", "PC (level=0.001)"))
    assert "our extension" not in table + result.stdout + (tmp_path / "methods.tex").read_text()
    again = glide_bench("run", "--config-dir", tmp_path / ".hydra", "--config-name", "config")
    assert "0 to do" in again.stderr and (tmp_path / "tables/demo-1-shd.md").read_text() == table
