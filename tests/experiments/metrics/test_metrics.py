import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.running.workers.sortability import sortabilities
from glide.graph import Graph
from glide.metrics import score
from tests.support import dags, dataset

# a -> c <- b, c -> d; and the chain a -> b -> c.
COLLIDER = Graph.from_arrows("abcd", [(0, 2), (1, 2), (2, 3)])
CHAIN = Graph.from_arrows("abcd", [(0, 1), (1, 2)])


def graph(text):
    return Graph.from_edges("abcd", [("abcd".index(e[0]), "abcd".index(e[4]), e[1:4]) for e in text.split()])


@pytest.mark.parametrize(
    ("truth", "found", "extra", "missing", "reversed_", "cpdag_shd"),
    [
        (COLLIDER, "a-->c b-->c c-->d", 0, 0, 0, 0),
        (COLLIDER, "", 0, 3, 0, 3),
        (COLLIDER, "a-->c b-->c d-->c", 0, 0, 1, 1),
        (COLLIDER, "a-->c b-->c a-->d", 1, 1, 0, 2),
        (COLLIDER, "ao->c bo->c c-->d", 0, 0, 0, 0),
        (COLLIDER, "a<->c bo-oc c---d", 0, 0, 3, 3),
        (CHAIN, "c-->b b-->a", 0, 0, 2, 0),
        (CHAIN, "a---b b---c", 0, 0, 2, 0),
        (CHAIN, "ao-ob b--oc", 0, 0, 2, 0),
        (CHAIN, "a-->b b-->a b-->c", 0, 0, 1, 1),
        (CHAIN, "a-->b b-->c c-->a", 1, 0, 0, 3),
    ],
)
def test_the_one_rule(truth, found, extra, missing, reversed_, cpdag_shd):
    metrics = score(truth, graph(found))
    assert [metrics[key] for key in ("extra", "missing", "reversed", "cpdag_shd")] == [
        extra,
        missing,
        reversed_,
        cpdag_shd,
    ]
    assert metrics["shd"] == extra + missing + reversed_


def test_rates_and_cycles():
    metrics = score(COLLIDER, graph("a-->c c-->b b-->a c-->d"))
    assert (metrics["spurious_rate"], metrics["precision"], metrics["cyclic"]) == (25, 0.5, True)
    assert (metrics["recall"], metrics["f1"]) == pytest.approx((2 / 3, 4 / 7))


@given(dags(), st.data())
def test_shd_and_sid_agree_with_gadjid(truth, data):
    import gadjid

    found = Graph.from_arrows(
        truth.names, [arrow for arrow in truth.cpdag().oriented().arrows if data.draw(st.booleans())]
    )
    matrices = truth.adjacency(), found.adjacency()
    assert score(truth, found)["shd"] == gadjid.shd(*matrices)[1]
    assert score(truth, found)["sid"] == gadjid.sid(*matrices, edge_direction="from row to column")[1]


def test_distances_are_left_out_where_they_are_not_defined():
    assert score(CHAIN, graph("a---b b---c"))["sid"] == 6
    for found in ("ao-ob", "a-->b b-->a", "a-->b b---c", "a---b b---c c---d d---a"):
        assert score(CHAIN, graph(found))["sid"] is None


def test_sortabilities_agree_with_causal_disco():
    from CausalDisco.analytics import r2_sortability, var_sortability

    data = dataset("linear", 20, 35)
    expected = [
        measure(data.table.to_numpy(), data.truth.adjacency(), tol=1e-9)
        for measure in (var_sortability, r2_sortability)
    ]
    np.testing.assert_allclose(list(sortabilities(data).values()), expected)


def test_the_skeleton_and_the_directions_that_a_method_commits_to():
    found = graph("a-->c c-->b c---d a-->b")
    metrics = score(COLLIDER, found)
    assert (metrics["skeleton_precision"], metrics["skeleton_recall"], metrics["committed_share"]) == (0.75, 1, 0.75)
    assert (metrics["committed_precision"], metrics["compelled_recall"]) == pytest.approx((1 / 3, 1 / 3))
    modest = score(COLLIDER, found, determined=[(0, 2)])
    assert (modest["committed_share"], modest["committed_precision"]) == (0.25, 1)
    assert score(COLLIDER, graph(""))["committed_precision"] is None


def test_against_tiers_only_arrows_between_tiers_count():
    metrics = score(graph(""), graph("a-->b a-->c c-->b d-->a"), tiers=[0, 0, 1, -1])
    assert (metrics["committed_right"], metrics["committed_wrong"], metrics["shd"]) == (1, 1, None)
