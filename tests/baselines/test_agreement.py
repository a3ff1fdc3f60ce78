"""A quick form of the comparison with the originals. `scripts/benchmark.py agreement` makes the whole table."""

import pytest

from tests.support import needs

from upkeep.reference.agreement import PAIRINGS, measure


@pytest.mark.parametrize("name", [name for name in PAIRINGS if name.startswith("PC") and "ties" in name])
def test_with_ties_broken_alike_pc_has_the_edges_of_causal_learn_and_nearly_all_its_marks(name):
    found = measure(PAIRINGS[name], range(8))
    assert found.same_pairs == 1 and found.same_marks > 0.9


@pytest.mark.parametrize(
    ("name", "graphs", "least"),
    [
        ("FCI, linear, ties by position", 8, 0.9),
        ("GIES, linear", 8, 0.8),
        ("NOTEARS, linear", 6, 0.7),
        pytest.param("MLP-NOTEARS, non-linear", 2, 0.5, marks=pytest.mark.slow),
        pytest.param("CAM pruning, sine", 3, 0.85, marks=needs("Rscript")),
    ],
)
def test_most_edges_agree_in_their_marks_too(name, graphs, least):
    assert measure(PAIRINGS[name]._replace(nodes=6, rows=500), range(graphs)).same_marks >= least
