"""Our walks over graphs against those of networkx."""

import networkx as nx
import numpy as np
from hypothesis import given

from glide import traversal
from tests.support import dags


def as_networkx(dag):
    graph = nx.empty_graph(len(dag.names), nx.DiGraph)
    graph.add_edges_from(dag.arrows)
    return graph


def skeleton_of(dag):
    return traversal.adjacency_lists(len(dag.names), dag.arrows, both_ways=True)


@given(dags(9))
def test_cliques_and_triangles(dag):
    skeleton = as_networkx(dag).to_undirected()
    assert sorted(traversal.maximal_cliques(skeleton_of(dag))) == sorted(map(sorted, nx.find_cliques(skeleton)))
    triangles = [clique for clique in nx.enumerate_all_cliques(skeleton) if len(clique) == 3]
    assert sorted(map(sorted, traversal.triangles_of(skeleton_of(dag)))) == sorted(map(sorted, triangles))


@given(dags(9))
def test_distances(dag):
    graph, nodes = as_networkx(dag), range(len(dag.names))
    np.testing.assert_array_equal(traversal.distance_matrix(dag.children(), nodes), nx.floyd_warshall_numpy(graph))
    for node in nodes:
        assert traversal.distances_from(dag.children(), [node], 2) == nx.single_source_shortest_path_length(
            graph, node, 2
        )


@given(dags(9))
def test_a_causal_order_has_each_cause_before_its_effects(dag):
    order = dag.causal_order()
    assert sorted(order) == list(range(len(dag.names)))
    assert all(order.index(cause) < order.index(effect) for cause, effect in dag.arrows)


def test_a_cycle_and_what_lies_below_it_have_no_order():
    assert traversal.topological_order([[1], [2], [1, 3], []]) == [0]
