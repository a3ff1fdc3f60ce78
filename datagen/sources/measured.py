"""Measurements of systems whose graph is known. datagen/measured/README.md has their credits and licences."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from datagen import mechanisms
from datagen.sources.bnlearn import shuffled
from datagen.sources.protocol import Source
from datagen.spec import Dataset, DataSpec
from glide.graph import Graph

_FOLDER = Path(__file__).parent.parent / "measured"
# The tables of one system share its graph.
_TRUTH_OF = {
    "lt_reference": "lt_reference",
    "lt_polarised": "lt_reference",
    "lt_interventions": "lt_reference",
    "petshop_high": "petshop_high",
    "elbe_flood": "elbe_flood",
}


@cache
def _whole(name: str) -> Dataset:
    table, sites, targets = pd.read_csv(_FOLDER / f"{name}.csv.gz"), None, None
    if "site" in table:
        sites, labels = pd.factorize(table.pop("site"))
        stated = pd.read_csv(_FOLDER / f"{name}.targets.csv")
        targets = {site: stated["column"][stated["site"] == label].tolist() for site, label in enumerate(labels)}
    edges = pd.read_csv(_FOLDER / f"{_TRUTH_OF[name]}.truth.csv").map(table.columns.get_loc)
    return Dataset(
        table.astype(float), Graph.from_arrows(table.columns, edges.to_numpy().tolist()), sites, targets=targets
    )


def first_rows(whole: Dataset, spec: DataSpec, seed: int) -> Dataset:
    """With the columns shuffled by the seed, and the targets of the sites that these rows reach."""
    sites = whole.sites[: spec.rows] if whole.sites is not None and spec.sites > 1 else None
    dataset = shuffled(whole.table[: spec.rows].to_numpy().T, whole.truth, sites, mechanisms.rng_for(spec, seed))
    targets = {site: own for site, own in (whole.targets or {}).items() if site < spec.sites}
    return replace(dataset, targets=targets if any(targets.values()) else None)


class Measured(Source):
    """The first `rows` rows of a table. Each seed shuffles the columns."""

    def names(self) -> Sequence[str]:
        return tuple(_TRUTH_OF)

    def checked(self, spec: DataSpec) -> DataSpec:
        whole = _whole(spec.dataset)
        rows = min(spec.rows or len(whole.table), len(whole.table))
        sites = 1 if whole.sites is None else int(whole.sites[:rows].max()) + 1
        return spec.as_measured(len(whole.truth.names), len(whole.truth.edges), rows, sites)

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        return first_rows(_whole(spec.dataset), spec, seed)

    def has_targets(self, spec: DataSpec) -> bool:
        return spec.sites > 1
