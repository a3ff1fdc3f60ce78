"""The flow cytometry measurements of Sachs, Perez, Pe'er, Lauffenburger and Nolan (Science, 2005), from cdt's file."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from datagen.networks import load_network, package_folder
from datagen.sources.measured import first_rows
from datagen.sources.protocol import Source
from datagen.spec import Dataset, DataSpec
from glide.graph import Graph
from glide.runtime.checks import check_number

# Nine experimental conditions, in the file's order; the first is observational.
CONDITION_ROWS = (853, 902, 911, 723, 810, 799, 848, 913, 707)
# What each condition's reagent acts on: two general stimuli, Akt inhibitor, G06976, psitectorigenin, U0126, LY294002
# (which inhibits the enzyme that makes PIP3), PMA and β2cAMP.
CONDITION_TARGETS = ((), (), ("Akt",), ("PKC",), ("PIP2",), ("Mek",), ("PIP3",), ("PKC",), ("PKA",))
_BNLEARN_NAMES = {"praf": "Raf", "pmek": "Mek", "plcg": "Plcg", "p44/42": "Erk", "pakts473": "Akt", "pjnk": "Jnk"}


class Sachs(Source):
    """The first `rows` rows, with the conditions as sites. The truth is bnlearn's network of the same name."""

    def names(self) -> Sequence[str]:
        return ("sachs",)

    def takes(self, spec: DataSpec) -> bool:
        return (spec.dataset, spec.mechanism) == ("sachs", "measured")

    def checked(self, spec: DataSpec) -> DataSpec:
        dag, rows = self.true_graph(spec, 0), spec.rows or sum(CONDITION_ROWS)
        check_number("rows of the Sachs measurements", rows, 20, sum(CONDITION_ROWS), whole=True)
        sites = int(np.searchsorted(np.cumsum(CONDITION_ROWS), rows)) + 1
        return spec.as_measured(len(dag.names), len(dag.edges), rows, sites)

    def true_graph(self, spec: DataSpec, seed: int) -> Graph:
        return load_network("sachs").dag

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        table = pd.read_csv(package_folder("cdt") / "data" / "resources" / "cyto_full_data.csv", nrows=spec.rows)
        dag, conditions = self.true_graph(spec, seed), np.repeat(np.arange(len(CONDITION_ROWS)), CONDITION_ROWS)
        table = table.rename(columns=_BNLEARN_NAMES)[list(dag.names)]
        targets = dict(enumerate(map(list, CONDITION_TARGETS)))
        return first_rows(Dataset(table, dag, conditions, targets=targets), spec, seed)

    def has_targets(self, spec: DataSpec) -> bool:
        return any(CONDITION_TARGETS[: spec.sites])
