"""Tables from a user's DAG with any of our mechanisms, or from a user's network with its own probabilities."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from datagen import mechanisms
from datagen.graph_files import GraphFile, read_network
from datagen.mechanisms import categorical
from datagen.sources.random import RandomGraphs, check_intervention
from datagen.spec import FITTED, Dataset, DataSpec, dataset_with, with_shuffled_columns
from glide.errors import InputError
from glide.graph import Graph
from glide.metrics.truth import truth_over
from glide.runtime.checks import check_choice


class OwnGraphs(RandomGraphs):
    """The description's `model` is a `GraphFile`. Its latent nodes are drawn too, and then left out."""

    def names(self) -> Sequence[str]:
        return ()

    def takes(self, spec: DataSpec) -> bool:
        return bool(spec.origin)

    def checked(self, spec: DataSpec) -> DataSpec:
        file: GraphFile = spec.model
        if spec.mechanism == "measured":
            raise InputError(
                "grid.graph needs a grid.mechanism that draws tables from it, such as linear, original or fitted. To "
                "score a measured table NAME.csv against a graph, save that beside it as NAME.truth.csv."
            )
        check_choice(f"mechanism for {spec.dataset}:", spec.mechanism, ("original", FITTED, *mechanisms.MECHANISMS))
        if spec.violation != "none":
            raise InputError(f"Violations are simulated on random graphs, and not on {spec.dataset}. Choose er.")
        dag = file.dag
        if len(dag.names) - len(file.stated.latent) < 2:
            raise InputError(f"{spec.dataset} has fewer than 2 nodes to measure. Add some.")
        if file.stated.latent and spec.intervention != "none":
            raise InputError(f"There are no interventions on {spec.dataset}, which has latent nodes. Leave them out.")
        if spec.mechanism == "original" and file.network is None:
            file = replace(file, network=read_network(file))
        spec = replace(spec, nodes=len(dag.names), edges=len(dag.edges), model=file)
        check_intervention(spec)
        return mechanisms.checked(spec)

    def kind(self, spec: DataSpec) -> str:
        return "categorical" if spec.mechanism == "original" else super().kind(spec)

    def true_graph(self, spec: DataSpec, seed: int) -> Graph:
        return spec.model.dag

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        file: GraphFile = spec.model
        drawn = _from_network(spec, seed) if spec.mechanism == "original" else super().draw(spec, seed)
        if file.stated.latent:
            table = drawn.table.drop(columns=list(file.stated.latent))
            drawn = dataset_with(table, truth_over(file.stated, list(table.columns), file.path), drawn.sites)
        return with_shuffled_columns(drawn, seed)


def _from_network(spec: DataSpec, seed: int) -> Dataset:
    network, sites = spec.model.network, mechanisms.site_of_row(spec)
    codes = categorical.sample_tables(
        network.dag, network.levels, sites, mechanisms.rng_for(spec, seed), network.tables
    )
    columns = map(pd.Categorical.from_codes, codes, network.states)
    table = pd.DataFrame(dict(zip(network.dag.names, columns, strict=True)))
    return Dataset(table, network.dag, sites if spec.sites > 1 else None)
