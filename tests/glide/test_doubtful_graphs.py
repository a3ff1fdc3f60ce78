"""Graphs that other tools write, and that could be read wrongly without a word."""

from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import glide
from glide.graph import Graph, follow_from
from tests.support import GARDEN, dags, edge_list, glide_bench, records, run_on_garden, write_files

NODES = ["rain", "sprinkler", "wet", "slippery", "fall"]


def scored(tmp_path, text):
    (tmp_path / "found").write_text(text)
    return glide.evaluate(GARDEN, tmp_path / "found")


def test_an_edge_without_a_weight_is_an_edge(tmp_path):
    graph = nx.DiGraph([(*edge, {"weight": None}) for edge in GARDEN])
    frame = nx.to_pandas_edgelist(graph)
    partly = nx.DiGraph([*graph.edges(data=True), (*GARDEN[0], {"weight": 0.5})])
    for found in (graph, partly, frame, frame.assign(weight=np.nan), list(graph.edges(data="weight"))):
        assert glide.evaluate(GARDEN, found)["shd"] == 0
    for text in ("\n".join(nx.generate_edgelist(graph)), frame.to_csv(index=False, na_rep="NA")):
        assert scored(tmp_path, text)["shd"] == 0


@pytest.mark.slow
def test_the_networks_that_pgmpy_writes_are_read(tmp_path):
    from pgmpy import readwrite
    from pgmpy.models import DiscreteBayesianNetwork

    network = DiscreteBayesianNetwork(GARDEN)
    network.get_random_cpds(inplace=True, seed=0)
    assert glide.evaluate(GARDEN, network)["shd"] == 0
    for form, last in (("BIF", "probability"), ("XMLBIF", "<FOR"), ("XDSL", "<cpt"), ("NET", "potential")):
        getattr(readwrite, f"{form}Writer")(network).write(str(tmp_path / form))
        assert glide.evaluate(GARDEN, tmp_path / form)["shd"] == 0
        text = (tmp_path / form).read_text()
        with pytest.raises(glide.InputError, match=form):
            scored(tmp_path, text[: text.rindex(last)])


def test_other_xml_is_refused_by_its_root(tmp_path):
    with pytest.raises(glide.InputError, match="root <pnml>"):
        scored(tmp_path, '<?xml version="1.0"?>\n<!-- a net -->\n<pnml><net/></pnml>')


@pytest.mark.parametrize("words", [(0, 1), ("False", "True"), ("no", "yes")])
def test_a_column_that_says_which_pairs_are_edges_is_heeded_or_named(tmp_path, words):
    rows = "".join(f"{a},{b},{words[(a, b) in GARDEN]}\n" for a, b in permutations(NODES, 2))
    for name in ("Label", "is_edge", "Ground truth"):
        assert scored(tmp_path, f"from,to,{name}\n{rows}")["shd"] == 0
    with pytest.raises(glide.InputError, match="'Keep'"):
        scored(tmp_path, f"from,to,Keep\n{rows}")


def test_numbers_for_all_pairs_under_an_unknown_name_are_named():
    pairs = pd.DataFrame(permutations(NODES, 2), columns=["from", "to"])
    with pytest.raises(glide.InputError, match="'MI'"):
        glide.evaluate(GARDEN, pairs.assign(MI=np.linspace(0.1, 2, len(pairs))))


def test_turning_is_advised_only_where_the_turned_graph_fits_well(caplog):
    turned = [edge[::-1] for edge in GARDEN]
    glide.evaluate(GARDEN, [*turned[1:], ("rain", "fall"), ("sprinkler", "slippery"), ("rain", "sprinkler")])
    assert "reverse" not in caplog.text
    glide.evaluate(GARDEN, turned)
    assert "reverse" in caplog.text


def test_guessed_directions_are_no_commitments_in_a_file_a_method_or_a_record(garden):
    rows = [(*edge, edge == GARDEN[-1]) for edge in GARDEN]
    guessed = pd.DataFrame(rows, columns=["cause", "effect", "determined"])
    guessed.to_csv("guessed.csv", index=False)
    write_files(garden, {"m.py": "import pandas\nlearn = lambda table: pandas.read_csv('guessed.csv')"})
    run_on_garden(m="m.py:learn")
    for metrics in (
        glide.evaluate(GARDEN, guessed),
        glide.evaluate(GARDEN, "guessed.csv"),
        records("out")[0]["metrics"],
    ):
        assert (metrics["shd"], metrics["committed_share"], metrics["committed_right"]) == (0, 0.25, 1)
    assert "committed_right,1" in glide_bench("score", "garden.truth.csv", *garden.glob("out/records/*/*")).stdout


def test_one_node_and_loops_are_scored(caplog):
    metrics = glide.evaluate(np.zeros((1, 1)), np.zeros((1, 1)))
    assert metrics["shd"] == 0 and metrics["sid"] is None
    metrics = glide.evaluate(GARDEN, [*GARDEN, ("wet", "wet")])
    assert metrics["shd"] == 0 and not metrics["cyclic"] and "to itself" in caplog.text


@pytest.mark.parametrize("spelling", ["Wet", "WET", "w et"])
def test_names_that_differ_in_case_or_spacing_are_matched_or_named(garden, spelling):
    misspelt = [("rain", spelling), *GARDEN[1:]]
    assert glide.evaluate(GARDEN, misspelt)["shd"] == 0
    with pytest.raises(glide.InputError, match=f"both '{spelling}' and 'wet'"):
        glide.evaluate(misspelt, GARDEN)
    assert glide.evaluate(misspelt, misspelt)["found_edges"] == 4  # both graphs have them as two nodes
    write_files(garden, {"garden.truth.csv": edge_list(misspelt)})
    result = run_on_garden("methods=[empty]")
    assert result.returncode == 2 and repr(spelling) in result.stderr


def test_a_full_triangle_is_scored_without_the_metrics_that_would_take_too_long(caplog):
    metrics = glide.evaluate(np.eye(300, k=1), np.triu(np.ones((300, 300)), 1))
    assert (metrics["extra"], metrics["sid"], metrics["oset_aid"]) == (299 * 298 // 2, 0, None)
    assert "oset_aid is left blank" in caplog.text


@given(dags(most_nodes=9))
def test_the_compelled_arrows_are_the_colliders_and_what_meeks_rules_force(dag: Graph):
    parents, adjacent = dag.parents(), dag.neighbours()
    colliding = [(a, b) for a, b in dag.arrows if any(c != a and c not in adjacent[a] for c in parents[b])]
    assert set(dag.cpdag().arrows) == set(follow_from(dag, dict.fromkeys(colliding, "")))
