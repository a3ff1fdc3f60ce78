from hypothesis import given
from hypothesis import strategies as st

from datagen.spec import Dataset, Hidden
from experiments.running.workers.outcome import true_pag
from glide.graph import Graph
from glide.plus.hidden.pag import pag_of
from tests.support import dags


def ancestral_graph(dag, pag):
    """On the edges of the PAG, with an arrow wherever one end is an ancestor of the other."""
    below = dag.descendants()
    ends = ((j, i) if i in below[j] else (i, j) for i, j, _ in pag.edges)
    return Graph.from_edges(pag.names, [(i, j, "-->" if j in below[i] else "<->") for i, j in ends])


@given(dags(9), st.integers(0, 3))
def test_the_pag_is_the_one_that_andrey_projects(dag, hidden):
    shown = Graph.from_arrows(range(max(2, len(dag.names) - hidden)), [])
    expected = Graph.from_edges(shown.names, true_pag(Dataset(None, shown, None, hidden=Hidden(dag.arrows, True))))
    assert pag_of(ancestral_graph(dag, expected)) == expected
