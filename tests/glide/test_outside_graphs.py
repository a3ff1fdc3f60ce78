"""Graphs from other tools are scored rightly, or with a note. The truth is a → c ← b → f, with c → d → e."""

import json
import logging
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score, roc_auc_score

import glide
from baselines.adapters.own_graph import own_graph
from datagen.spec import Dataset
from datagen.truth_files import read_truth
from experiments.checking.scoring import ScoreOptions, score_files
from experiments.running.workers.outcome import scored, true_pag
from glide.files.graphs import read_edges
from glide.files.thresholds import Reading
from glide.graph import MARKS, Graph
from tests.support import random_numbers

NAMES, ARROWS = list("abcdef"), [("a", "c"), ("b", "c"), ("b", "f"), ("c", "d"), ("d", "e")]
TRUE = nx.to_pandas_adjacency(nx.DiGraph(ARROWS), NAMES)
CHANCES = (0.9 * TRUE + np.linspace(0.01, 0.09, 36).reshape(6, 6)) * (1 - np.eye(6))
LATENT = "Graph Nodes:\na;b;x;y;(L)\n\nGraph Edges:\n1. a --> x\n2. b --> y\n3. L --> x\n4. L --> y"
PAG = "a o-> x\nb o-> y\nx <-> y"


def with_entries(frame, **entries):
    frame = frame.copy()
    for (row, column), value in entries.items():
        frame.loc[row, column] = value
    return frame


@pytest.fixture
def score(tmp_path, caplog):
    """The metrics of two texts or frames as files, and the notes."""

    def run(truth, found, **options):
        for name, content in (("truth", truth), ("found", found)):
            (tmp_path / name).write_text(content if isinstance(content, str) else content.to_csv())
        caplog.clear()
        with caplog.at_level(logging.WARNING):
            return score_files(tmp_path / "truth", tmp_path / "found", ScoreOptions(**options)), caplog.text

    return run


@pytest.mark.parametrize(
    "found",
    [
        CHANCES,
        -1.3 * TRUE + 1e-4 * np.tri(6, k=-1),
        CHANCES.stack().rename_axis(["Cause", "Effect"]).rename("Score").to_csv(),
    ],
    ids=["probabilities", "weights without a threshold", "a list of scores"],
)
def test_scores_get_a_note_until_they_have_a_threshold(score, found):
    metrics, notes = score(TRUE, found)
    assert "--threshold" in notes
    assert [metrics[name] for name in ("auprc", "auroc", "skeleton_auprc")] == pytest.approx([1, 1, 1])
    metrics, notes = score(TRUE, found, threshold=0.3)
    assert (metrics["shd"], metrics["auprc"], notes) == (0, pytest.approx(1), "")


def test_a_plain_graph_has_no_note_and_no_ranking(score):
    metrics, notes = score(TRUE, TRUE)
    assert (metrics["shd"], metrics["auprc"], notes) == (0, None, "")
    assert score(TRUE, 0.7 * TRUE)[1] == ""
    with pytest.raises(glide.InputError, match="no scores"):
        score(TRUE, "a -> c", threshold=0.5)


def test_p_values_and_logits_get_a_note(score):
    assert "p-values" in score(TRUE, 1 - CHANCES, threshold=0.5)[1]
    assert "logits" in score(TRUE, 10 * CHANCES - 5, threshold=0.5)[1]


@pytest.mark.parametrize("entries", [{"fb": -1}, {"fb": 2}, {"fb": -1, "bf": -1}, {"fb": 2, "bf": 2}])
def test_a_stray_code_is_an_undirected_edge_unless_a_threshold_makes_it_a_weight(score, entries):
    found = with_entries(TRUE, **{"bf": 0} | entries)
    metrics, notes = score(TRUE, found)
    assert (metrics["cpdag_shd"], metrics["undirected"], metrics["committed_wrong"]) == (0, 1, 0)
    assert "undirected" in notes and "--threshold" in notes
    assert score(TRUE, with_entries(TRUE, bf=-1), threshold=0.5)[0]["shd"] == 0


def test_gaps_at_both_ends_get_a_note(score):
    metrics, notes = score(TRUE, with_entries(TRUE.T, af=np.nan, fa=np.nan), transpose=True)
    assert metrics["shd"] == 0 and "hidden cause" in notes


def test_shifted_names_get_a_note_and_can_be_mended(score):
    def listed(first):
        return "\n".join(f"X{NAMES.index(a) + first} -> X{NAMES.index(b) + first}" for a, b in ARROWS)

    assert "--shift=-1" in score(listed(0), listed(1))[1]
    metrics, notes = score(listed(0), listed(1), shift=-1)
    assert (metrics["shd"], notes) == (0, "")


@pytest.mark.parametrize(
    ("matrix", "marks"),
    [
        ("0,2,0\n2,0,2\n0,2,0", {"o-o"}),
        ("0,1,2,0\n1,0,2,0\n1,1,0,1\n0,0,2,0", {"o-o", "o->"}),  # by pcalg
        ("0,2,2,0\n2,0,2,0\n1,1,0,1\n0,0,2,0", {"o-o", "o->"}),  # by causal-learn
        ("pcalg marks,a,b,x,y\na,0,2,0,0\nb,1,0,2,0\nx,0,2,0,1\ny,0,0,2,0", {"<->", "o->"}),
        ("0,2,0,0\n1,0,2,0\n0,2,0,1\n0,0,2,0", {"<->", "o->"}),  # by pcalg
        ("0,2,0,0\n1,0,1,0\n0,1,0,1\n0,0,2,0", {"<->", "o->"}),  # by causal-learn
    ],
)
def test_a_pag_without_tails_is_read_by_the_codes_that_make_it_valid(tmp_path, matrix, marks):
    (tmp_path / "pag").write_text(matrix)
    assert set(read_edges(tmp_path / "pag").edges["marks"]) == marks


def test_lags_are_scored_and_a_series_own_past_is_not(score):
    truth = "cause,effect,lag\nx,y,1\ny,x,2\ny,z,1"
    metrics, notes = score(truth, f"{truth}\nx,x,1\nz,z,2")
    assert (metrics["shd"], metrics["lagged_f1"], notes) == (0, 1, "")
    metrics = score(truth, "cause,effect,lag\nx,y,3\ny,x,1\ny,z,0")[0]
    assert (metrics["shd"], metrics["lagged_f1"]) == (0, 0)
    with pytest.raises(glide.InputError, match="whole number"):
        score(truth, "cause,effect,lag\nx,y,soon")


@pytest.mark.parametrize("truth", [LATENT, "dag { L [latent] a -> x <- L -> y <- b }", PAG])
def test_the_right_pag_is_perfect(score, truth):
    metrics = score(truth, PAG)[0]
    assert (metrics["shd"], metrics["pag_adjacency_f1"], metrics["pag_arrowhead_f1"]) == (0, 1, 1)
    assert score(truth, "a o-> x\nb o-> y\nx --> y")[0]["pag_arrowhead_recall"] == 0.75


def test_a_cause_by_way_of_a_hidden_node_is_direct(score):
    found = with_entries(TRUE, ce=1).drop(index="d", columns="d")
    metrics, notes = score(TRUE, found)
    assert metrics["shd"] == 3 and "--hidden" in notes
    assert score(TRUE, found, hidden=("d",))[0]["shd"] == 0


def test_against_a_cpdag_each_of_its_dags_is_right(score):
    cpdag = with_entries(TRUE, fb=1)
    for found in (cpdag, TRUE, with_entries(cpdag, bf=0)):
        metrics = score(cpdag, found)[0]
        assert (metrics["shd"], metrics["cpdag_shd"], metrics["committed_wrong"], metrics["sid"]) == (0, 0, 0, None)
    assert score(cpdag, with_entries(TRUE, de=0, ed=1))[0]["cpdag_shd"] > 0
    metrics, notes = score(with_entries(TRUE, ed=1), TRUE)  # which is no CPDAG
    assert metrics["cpdag_shd"] is None and "cycle" in notes


@pytest.mark.parametrize(
    "found",
    [
        nx.DiGraph(ARROWS),
        nx.DiGraph(TRUE.to_numpy()),
        nx.DiGraph(ARROWS).edges,
        ARROWS,
        [(NAMES.index(a), NAMES.index(b), 0.5) for a, b in ARROWS],
        pd.DataFrame(ARROWS, columns=["from", "to"]),
        TRUE.iloc[::-1],
        TRUE.iloc[::-1, ::-1].reset_index(drop=True),
        TRUE.to_numpy().tolist(),
        TRUE.T.to_numpy() - TRUE.to_numpy(),  # causal-learn's marks
    ],
    ids=lambda found: type(found).__name__,
)
def test_each_object_is_read(found):
    assert glide.evaluate(TRUE, found)["shd"] == glide.evaluate(TRUE.to_numpy(), TRUE)["shd"] == 0


@pytest.mark.parametrize(
    "found", [None, [[0, 1], [0, 0]], np.full((6, 6), np.nan), with_entries(TRUE, ab=np.nan), [("a", "z")], [(0, 6)]]
)
def test_what_is_no_graph_of_these_nodes_is_refused(found):
    with pytest.raises(glide.InputError):
        glide.evaluate(TRUE, found)


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.integers(3, 12), st.sampled_from([1, 3, 12]), st.sampled_from([1e-50, 1, 1e50]))
def test_the_areas_are_scikit_learns_on_the_whole_matrix_also_after_storing(seed, size, digits, scale):
    rng, is_pair = random_numbers(seed), ~np.eye(size, dtype=bool)
    truth = np.triu(rng.random((size, size)) < 0.3, 1)
    truth[0, 1], truth[0, 2] = True, False
    scores = (1 + rng.random((size, size)).round(1) / 10**digits) * (rng.random((size, size)) < 0.6) * scale
    upper, names = np.triu(is_pair), [f"x{i}" for i in range(size)]
    expected = {
        "auprc": average_precision_score(truth[is_pair], scores[is_pair]),
        "auroc": roc_auc_score(truth[is_pair], scores[is_pair]),
        "skeleton_auprc": average_precision_score(truth[upper], np.maximum(scores, scores.T)[upper]),
    }
    dataset = Dataset(pd.DataFrame(), Graph.from_adjacency(names, truth), None)
    stored = scored(own_graph(scores, names, Reading("it", "scores")), dataset, None)
    for metrics in (glide.evaluate(truth, scores, "scores"), stored.metrics):
        assert {name: metrics[name] for name in expected} == pytest.approx(expected)


def as_networkx(table):
    graph = nx.MultiDiGraph()
    graph.add_edges_from((edge.pop("cause"), edge.pop("effect"), edge) for edge in table.to_dict("records"))
    return graph


FORMATS = {
    "csv": lambda table: table.to_csv(index=False),
    "tsv": lambda table: table.to_csv(sep="\t"),
    "graphml": lambda table: "\n".join(nx.generate_graphml(as_networkx(table))),
    "gml": lambda table: "\n".join(nx.generate_gml(as_networkx(table))),
    "json": lambda table: json.dumps(nx.node_link_data(as_networkx(table), edges="links")),
    "edge list": lambda table: "\n".join(nx.generate_edgelist(as_networkx(table))),
}


@st.composite
def edge_tables(draw):
    """An edge with a lag is an arrow, and may join a series to itself."""
    rows, scores = [], st.integers(1, 99).map(lambda percent: percent / 100)
    marks = st.sampled_from(draw(st.sampled_from([MARKS[:1], MARKS[:2], MARKS])))
    for pair in draw(st.lists(st.sampled_from(list(combinations("abcde", 2))), unique=True, min_size=1, max_size=7)):
        rows.append((*draw(st.permutations(pair)), 0, draw(marks), draw(scores)))
    ends = st.sampled_from("abcde")
    past = draw(st.lists(st.tuples(ends, ends, st.integers(1, 3)), unique=True, max_size=3))
    rows += [(*edge, "-->", draw(scores)) for edge in past]
    table = pd.DataFrame(rows, columns=["cause", "effect", "lag", "marks", "score"])
    return table if past else table.drop(columns="lag")


@pytest.mark.parametrize("form", FORMATS)
@settings(max_examples=25)
@given(table=edge_tables())
def test_any_graph_survives_its_file_and_is_perfect_against_itself_by_every_way(tmp_path, form, table):
    path, columns = tmp_path / "table.truth.txt", list("abcde")
    path.write_text(FORMATS[form](table))
    read = read_edges(path).table[table.columns]
    assert set(read.itertuples(index=False)) == set(table.itertuples(index=False))

    truth = read_truth(path, columns).over(columns, path)[0]
    dataset = Dataset(pd.DataFrame(), truth.graph, None, lagged=truth.lagged, pag=truth.pag)
    results = [score_files(path, path, ScoreOptions()), glide.evaluate(table, as_networkx(table), "pag")]
    for returned in (path, table):  # by a program and by a function
        found = own_graph(returned, columns, Reading("it", "pag"))
        results.append(scored(found, dataset, true_pag(dataset)).metrics)
    for metrics in results:
        assert metrics["shd"] == 0 and metrics["cpdag_shd"] in (0, None)
        shares = {name: value for name, value in metrics.items() if name.endswith("_f1") or "au" in name}
        assert all(value is None or value == pytest.approx(1) for value in shares.values()), shares
        assert ("lagged_f1" in metrics) == ("lag" in table)


@pytest.mark.parametrize(
    "text", ["Gold standard\na c 1\na b 0", "a c 1\na b", "cause,effect,score\na,c,0.9\na,b,0\nb,c,about 0.8"]
)
def test_a_damaged_list_of_scores_is_refused_and_not_read_as_plain_edges(score, text):
    with pytest.raises(glide.InputError):
        score(TRUE, text)
