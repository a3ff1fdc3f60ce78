from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

from glide.graph import Graph
from tests.support import dags


def colliders(dag):
    adjacent = {frozenset(arrow) for arrow in dag.arrows}
    return {
        (frozenset(pair), child)
        for child, parents in enumerate(dag.parents())
        for pair in combinations(parents, 2)
        if frozenset(pair) not in adjacent
    }


@given(dags(most_nodes=5), st.data())
def test_cpdag_directs_what_all_equivalent_dags_agree_on(dag, data):
    known = {arrow for arrow in dag.arrows if data.draw(st.integers(0, 4)) == 0}
    agreed = set(dag.arrows)
    for arrows in product(*([arrow, arrow[::-1]] for arrow in dag.arrows)):
        other = Graph.from_arrows(dag.names, arrows)
        if known <= set(arrows) and other.is_dag() and colliders(other) == colliders(dag):
            agreed &= set(arrows)
    assert set(dag.cpdag(known).arrows) == agreed


@given(dags(most_nodes=8))
def test_orienting_a_cpdag_gives_a_member_of_its_class(dag):
    assert dag.cpdag().oriented().cpdag() == dag.cpdag()


def test_blanket_holds_parents_children_and_spouses():
    assert Graph.from_arrows("abcde", [(0, 1), (1, 2), (3, 2), (2, 4)]).markov_blankets()[1] == [0, 2, 3]
