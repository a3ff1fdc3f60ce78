"""The recipes of docs/architecture.md, followed as they are written."""

import importlib
import re

import pandas as pd

from datagen.sources import SOURCES
from experiments.metrics import table
from experiments.running.tasks import Fit, MakeData
from glide import GLIDEPlus
from glide.scores import SCORES
from tests.support import ROOT, TINY, dataset, glide_bench, named_arrows

FILES = dict(re.findall(r"```python\n# (\S+)\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.DOTALL))


def add_file(path, tmp_path, monkeypatch):
    """Makes the recipe's file importable under its name, without writing into the checkout."""
    package, _, name = path.removesuffix(".py").replace("/", ".").rpartition(".")
    (tmp_path / f"{name}.py").write_text(FILES[path])
    monkeypatch.setattr(f"{package}.__path__", [*importlib.import_module(package).__path__, str(tmp_path)])
    return importlib.import_module(f"{package}.{name}")


def test_a_score(tmp_path, monkeypatch):
    add_file("glide/scores/aic.py", tmp_path, monkeypatch)
    monkeypatch.setitem(SCORES, "aic", "glide.scores.aic")
    data = dataset("linear", 20)
    found = {frozenset(arrow) for arrow in named_arrows(GLIDEPlus(score_type="aic").fit(data.table).graph_)}
    assert found > {frozenset(arrow) for arrow in named_arrows(data.truth)}  # AIC lets false edges in


def test_a_source_and_a_metric(tmp_path, monkeypatch):
    def execute_here(runs, ledger, *_):
        """Workers would import the checkout, which has neither."""
        for run in runs:
            MakeData(run.data, run.seed, tmp_path / "data")(print)
            ledger.finish(run, Fit(run, tmp_path / "data", 1, "cpu")(print))

    monkeypatch.setattr("experiments.running.sweep.execute", execute_here)
    monkeypatch.setattr(
        "datagen.sources.SOURCES", [add_file("datagen/sources/chain.py", tmp_path, monkeypatch).Chain(), *SOURCES]
    )
    monkeypatch.setitem(table.METRICS, "shared_edges", None)  # so that it is taken out again
    exec(FILES["experiments/metrics/table.py"], vars(table))

    settings = ["grid.dataset=[chain]", "methods=[varsort,empty]", "metrics=[shared_edges]", f"out={tmp_path / 'out'}"]
    result = glide_bench("run", *TINY, *settings)
    assert result.returncode == 0 and "Shared edges" in result.stdout
    assert pd.read_csv(tmp_path / "out/summary.csv")["shared_edges"].tolist() == [3, 0]
    assert "| Varsort | **3** |" in (tmp_path / "out/tables/demo-1-shared_edges.md").read_text()
