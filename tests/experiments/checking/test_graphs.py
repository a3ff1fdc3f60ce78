"""The graphs of stored runs, and their wrong edges."""

from collections import Counter

import pandas as pd
from hypothesis import given

from experiments.store.folder import Store
from glide.graph import Graph
from glide.metrics import score
from glide.metrics.comparison import Comparison
from glide.metrics.edges import wrong_edges
from tests.support import TINY, dags, glide_bench, records, without_graphs, write_record


def test_wrong_edges_by_kind():
    truth = Graph.from_arrows("abcde", [(0, 1), (1, 2), (2, 3), (3, 4)])
    found = Graph.from_edges("abcde", [(0, 1, "-->"), (2, 1, "-->"), (2, 3, "---"), (4, 0, "-->")])
    assert wrong_edges(Comparison(truth, found)) == [
        ("extra", 4, 0, "-->"),
        ("missing", 3, 4, "-->"),
        ("reversed", 2, 1, "-->"),
        ("undirected", 2, 3, "---"),
    ]


@given(dags(), dags())
def test_the_wrong_edges_are_those_that_shd_counts(truth, found):
    truth, found = Graph(tuple(range(7)), truth.edges), Graph(tuple(range(7)), found.edges).cpdag()
    kinds, metrics = Counter(edge.kind for edge in wrong_edges(Comparison(truth, found))), score(truth, found)
    assert (kinds["extra"], kinds["missing"], kinds.total()) == (metrics["extra"], metrics["missing"], metrics["shd"])


def test_exported_graphs_and_records_score_as_the_harness_did(tmp_path):
    def printed(*files):
        return dict(line.split(",") for line in glide_bench("score", *files).stdout.splitlines())

    glide_bench("run", *TINY, "grid.edges=9", "methods=[pc,r2sort,empty]", "shard=0/1", f"out={tmp_path}")
    assert glide_bench("graphs", tmp_path, "--pictures", "2").returncode == 0
    listed, out = pd.read_csv(tmp_path / "graphs/graphs.csv").set_index("key"), tmp_path / "graphs"
    assert [(out / name).read_bytes()[1:4] for name in listed["picture"].dropna()] == [b"PNG"] * 2
    for record in records(tmp_path):
        row, path, errors = (
            listed.loc[record["key"]],
            Store(tmp_path).path("demo", record["key"]),
            record["metrics"]["shd"],
        )
        assert len(pd.read_csv(out / row["wrong_file"])) == errors == row["extra":"undirected"].sum()
        for files in ([path], [out / row["true_file"], out / row["found_file"]], [out / row["true_file"], path]):
            assert printed(*files)["shd"] == str(errors)
    assert "Give the found graph" in glide_bench("score", out / row["true_file"]).stderr


def test_a_run_without_its_graph_is_fitted_again_on_request(tmp_path):
    glide_bench("run", *TINY, "methods=[varsort]", "shard=0/1", f"out={tmp_path}")
    (record,) = records(tmp_path)
    write_record(tmp_path, without_graphs(record))
    result = glide_bench("graphs", tmp_path)
    assert result.returncode == 2 and "--refit" in result.stderr
    assert glide_bench("graphs", tmp_path, "--refit", "--pictures", "0").returncode == 0
    assert len(pd.read_csv(next(tmp_path.glob("graphs/*/*.found.csv")))) == len(record["found"])
