"""The recipes of docs/extending.md, followed as they are written."""

import importlib
import re
import sys

import pandas as pd
import pytest

from datagen.sources import SOURCES
from experiments.running.workers.tasks import Fit, MakeData
from glide import GLIDEPlus
from glide.metrics.table import METRICS
from glide.scores import SCORES
from tests.support import ROOT, TINY, dataset, glide_bench, named_arrows


@pytest.fixture
def files():
    return dict(re.findall(r"```python\n# (\S+)\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL))


def add_file(files, path, tmp_path, monkeypatch):
    """Makes the recipe's file importable under its name, without writing into the checkout."""
    package, _, name = path.removesuffix(".py").replace("/", ".").rpartition(".")
    (tmp_path / f"{name}.py").write_text(files[path])
    monkeypatch.setattr(f"{package}.__path__", [*importlib.import_module(package).__path__, str(tmp_path)])
    monkeypatch.delitem(sys.modules, f"{package}.{name}", raising=False)
    return importlib.import_module(f"{package}.{name}")


def test_a_score(files, tmp_path, monkeypatch):
    add_file(files, "glide/scores/aic.py", tmp_path, monkeypatch)
    monkeypatch.setitem(SCORES, "aic", "glide.scores.aic")
    data = dataset("linear", 20)
    found = {frozenset(arrow) for arrow in named_arrows(GLIDEPlus(score_type="aic").fit(data.table).graph_)}
    assert found > {frozenset(arrow) for arrow in named_arrows(data.truth)}  # AIC lets false edges in


def test_a_source_and_a_metric(files, tmp_path, monkeypatch):
    def execute_here(runs, ledger, *_):
        """Workers would import the checkout, which has neither."""
        for run in runs:
            MakeData(run.data, run.seed, tmp_path / "data", run.limits)(print)
            ledger.finish(run, Fit(run, tmp_path / "data", 1, "cpu")(print))

    monkeypatch.setattr("experiments.running.sweep.execute", execute_here)
    monkeypatch.setattr(
        "datagen.sources.SOURCES",
        [add_file(files, "datagen/sources/chain.py", tmp_path, monkeypatch).Chain(), *SOURCES],
    )
    monkeypatch.setitem(METRICS, "shared_edges", None)  # so that it is taken out again
    (path,) = (path for path in files if path.endswith("metrics/table.py"))
    exec(files[path], vars(importlib.import_module(path.removesuffix(".py").replace("/", "."))))

    settings = ["grid.dataset=[chain]", "methods=[varsort,empty]", "metrics=[shared_edges]", f"out={tmp_path / 'out'}"]
    result = glide_bench("run", *TINY, *settings)
    assert result.returncode == 0 and "Shared edges" in result.stdout
    assert pd.read_csv(tmp_path / "out/summary.csv")["shared_edges"].tolist() == [3, 0]
    assert "| Varsort | **3** |" in (tmp_path / "out/tables/demo-1-shared_edges.md").read_text()
