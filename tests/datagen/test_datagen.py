import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from datagen import networks
from datagen.datasets import generate, true_graph
from datagen.mechanisms import effects
from datagen.mechanisms.noises import NOISES
from datagen.spec import DataSpec
from datagen.topologies import most_edges, random_dag
from tests.support import dataset, named_arrows, random_numbers


@given(st.sampled_from(["er", "bipartite"]), st.integers(2, 30), st.floats(0, 1), st.integers(0, 99))
def test_random_dags_have_exactly_their_edges(topology, nodes, density, seed):
    edges = int(density * most_edges(topology, nodes))
    dag = random_dag(topology, nodes, edges, random_numbers(seed))
    assert dag.is_dag() and len(dag.edges) == edges
    if topology == "bipartite":
        causes = {cause for cause, _ in dag.arrows}
        assert len(causes) <= max(1, nodes // 5) and not causes & {effect for _, effect in dag.arrows}


def test_scale_free_hubs_have_many_parents():
    dag = true_graph(DataSpec("scale_free", "linear", 500, 1000), 0)
    assert max(map(len, dag.parents())) > 30 and dag.adjacency().sum(axis=1).max() == 2


@pytest.mark.parametrize(
    "spec",
    [DataSpec(t, "linear", 300, 300) for t in ("er", "bipartite", "scale_free")]
    + [DataSpec("andes", "original", rows=20)],
)
def test_column_order_says_nothing_of_causal_order(spec):
    assert 0.3 < np.mean([cause < effect for cause, effect in generate(spec, 0).truth.arrows]) < 0.7


@pytest.mark.parametrize("mechanism", ["linear", "nonlinear", "categorical"])
def test_the_seed_decides_the_data(mechanism):
    pd.testing.assert_frame_equal(dataset(mechanism).table, dataset(mechanism).table)
    assert not dataset(mechanism).table.equals(dataset(mechanism, seed=1).table)


@pytest.mark.parametrize("noise", NOISES)
def test_linear_weights_and_noise(noise):
    data = dataset("linear", rows=50_000, noise=noise)
    values = data.table.to_numpy()
    for node, parents in enumerate(data.truth.parents()):
        weights = np.linalg.lstsq(values[:, parents], values[:, node], rcond=None)[0]
        assert ((abs(weights) > 0.47) & (abs(weights) < 2.03)).all()
        assert np.mean((values[:, node] - values[:, parents] @ weights) ** 2) == pytest.approx(1, abs=0.05)


def test_the_fast_network_is_the_sigmoid_network():
    parents, rng = random_numbers(1).normal(size=(3, 5000)), random_numbers()
    inner, outer = effects.signed_weights(rng, 100, 3), effects.signed_weights(rng, 100)
    found = effects.network(parents, random_numbers())
    np.testing.assert_allclose(found, outer @ (1 / (1 + np.exp(-inner @ parents))), atol=1e-4)


def test_sites_differ_in_one_source_at_a_time():
    data = generate(DataSpec("alarm", "categorical", rows=90_000, sites=9), 0)
    sources = [name for name, own in zip(data.truth.names, data.truth.parents(), strict=True) if not own]
    changed = (data.table[sources].astype(int).groupby(data.sites).mean().diff().abs() > 0.04).sum(axis=1)
    assert changed.max() == 1 and changed.sum() >= 5


def test_every_bundled_network_can_be_sampled():
    assert len(networks.network_names()) == 28
    for name in networks.network_names():
        data = generate(DataSpec(name, "original", rows=30), 0)
        assert data.truth.is_dag() and list(data.table) == list(data.truth.names) and data.table.notna().all(axis=None)


@pytest.mark.parametrize("name", ["child", "insurance"])
def test_our_reader_agrees_with_pgmpy(name):
    from pgmpy.readwrite import BIFReader

    theirs = BIFReader(string=gzip.decompress(networks._files()[name].read_bytes()).decode()).get_model()
    ours = networks.load_network(name)
    assert named_arrows(ours.dag) == set(theirs.edges)
    for node, parents in enumerate(ours.dag.parents()):
        table = theirs.get_cpds(ours.dag.names[node])
        axes = [table.variables.index(ours.dag.names[i]) for i in (*parents, node)]
        np.testing.assert_allclose(ours.tables[node], table.values.transpose(axes))


def test_samples_follow_the_network_tables():
    table = generate(DataSpec("asia", "original", rows=100_000), 0).table
    assert (table["dysp"][(table["bronc"] == 0) & (table["either"] == 1)] == 0).mean() == pytest.approx(0.8, abs=0.01)


def test_sachs():
    everything, observational = (generate(DataSpec("sachs", "measured", rows=rows), 0) for rows in (7466, 853))
    assert np.bincount(everything.sites).tolist() == [853, 902, 911, 723, 810, 799, 848, 913, 707]
    assert observational.sites is None and len(observational.truth.edges) == 17
    assert ("Raf", "Mek") in named_arrows(observational.truth) and observational.table["Raf"][0] == 26.4
