"""Each file states the graph a → b → c ← d, as some tool writes it."""

import json
import logging
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.checking.scoring import ScoreOptions, read_graphs
from experiments.discover import graph_files as edge_files
from glide import InputError, Knowledge
from glide.files.graphs import read_edges
from glide.files.layout import clean_name
from glide.graph import MARKS, Graph
from tests.support import glide_bench, named_arrows

ARROWS = {("a", "b"), ("b", "c"), ("d", "c")}
DIGRAPH = nx.DiGraph(sorted(ARROWS))
PLAIN = "cause,effect\na,b\nb,c\nd,c\n"


def matrix(zero="0", one="1", back=None, names=True, labels=True, mark=","):
    def cell(i, j):
        return one if (i, j) in ARROWS else back if back and (j, i) in ARROWS else zero

    rows = [[i] * labels + [cell(i, j) for j in "abcd"] for i in "abcd"]
    return "\n".join(mark.join(row) for row in [[""] * labels + list("abcd")] * names + rows)


FORMS = {
    "exponents": matrix("0.000000e+00", "8.1e-01"),
    "negative zero": matrix("-0.0", "-0.7"),
    "gaps": matrix("NA"),
    "decimal commas": matrix("0,0", "0,5", mark=";"),
    "words": matrix("FALSE", "TRUE"),
    "trailing separators": matrix().replace("\n", ",\n") + ",",
    "no row names": matrix(labels=False),
    "no names": matrix(one="1.5", names=False, labels=False, mark=" "),
    "R's write.table": matrix(mark=" ").lstrip(),
    "causal-learn": matrix(one="-1", back="1"),
    "pcalg": matrix(one="2", back="3"),
    "bnlearn's arcs": '"from","to"\n"a","b"\n"b","c"\n"d","c"',
    "arcs with row names": '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "d" "c"',
    "model string": "[a][d][b|a][c|b:d]",
    "tetrad": "Graph Nodes:\na;b;c;d\n\nGraph Edges:\n1. a --> b dd nl\n2. b --> c\n3. c <-- d\n\nGraph "
    "Attributes:\nScore: 7",
    "dot": "// ours\nstrict digraph G { node [shape=box]; a -> b [weight=2]\n {b d} -> c }",
    "numbered dot": "digraph { 0 [label=a]; 1 [label=b]; 2 [label=c]; 3 [label=d]; 0 -> 1 -> 2; 2 -> 3 [dir=back]; }",
    "dagitty": 'dag {\nbb="0,0,1,1"\na [exposure,pos="-1.5,2"]\na -> b -> c\nc <- { d }\n}',
    "bif": "network n { }\n"
    + "".join(f"variable {name} {{ type discrete [2] {{ y, n }}; }}\n" for name in "abcd")
    + "".join(f"probability ( {family} ) {{ table 1, 0; }}\n" for family in ("a", "b | a", "c | b, d", "d")),
    "graphml": '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">'
    + "".join(f'<node id="{name}"/>' for name in "abcd")
    + "".join(f'<edge source="{i}" target="{j}"/>' for i, j in sorted(ARROWS))
    + "</graph></graphml>",
    "bnlearn's dot": 'digraph {\n edge [dir=none]\n edge [dir=forward] "a" -> "b" ;\n b -> c; edge [dir=back] c -> d}',
    "bnlearn's strengths": "from,to,strength,direction\na,b,1,1\nb,a,1,0\nb,c,.9,.7\nc,b,.9,.3\nd,c,1,1\na,d,0,0",
    "igraph's dot": "/* by igraph */ digraph { 0 [name=a]; 1 [name=b]; 2 [name=c]; 3 [name=d]; 0->1; 1->2; 3->2; }",
    "named dagitty": "dag G { a -> b -> c <- d }",
    "nested dagitty": "dag { a -> b { b { d } } -> { c } }",
    "tetrad with a latent": "Graph Nodes:\na;b;c;(d)\n\nGraph Edges:\n1. a --> b\n2. b --> c\n3. d --> c",
    "gml": "\n".join(nx.generate_gml(DIGRAPH)),
    "gexf": "\n".join(nx.generate_gexf(DIGRAPH)),
    "edge list": "\n".join(nx.generate_edgelist(DIGRAPH)),
    "json of links": json.dumps(nx.node_link_data(DIGRAPH, edges="links")),
    "json of neighbours": json.dumps(nx.adjacency_data(DIGRAPH)),
    "pandas' own labels": pd.DataFrame(nx.to_numpy_array(DIGRAPH, list("abcd"))).to_csv(),
    "DREAM's gold standard": "\n".join(f"{i}\t{j}\t{int((i, j) in ARROWS)}" for i in "abcd" for j in "abcd" if i != j),
    "pairs with scores of 0": "cause,effect,Score\na,b,1\nb,a,0\nb,c,1\nd,c,1\na,d,0",
    "a column causes a row": "column causes row\n" + matrix(one="0", back="1"),
    "signs": matrix().replace("b,0,0,1", "b,0,0,-1"),
    "signs in a column": "source,target,interaction\na,b,+\nb,c,-\nd,c,+",
    "arrows": "a -> b\nb -> c\nc <- d",
}


def both(tmp_path, truth, found):
    for name, text in (("truth", truth), ("found", found)):
        (tmp_path / name).write_text(text)
    truth, found = read_graphs(tmp_path / "truth", tmp_path / "found", ScoreOptions())
    return truth.graph, found


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read_as_the_truth_and_as_the_found_graph(tmp_path, form):
    for graph in (*both(tmp_path, PLAIN, FORMS[form]), *both(tmp_path, FORMS[form], PLAIN)):
        assert named_arrows(graph) == ARROWS and len(graph.edges) == 3


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\na,0,-1\nb,-1,0",
        "graph { a -- b }",
        "pdag { a -- b }",
        "Graph Nodes:\na;b\nGraph Edges:\n1. a --- b",
        "digraph { edge [dir=none] a -> b }",
    ],
)
def test_an_undirected_edge_stays_one_on_either_side(tmp_path, text):
    assert both(tmp_path, PLAIN, text)[1].edges == ((0, 1, "---"),)
    assert both(tmp_path, text, PLAIN)[0].edges == ((0, 1, "---"),)


def test_names_are_not_guessed_for_a_bare_matrix(tmp_path):
    with pytest.raises(InputError, match="no order of the nodes"):
        both(tmp_path, "cause,effect\nd,c\na,b\nb,c", FORMS["no names"])


def test_a_legacy_code_page_is_noted_and_can_be_named(tmp_path, caplog):
    (tmp_path / "edges").write_bytes("cause,effect\nvěk,plat\n".encode("cp1250"))
    (tmp_path / "knowledge").write_bytes("tiers: [[věk], [plat]]\n".encode("cp1250"))
    with caplog.at_level(logging.WARNING):
        read_edges(tmp_path / "edges"), Knowledge.read(tmp_path / "knowledge")
    assert caplog.text.count("--encoding") == 2
    assert (
        read_edges(tmp_path / "edges", "cp1250").names[0]
        == Knowledge.read(tmp_path / "knowledge", "cp1250").tiers[0][0]
        == "věk"
    )


@settings(max_examples=400)
@given(
    st.sampled_from(list(FORMS)),
    st.floats(0, 1),
    st.sampled_from([0, 1, 4, 1000]),
    st.text('ab01,; "\n{}[]|->', max_size=3),
)
def test_a_damaged_graph_is_read_or_refused(tmp_path, form, share, cut, inserted):
    at = int(share * len(FORMS[form]))
    try:
        truth, found = both(tmp_path, PLAIN, FORMS[form][:at] + inserted + FORMS[form][at + cut :])
    except InputError as error:
        assert "found" in str(error) or "share no name" in str(error)
    else:
        assert truth.names == found.names


def test_a_matrix_in_which_columns_cause_rows_is_pointed_out_and_can_be_read(tmp_path, caplog):
    both(tmp_path, PLAIN, matrix(one="0", back="1"))
    assert "\nshd,3" in glide_bench("score", tmp_path / "truth", tmp_path / "found").stdout
    assert "--transpose" in caplog.text
    caplog.clear()
    assert "\nshd,0" in glide_bench("score", tmp_path / "truth", tmp_path / "found", "--transpose").stdout
    assert caplog.text == ""


WRITERS = {
    "edges": lambda names, edges: edge_files.edge_csv(edges),
    "adjacency": edge_files.adjacency_csv,
    "graphml": edge_files.graphml,
    "dot": edge_files.dot,
    "dagitty": edge_files.dagitty,
}
ODD_TEXT = st.text("ab01é漢 \\\"'<>-=+@&;,:#{}[]|/*.()%", min_size=1, max_size=6)
USUAL_WORDS = st.sampled_from(["cause", "effect", "node", "edge", "graph", "NA", "0", "1", "x", "n0"])
# Every name of a column has been through `clean_name`.
NAMES = st.lists((ODD_TEXT | USUAL_WORDS).map(clean_name).filter(bool), min_size=2, max_size=4, unique=True)


@pytest.mark.parametrize("form", WRITERS)
@settings(max_examples=150)
@given(names=NAMES, is_pag=st.booleans(), data=st.data())
def test_whatever_we_write_we_read_back_the_same(tmp_path, form, names, is_pag, data):
    choices = st.sampled_from(MARKS if is_pag else ["-->"])
    pairs = data.draw(st.lists(st.sampled_from(list(combinations(range(len(names)), 2))), unique=True))
    graph = Graph.from_edges(names, [(*data.draw(st.permutations(pair)), data.draw(choices)) for pair in pairs])
    rows = [(names[i], names[j], marks == "-->", marks) for i, j, marks in graph.edges]
    edges = pd.DataFrame(rows, columns=["cause", "effect", "determined", "marks"])
    written = WRITERS[form](names, edges if is_pag else edges.drop(columns="marks"))
    (tmp_path / "graph").write_bytes(written if isinstance(written, bytes) else written.encode())
    place = {name: i for i, name in enumerate(names)}
    assert read_edges(tmp_path / "graph").to_graph(names, place, mutual_is_undirected=False) == graph
