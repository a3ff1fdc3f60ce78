import itertools
import shutil

import pandas as pd
import pytest
from sklearn.metrics import cohen_kappa_score

from glide.graph import Graph
from glide.metrics.without_truth import agreement, markov_violations
from tests.support import (
    GARDEN,
    SEED,
    dataset,
    edge_list,
    garden_table,
    glide_bench,
    random_numbers,
    run_on_garden,
    write_files,
)

METHODS = """
import numpy as np
def complete(table):
    return np.triu(np.ones((table.shape[1],) * 2), 1)
def by_place(table):
    return np.eye(table.shape[1], k=1)
"""


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(
        tmp_path, {"garden.csv": garden_table(2000).to_csv(index=False), "g.csv": edge_list(GARDEN), "m.py": METHODS}
    )


def test_without_a_truth_no_trivial_graph_wins_and_the_report_shows_where_methods_agree(tmp_path):
    methods = "methods=[flop_strong,pc_strong,empty,complete,by_place]"
    result = run_on_garden(methods, "seeds=3", "~shard", complete="m.py:complete", by_place="m.py:by_place")
    assert result.returncode == 0 and "garden.truth.csv" in result.stderr and "Best" not in result.stdout
    runs = pd.read_csv("out/runs.csv")
    means = runs.groupby("method")[["stability", "markov_violations"]].mean()
    assert (
        runs[["shd", "committed_right"]].isna().all(axis=None) and means["stability"][["empty", "complete"]].eq(0).all()
    )
    trivial = means.loc[["empty", "complete", "by_place"]]
    assert means["stability"]["flop_strong"] > trivial["stability"].max()
    assert means["markov_violations"]["flop_strong"] < trivial["markov_violations"].min()
    edges = pd.read_csv("out/tables/own-agreement-1-edges.csv").set_index(["A", "B"])
    assert edges.filter(like="PC").loc[[("rain", "wet"), ("fall", "slippery")]].squeeze().tolist() == [
        "A -> B",
        "A <- B",
    ]
    assert "cannot show that an arrow is causal" in (tmp_path / "out/report.html").read_text()
    assert "3 of 3 graphs are identical" in glide_bench("verify", "out", "--method", "pc_strong").stdout


def test_agreement_is_cohens_kappa():
    rng, pairs = random_numbers(), list(itertools.combinations(range(12), 2))
    first, second = rng.random((2, len(pairs))) < 0.3
    graphs = [
        Graph.from_edges(range(12), ((*pair, "---") for pair in itertools.compress(pairs, joined)))
        for joined in (first, second)
    ]
    assert agreement(*graphs) == pytest.approx(cohen_kappa_score(first, second))


@pytest.mark.parametrize("mechanism", ["linear_standardized", "gp_additive", "categorical", "mixed"])
def test_the_truth_has_fewer_violations_than_the_empty_and_the_complete_graph(mechanism):
    shares = []
    for data in (dataset(mechanism, 12, 14, seed=seed) for seed in range(3)):
        names = data.truth.names
        graphs = data.truth, Graph(names, ()), Graph.from_arrows(names, itertools.combinations(range(12), 2))
        shares.append([markov_violations(graph, data.table, SEED) for graph in graphs])
    of_truth, *trivial = pd.DataFrame(shares).mean()
    assert of_truth < min(trivial)


@pytest.mark.parametrize(
    "settings", [["grid.dataset=[]", "grid.mechanism=[linear,categorical]"], ["grid.mechanism=[fitted,linear]"]]
)
def test_runs_on_a_users_graph_resume_and_verify_without_the_file(tmp_path, settings):
    assert run_on_garden("grid.graph=[g.csv]", "grid.rows=[300]", "methods=[empty]", *settings).returncode == 0
    assert pd.read_csv("out/runs.csv")["missing"].tolist() == [4, 4]
    shutil.move("out", "moved"), (tmp_path / "g.csv").unlink()
    assert "0 to do" in glide_bench("run", "--config-dir", "moved/.hydra", "--config-name", "config").stderr
    assert "2 of 2 graphs are identical" in glide_bench("verify", "moved").stdout


@pytest.mark.parametrize(
    "settings, cause",
    [
        (["grid.graph=[g.csv]"], "fitted"),
        (["grid.mechanism=[fitted]"], "grid.graph"),
        (["grid.mechanism=[fitted]", "grid.dataset=[er]"], "grid.dataset=[FILE]"),
        (["grid.graph=[lost.csv]", "grid.mechanism=[fitted]"], "There is no file"),
    ],
)
def test_a_graph_and_a_table_that_do_not_go_together_are_refused(settings, cause):
    result = run_on_garden(*settings)
    assert result.returncode == 2 and cause in result.stderr


def test_the_conditions_of_the_published_sachs_file_are_sites_and_no_variable(tmp_path):
    table = garden_table(200).assign(condition=["a", "b"] * 100)
    write_files(tmp_path, {"garden.csv": table.to_csv(index=False), "garden.truth.csv": edge_list(GARDEN)})
    result = run_on_garden("experiment=sachs_published", "methods=[flop]", "copy_tables=true")
    assert result.returncode == 0
    assert pd.read_csv("out/runs.csv")[["nodes", "sites", "status"]].to_numpy().tolist() == [[5, 2, "ok"]]
    (tmp_path / "garden.csv").unlink()
    assert "cannot be fitted" not in glide_bench("verify", "out").stderr
