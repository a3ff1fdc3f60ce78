import io
import json
import subprocess

import pandas as pd
import pytest

from glide.edge_tables import markov_blanket
from glide.files.graphs import read_edges
from tests.support import glide_bench, mixed_table, needs

EDGES = {("group", "dose"), ("age", "dose"), ("dose", "cured")}
ODD = {"group": '=SUM(1,"2")', "age": "âge & <script>alert(1)</script>", "dose": "a \\N &amp; b\\", "cured": "'-$x$"}


@pytest.fixture
def csv(tmp_path):
    mixed_table().to_csv(tmp_path / "table.csv", index=False)
    return tmp_path / "table.csv"


def discover(*arguments):
    result = glide_bench("discover", *arguments)
    assert result.returncode == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout)), result.stderr


def pairs(edges):
    return set(zip(edges["cause"], edges["effect"], strict=True))


@pytest.mark.parametrize("method", ["glide_plus", "pc"])
def test_a_table_runs_with_no_options(csv, method):
    edges, notes = discover(csv, "--method", method, "--set", "alpha=0.01")
    assert pairs(edges) == EDGES and edges["determined"].all()
    assert "continuous: age, dose, other" in notes and "categorical: group, cured" in notes


@pytest.fixture(scope="module")
def odd_outputs(tmp_path_factory):
    out = tmp_path_factory.mktemp("odd")
    mixed_table().rename(columns=ODD).rename(columns={"'-$x$": "''-$x$"}).to_csv(out / "table.csv", index=False)
    discover(out / "table.csv", "--out", out)
    return out


@pytest.mark.parametrize("file", ["edges.csv", "adjacency.csv", "graph.graphml", "graph.dot"])
def test_odd_names_come_back_whole(odd_outputs, file):
    assert set(read_edges(odd_outputs / file).arrows) == {(ODD[cause], ODD[effect]) for cause, effect in EDGES}


def test_odd_names_stay_text_in_the_page_and_the_spreadsheet(odd_outputs):
    page = (odd_outputs / "report.html").read_text()
    assert "<script>alert" not in page and "&lt;script&gt;alert" in page and "no unmeasured variable" in page
    assert (
        "'=SUM" in (odd_outputs / "edges.csv").read_text()
        and '"=SUM' not in (odd_outputs / "adjacency.csv").read_text()
    )


@needs("dot")
def test_graphviz_draws_odd_names_as_they_are(odd_outputs):
    drawn = json.loads(
        subprocess.run(["dot", "-Tjson", odd_outputs / "graph.dot"], capture_output=True, check=True).stdout
    )
    assert {step["text"] for node in drawn["objects"] for step in node["_ldraw_"] if "text" in step} == {
        *ODD.values(),
        "other",
    }


def test_several_files_are_sites_as_a_site_column_is(tmp_path):
    parts = [mixed_table(seed, rows=700).assign(other=lambda own, seed=seed: own["other"] + seed) for seed in (0, 1)]
    parts[0].to_csv(tmp_path / "a.csv", index=False)
    parts[1].iloc[:, ::-1].to_parquet(tmp_path / "b.parquet")
    pd.concat(parts, keys=["north", "south"], names=["lab"]).reset_index("lab").to_csv(
        tmp_path / "both.csv", index=False
    )
    for arguments in ([tmp_path / "a.csv", tmp_path / "b.parquet"], [tmp_path / "both.csv", "--site", "lab"]):
        edges, notes = discover(*arguments)
        assert pairs(edges) == EDGES and "differ between sites: 'other'." in notes
    assert "differs in 'lab'" in glide_bench("discover", tmp_path / "a.csv", tmp_path / "both.csv").stderr


def test_knowledge_is_obeyed_or_refused(csv, tmp_path):
    (tmp_path / "k.yaml").write_text("tiers: [[cured], [dose, other]]\nrequired: [age -> group]")
    found = pairs(discover(csv, "--knowledge", tmp_path / "k.yaml", "--drop", "other")[0])
    assert ("age", "group") in found and ("dose", "cured") not in found
    assert (
        "cannot honour" in glide_bench("discover", csv, "--knowledge", tmp_path / "k.yaml", "--method", "r2sort").stderr
    )


def test_bootstrap_counts_edges_and_directions_whatever_the_cores(csv, tmp_path, monkeypatch):
    edges, _ = discover(csv, "--bootstrap", 4, "--out", tmp_path / "out")
    assert (
        (edges["edge_frequency"] == 1).all()
        and edges["forward_frequency"].max() == 1
        and not edges["backward_frequency"].any()
    )
    assert pairs(pd.read_csv(tmp_path / "out/bootstrap.csv")) >= EDGES
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    pd.testing.assert_frame_equal(discover(csv, "--bootstrap", 4)[0], edges)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "glide_oracle"], "needs the true graph"),
        (["--method", "flop"], "does not take mixed"),
        (["--method", "glideplus"], "Did you mean 'glide_plus'"),
        (["--drop", "age,dos"], "Did you mean 'dose'"),
        (["--around", "dos"], "Did you mean 'dose'"),
        (["--around", "age", "--drop", "age"], "left out of the graph"),
        (["--site", "grp"], "Did you mean 'group'"),
        (["--knowledge", "nowhere"], "Cannot read nowhere"),
    ],
)
def test_refusals(csv, options, message):
    result = glide_bench("discover", csv, *options)
    assert (result.returncode, result.stdout) == (2, "") and message in result.stderr


def test_an_input_is_never_overwritten(csv):
    assert "overwrite" in glide_bench("discover", csv.rename(csv.with_name("edges.csv")), "--out", csv.parent).stderr


def test_around_prints_and_draws_a_blanket_and_stores_the_whole_graph(csv, tmp_path):
    assert pairs(discover(csv, "--around", "age", "--out", tmp_path / "out")[0]) == EDGES - {("dose", "cured")}
    assert (tmp_path / "out/graph.svg").read_text().count('-box"') == 3
    assert pairs(pd.read_csv(tmp_path / "out/edges.csv")) == EDGES


def test_a_blanket_reaches_across_hidden_causes():
    rows = [("a", "b", "-->"), ("b", "c", "<->"), ("d", "c", "o->"), ("c", "e", "-->"), ("f", "d", "o-o")]
    assert markov_blanket(pd.DataFrame(rows, columns=["cause", "effect", "marks"]), "a") == set("abcd")
