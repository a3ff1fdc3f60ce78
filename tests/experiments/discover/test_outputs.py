import numpy as np
import pandas as pd
import polars
import pytest

from experiments.discover import outputs
from experiments.discover.graph_files import dagitty
from glide import GLIDE
from glide.drawing import placement
from glide.files.dagitty import from_dagitty
from tests.support import SEED, glide_bench, mixed_table, uncorrelated


@pytest.fixture
def table(tmp_path):
    mixed_table(rows=500).to_csv(tmp_path / "table.csv", index=False)
    return tmp_path / "table.csv"


def test_the_tables_are_there_if_the_picture_is_interrupted(table, tmp_path, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(outputs, "draw", interrupted)
    assert glide_bench("discover", table, "--out", tmp_path / "out").returncode
    assert {"edges.csv", "evidence.csv", "graph.dot"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_a_used_folder_loses_what_we_wrote_before_and_nothing_else(table, tmp_path):
    out = tmp_path / "out"
    assert glide_bench("discover", table, "--hidden-causes", "--bootstrap", 1, "--out", out).returncode == 0
    assert all((out / f"{name}.csv").exists() for name in ("evidence", "bootstrap", "confounded"))
    for name in ("bootstrap.csv", "notes.txt"):
        (out / name).write_text("mine")
    assert glide_bench("discover", table, "--method", "glide", "--out", out).returncode == 0
    assert not (out / "evidence.csv").exists() and not (out / "confounded.csv").exists()
    assert (out / "bootstrap.csv").read_text() == (out / "notes.txt").read_text() == "mine"


def test_a_least_confidence_limits_the_printed_edges_and_the_picture_but_not_the_files(tmp_path):
    a, b, c, d = uncorrelated(4, 1000)
    pd.DataFrame({"a": a, "b": a + b, "c": c, "d": 0.14 * c + d}).to_csv(file := tmp_path / "table.csv", index=False)
    assert len(glide_bench("discover", file, "--out", tmp_path / "all").stdout.splitlines()) == 3
    between = pd.read_csv(tmp_path / "all/evidence.csv")["edge_confidence"].mean()
    assert len(glide_bench("discover", file, "--min-confidence", between, "--out", tmp_path).stdout.splitlines()) == 2
    assert "edge-1-line" not in (tmp_path / "graph.svg").read_text() and len(pd.read_csv(tmp_path / "edges.csv")) == 2
    assert glide_bench("discover", file, "--min-confidence", 2).returncode == 2


def test_a_dense_graph_is_laid_out_without_dot_and_no_boxes_overlap(monkeypatch):
    monkeypatch.setattr(placement, "pygraphviz", None)
    rng = np.random.default_rng(SEED)
    arrows = sorted({tuple(sorted(rng.choice(300, 2, replace=False).tolist())) for _ in range(1700)})
    centres, routes = placement.place(boxes := rng.uniform(0.3, 1, (300, 2)), arrows)
    apart = (np.abs(centres[:, None] - centres) > (boxes[:, None] + boxes) / 2).any(axis=2)
    assert (apart | np.eye(300, dtype=bool)).all() and (centres > boxes / 2).all()
    for (cause, effect), route in zip(arrows, routes, strict=True):
        for node, end in ((cause, route[0]), (effect, route[-1])):
            assert np.abs(2 * (end - centres[node]) / boxes[node]).max() == pytest.approx(1)


def test_the_names_that_dagitty_reserves_are_kept_from_it_and_come_back(tmp_path):
    text = dagitty(["node", "graph"], pd.DataFrame({"cause": ["node"], "effect": ["graph"], "determined": [True]}))
    assert '"node"' not in text and '"graph"' not in text
    assert list(from_dagitty(text.removeprefix("dag"), tmp_path).names) == ["node", "graph"]


def test_a_lazy_frame_and_long_integers_of_polars_are_read():
    frame = polars.from_pandas(mixed_table(rows=500)).with_columns((polars.col("age") * 1000).cast(polars.Int64))
    expected = GLIDE().fit(frame).graph_
    assert GLIDE().fit(frame.lazy()).graph_ == GLIDE().fit(frame.cast({"age": polars.Int128})).graph_ == expected
