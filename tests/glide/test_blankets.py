from glide.blankets import learn_blankets
from glide.graph import Graph
from glide.runtime import node_sets
from glide.runtime.threads import Threads
from glide.spouses import remove_spouses
from glide.stats import independence, moments
from glide.stats.moment_tests import MomentTests
from tests.support import columns_of, random_numbers


def test_blankets_and_their_parents_and_children_are_recovered():
    # Equal weights, since random ones can nearly cancel, and then no test could tell.
    truth = Graph.from_arrows(range(9), [(0, 2), (1, 2), (2, 3), (1, 4), (3, 5), (4, 5), (6, 5), (5, 7)])
    values = random_numbers().normal(size=(20_000, 9))
    for node, parents in enumerate(truth.parents()):
        values[:, node] += 0.8 * values[:, parents].sum(axis=1)
    columns = columns_of(values)
    tests, level = MomentTests(moments.measure(columns, False, Threads())), independence.level_of(1e-4)
    pairwise = independence.dependence(tests, level, Threads())
    blankets = learn_blankets(tests, level, pairwise, Threads())[0]
    neighbours = remove_spouses(tests, level, pairwise, blankets, Threads())[0]

    def pairs(found):
        return {frozenset(pair) for pair in columns.source[node_sets.to_pairs(found)].tolist()}

    assert pairs(blankets) == {frozenset((i, j)) for i, own in enumerate(truth.markov_blankets()) for j in own}
    assert pairs(neighbours) == {frozenset(arrow) for arrow in truth.arrows}
