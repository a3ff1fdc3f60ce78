import numpy as np
import pytest

from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments.studies.basis_choice import basis_choice
from experiments.studies.true_graphs import shares_meeting_assumptions
from glide import GLIDE
from glide.basis import find_basis
from glide.graph import Graph
from glide.metrics import score


def test_the_assumptions_on_a_graph_worked_by_hand():
    # The spouses of a are b, those of b are a, and c and d are each other's. Only b has one for a parent, or a source.
    dag = Graph.from_arrows("abcdef", [(0, 1), (0, 2), (1, 2), (1, 3), (2, 4), (3, 4)])
    expected = {"no_parent": 500 / 6, "no_source": 500 / 6, "both": 500 / 6, "both_among_effects": 75}
    assert shares_meeting_assumptions(dag) == pytest.approx(expected)
    collider = shares_meeting_assumptions(Graph.from_arrows("abc", [(0, 2), (1, 2)]))
    assert (collider["no_parent"], round(collider["no_source"]), collider["both_among_effects"]) == (100, 33, 100)


def test_ties_alone_decide_between_bases():
    dependent = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]], dtype=bool)
    eligible = np.ones(4, dtype=bool)
    assert set(find_basis(dependent, eligible)) == {0, 3}
    assert set(find_basis(dependent, eligible, np.array([3, 2, 0, 1]))) == {1, 3}


def test_other_bases_give_other_errors_near_those_of_the_estimator():
    spec = DataSpec("er", "linear", 30, 30, 2000)
    found, data = basis_choice(spec, 0)["glide"], generate(spec, 0)
    usual = score(data.truth, GLIDE(random_state=0).fit(data.table).graph_)["shd"]
    assert found["distinct_bases"] > 1 and len(set(found["shd"])) > 1
    assert min(found["shd"]) - 2 <= usual <= max(found["shd"]) + 2
