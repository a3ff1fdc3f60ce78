"""Random graphs, with any mechanism."""

from collections.abc import Sequence

from datagen import mechanisms, topologies
from datagen.sources.protocol import Source
from datagen.spec import Dataset, DataSpec, seeded
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number


class RandomGraphs(Source):
    def names(self) -> Sequence[str]:
        return tuple(topologies.TOPOLOGIES)

    def checked(self, spec: DataSpec) -> DataSpec:
        check_choice("mechanism", spec.mechanism, tuple(mechanisms.MECHANISMS))
        check_number("nodes", spec.nodes, 2, 20_000, whole=True)
        check_number("edges", spec.edges, 0, whole=True)
        most = topologies.most_edges(spec.dataset, spec.nodes or 0)
        if (spec.edges or 0) > most:
            raise InputError(
                f"{spec.edges} edges do not fit: a {spec.dataset} graph of {spec.nodes} nodes has at most {most}. "
                "Lower grid.edges or raise grid.nodes."
            )
        return mechanisms.checked(spec)

    def kind(self, spec: DataSpec) -> str:
        return mechanisms.MECHANISMS[spec.mechanism].kind

    def true_graph(self, spec: DataSpec, seed: int) -> Graph:
        nodes, edges = spec.nodes or 0, spec.edges or 0
        return topologies.random_dag(spec.dataset, nodes, edges, seeded(seed, spec.dataset, nodes, edges))

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        dag, rng, sites = self.true_graph(spec, seed), mechanisms.rng_for(spec, seed), mechanisms.site_of_row(spec)
        columns = mechanisms.MECHANISMS[spec.mechanism].sample(dag, spec, sites, rng)
        return Dataset(mechanisms.as_table(columns, dag), dag, sites if spec.sites > 1 else None)
