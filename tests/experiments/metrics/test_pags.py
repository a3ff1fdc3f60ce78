import pytest

from glide.graph import Graph
from glide.metrics import score
from tests.support import QUICK_REPORT, glide_bench, records

NAMES = "axybz"
TRUTH = Graph.from_arrows(NAMES, [(0, 1), (3, 2), (2, 4)])
WHOLE = Graph.from_arrows([*NAMES, "u"], [*TRUTH.arrows, (5, 1), (5, 2)])
PAG = Graph.from_edges(NAMES, [(0, 1, "o->"), (3, 2, "o->"), (1, 2, "<->"), (2, 4, "-->")])


def test_the_true_pag_is_not_charged_for_its_confounded_pair():
    found = score(TRUTH, PAG, whole=WHOLE, true_pag=PAG)
    assert found["extra"] == 0 and found["true_claims"] == 1
    assert found["pag_adjacency_f1"] == found["pag_arrowhead_f1"] == found["pag_tail_f1"] == 1


def test_a_pag_that_takes_the_hidden_cause_for_an_effect():
    wrong = Graph.from_edges(NAMES, [(0, 1, "o->"), (3, 2, "o->"), (1, 2, "-->"), (2, 4, "-->")])
    found = score(TRUTH, wrong, whole=WHOLE, true_pag=PAG)
    assert (found["extra"], found["true_claims"], found["pag_tail_precision"]) == (1, 0.5, 0.5)
    assert (found["pag_arrowhead_precision"], found["pag_arrowhead_recall"]) == (1, pytest.approx(0.8))


def test_the_experiment_stores_the_hidden_nodes_and_scores_them_again(tmp_path):
    case = "cases=[{mechanism:[linear_standardized],violation:[few_causes]}]"
    settings = ["grid.nodes=[10]", case, "methods=[glide_plus_hidden,gfci]", *QUICK_REPORT, f"out={tmp_path}"]
    assert glide_bench("run", "experiment=hidden_causes", *settings).returncode == 0
    before = (tmp_path / "runs.csv").read_text()
    assert all(own["true_pag"] and own["metrics"]["pag_adjacency_f1"] > 0.7 for own in records(tmp_path))
    assert glide_bench("report", tmp_path, "--rescore").returncode == 0
    assert (tmp_path / "runs.csv").read_text() == before
