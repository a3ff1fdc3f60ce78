"""Random graphs, with any mechanism."""

from collections.abc import Sequence

import numpy as np

from datagen import interventions, mechanisms, topologies, violations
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
        check_intervention(spec)
        violations.check(spec)
        return mechanisms.checked(spec)

    def intervenes(self) -> bool:
        return True

    def kind(self, spec: DataSpec) -> str:
        return mechanisms.MECHANISMS[spec.mechanism].kind

    def true_graph(self, spec: DataSpec, seed: int) -> Graph:
        nodes, edges = spec.nodes or 0, spec.edges or 0
        return topologies.random_dag(spec.dataset, nodes, edges, seeded(seed, spec.dataset, nodes, edges))

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        dag, rng, sites = self.true_graph(spec, seed), mechanisms.rng_for(spec, seed), mechanisms.site_of_row(spec)
        if spec.violation != "none":
            return violations.draw(dag, spec, seed)
        sample = mechanisms.MECHANISMS[spec.mechanism].sample
        if spec.intervention == "none":
            return Dataset(
                mechanisms.as_table(sample(dag, spec, sites, rng), dag), dag, sites if spec.sites > 1 else None
            )
        of_targets = seeded(seed, "targets", spec.sites)
        targets = interventions.draw_targets(len(dag.names), spec.sites, spec.targets_per_site, of_targets)
        # The sites differ by the interventions alone.
        columns = sample(
            dag, spec, np.zeros_like(sites), rng, interventions.changes(spec.intervention, targets, sites, of_targets)
        )
        named = {site: [str(dag.names[node]) for node in own] for site, own in enumerate(targets)}
        return Dataset(mechanisms.as_table(columns, dag), dag, sites, targets=named)


def check_intervention(spec: DataSpec) -> None:
    if spec.intervention != "none":
        if spec.mechanism not in mechanisms.MECHANISMS or not mechanisms.MECHANISMS[spec.mechanism].takes_changes:
            raise InputError(f"There are no interventions on {spec.mechanism} data. Choose a continuous mechanism.")
        check_number("sites, with an intervention,", spec.sites, 2, whole=True)
        check_number("targets_per_site", spec.targets_per_site, 1, spec.nodes or 0, whole=True)
