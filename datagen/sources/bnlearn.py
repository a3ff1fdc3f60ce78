"""The networks of the bnlearn repository (Marco Scutari), with their own parameters or with any mechanism."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from datagen import mechanisms, networks
from datagen.mechanisms import categorical
from datagen.sources.protocol import Source
from datagen.spec import Dataset, DataSpec
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_choice


class Bnlearn(Source):
    """The mechanism "original" uses a network's own parameters."""

    def names(self) -> Sequence[str]:
        return networks.network_names()

    def checked(self, spec: DataSpec) -> DataSpec:
        choices = ("original", *mechanisms.MECHANISMS, *(["measured"] if spec.dataset == "sachs" else []))
        check_choice(f"mechanism for {spec.dataset}:", spec.mechanism, choices)
        if spec.mechanism == "original" and networks.is_gaussian(spec.dataset) and spec.sites > 1:
            raise InputError(f"{spec.dataset} with its own parameters has one site. Set grid.sites=[1].")
        dag = self.true_graph(spec, 0)
        return mechanisms.checked(replace(spec, nodes=len(dag.names), edges=len(dag.edges)))

    def kind(self, spec: DataSpec) -> str:
        if spec.mechanism == "original":
            return "continuous" if networks.is_gaussian(spec.dataset) else "categorical"
        return mechanisms.MECHANISMS[spec.mechanism].kind

    def true_graph(self, spec: DataSpec, seed: int) -> Graph:
        return networks.load_network(spec.dataset).dag

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        network, rng = networks.load_network(spec.dataset), mechanisms.rng_for(spec, seed)
        sites = mechanisms.site_of_row(spec)
        if spec.mechanism != "original":
            columns = mechanisms.MECHANISMS[spec.mechanism].sample(network.dag, spec, sites, rng)
        elif isinstance(network, networks.GaussianNetwork):
            columns = network.sample(spec.rows, rng)
        else:
            columns = categorical.sample_tables(network.dag, network.levels, sites, rng, network.tables)
        return shuffled(columns, network.dag, sites if spec.sites > 1 else None, rng)


def shuffled(columns: mechanisms.Columns, dag: Graph, sites: np.ndarray | None, rng: np.random.Generator) -> Dataset:
    """bnlearn lists many networks in causal order, which no method may profit from."""
    order = rng.permutation(len(columns))
    dag = dag.reordered(order.tolist())
    return Dataset(mechanisms.as_table([columns[i] for i in order], dag), dag, sites)
