import pickle
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

from glide import GLIDEPlus, InputWarning, Knowledge
from glide.plus.hidden import rivals
from glide.plus.hidden.signs import mimicked_pairs
from glide.plus.linear.view import LinearView
from tests.support import dataset, glide_bench, on_most_draws, random_numbers, uncorrelated


def confounded_pair(rows=4000):
    """a → x ← u → y ← b and y → z, where u is not measured."""
    a, b, u, *noise = random_numbers().normal(size=(6, rows))
    x, y = a + u + noise[0] / 2, b + u + noise[1] / 2
    return pd.DataFrame({"a": a, "b": b, "x": x, "y": y, "z": y + noise[2]})


def marks_of(model):
    found = {(a, b): marks for a, b, marks in model.pag_.itertuples(index=False)}
    return {"".join(sorted(pair)) if marks == "<->" else "".join(pair): marks for pair, marks in found.items()}


EXPECTED = {"ax": "o->", "by": "o->", "xy": "<->", "yz": "-->"}


@pytest.mark.filterwarnings("ignore::glide.InputWarning")
@pytest.mark.parametrize("kind", ["plain", "skewed", "gaps", "sites", "ordered"])
def test_a_hidden_cause_of_two_columns_is_seen_through(kind):
    table, rng = confounded_pair(), random_numbers(1)
    table = {
        "skewed": np.exp(table / 2),
        "gaps": table.mask(rng.random(table.shape) < 0.1),
        "ordered": table.assign(z=pd.qcut(table["z"], 4, labels=list("dacb"))),
    }.get(kind, table)
    model = GLIDEPlus(hidden_causes=True).fit(table, sites=np.arange(4000) % 2 if kind == "sites" else None)
    model = pickle.loads(pickle.dumps(model))
    assert marks_of(model) == EXPECTED and model.confounded_ == [["x", "y"]]
    assert {cause + effect: sure for cause, effect, sure in model.edges_.itertuples(index=False)} == {
        "ax": False,
        "by": False,
        "yz": True,
    }


def test_knowledge_is_kept_with_hidden_causes():
    model = GLIDEPlus(hidden_causes=True, knowledge=Knowledge(required=[("x", "y")])).fit(confounded_pair())
    assert ("x", "y", True) in model.edges_.itertuples(index=False, name=None)


def test_by_default_factors_get_a_note_and_the_edges_that_they_explain_lose_confidence():
    draws, angles, edges = uncorrelated(14, 2000), np.pi * np.arange(12) / 12, [[0, 4], [2, 7], [4, 9]]
    columns = draws[:12] + np.column_stack([np.cos(angles), np.sin(angles)]) @ draws[12:]
    for cause, effect in edges:
        columns[effect] += 0.8 * columns[cause]
    table = pd.DataFrame(columns.T)
    with pytest.warns(InputWarning, match="2 hidden factors.*--hidden-causes"):
        model = GLIDEPlus().fit(table)
    doubted = model.evidence_[model.evidence_["withheld"].str.startswith("Hidden common causes")]
    assert len(doubted) > 10 and doubted["edge_confidence"].max() < 0.5
    with pytest.raises(NotFittedError, match="hidden_causes=True"):
        model.pag_  # noqa: B018

    assert sorted(map(sorted, GLIDEPlus(hidden_causes=True).fit(table).graph_.arrows)) == edges


@on_most_draws
def test_a_plain_table_is_given_no_hidden_cause():
    assert GLIDEPlus(hidden_causes=True).fit(dataset("linear_standardized", 12, 16).table).confounded_ == []


def test_no_edge_is_added_to_patch_a_curve():
    data = dataset("gp_additive", 15, 25, 1500, seed=101, violation="few_causes")
    plain, hidden = (GLIDEPlus(hidden_causes=flag).fit(data.table).graph_ for flag in (False, True))
    assert set(map(frozenset, hidden.arrows)) <= set(map(frozenset, plain.arrows))


@pytest.mark.parametrize("seed", range(100, 112))
def test_collinear_columns_behind_factors_are_fitted(seed):
    table = dataset("linear_standardized", 12, 12, 500, seed=seed, violation="factors").table
    with pytest.warns(InputWarning):
        model = GLIDEPlus(hidden_causes=True).fit(table.assign(total=table.iloc[:, :3].sum(axis=1)))
    assert model.graph_.is_dag() and model.evidence_["edge_confidence"].between(0, 1).all()


def test_the_command_prints_the_direct_edges_and_its_files_keep_the_hidden_cause(tmp_path):
    confounded_pair().to_csv(table := tmp_path / "table.csv", index=False)
    done = glide_bench("discover", table, "--hidden-causes", "--out", tmp_path / "out")
    assert done.stdout.split() == ["cause,effect,determined,marks", "a,x,false,o->", "b,y,false,o->", "y,z,true,'-->"]
    assert "A hidden cause is shared by 'x', 'y'." in done.stderr
    assert re.search('"x" <-> "y"|"y" <-> "x"', (tmp_path / "out/graph.dagitty").read_text())
    assert (tmp_path / "out/confounded.csv").read_text().split() == ["group,column", "1,x", "1,y"]
    refused = glide_bench("discover", table, "--hidden-causes", "--method", "pc")
    assert refused.returncode == 2 and "cannot allow for hidden causes" in refused.stderr


def test_the_graph_of_any_method_is_checked(tmp_path):
    for violation, is_noted in (("factors", True), ("control", False)):
        table = dataset("linear_standardized", 15, 18, seed=100, violation=violation).table
        table.to_csv(tmp_path / "table.csv", index=False)
        done = glide_bench("discover", tmp_path / "table.csv", "--method", "xges")
        assert done.returncode == 0 and ("--hidden-causes" in done.stderr) == is_noted


@pytest.mark.parametrize("mechanism", ["linear", "nonlinear"])
@on_most_draws
def test_a_table_without_signs_of_hidden_causes_is_spared_the_search_for_them(monkeypatch, mechanism):
    searches = []
    monkeypatch.setattr(rivals.PairSearch, "untangle", lambda *_: searches.append("pairs"))
    monkeypatch.setattr(rivals, "best_factor_model", lambda *_: (searches.append("factors"), 0.0))
    model = GLIDEPlus().fit(dataset(mechanism, 30, 70, 3000).table)
    assert not searches and not model.check_["factors"] and not model.check_["hidden_pairs"]


def test_the_arrow_that_stands_for_a_hidden_cause_is_named_with_the_parent_that_cancels():
    a, hidden, first, second = uncorrelated(4, 4000)
    gram = np.corrcoef([a, a + hidden + first, hidden + second])
    view, arrows = LinearView(gram, 4000, 1.0), [(0, 1), (1, 2), (0, 2)]
    assert mimicked_pairs(view, arrows, curved=[]) == {(1, 2): [0]}
    assert not mimicked_pairs(view, arrows, curved=[(0, 1)])
    assert not mimicked_pairs(LinearView(np.corrcoef([a, a + first, 2 * a + first + second]), 4000, 1.0), arrows, [])
