"""The Tübingen cause-effect pairs (Mooij, Peters, Janzing, Zscheischler and Schölkopf 2016), from cdt's file."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from datagen.networks import package_folder
from datagen.sources.protocol import Source
from datagen.spec import Dataset, DataSpec, seeded
from glide.graph import Graph


@cache
def _pairs() -> list[np.ndarray]:
    """Each has the cause in its first row."""
    folder = package_folder("cdt") / "data" / "resources"
    table = pd.read_csv(folder / "Tuebingen_pairs.csv").merge(pd.read_csv(folder / "Tuebingen_targets.csv"))
    return [np.array([row.A.split(), row.B.split()][:: int(row.Target)], dtype=float) for row in table.itertuples()]


class Tuebingen(Source):
    """Each seed is one of the pairs, so a mean over all seeds is a mean over the collection, without weights."""

    def names(self) -> Sequence[str]:
        return ("tuebingen",)

    def draws(self) -> int:
        return len(_pairs())

    def checked(self, spec: DataSpec) -> DataSpec:
        longest = max(pair.shape[1] for pair in _pairs())
        return replace(spec.as_measured(2, 1, min(spec.rows or longest, longest), 1), mechanism="pairs")

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        pair, rng = _pairs()[seed % self.draws()], seeded(seed, spec.dataset)
        cause = int(rng.integers(2))  # the file always has the cause first
        rows = np.sort(rng.permutation(pair.shape[1])[: spec.rows])
        table = pd.DataFrame({"A": pair[cause, rows], "B": pair[1 - cause, rows]})
        return Dataset(table, Graph.from_arrows("AB", [(cause, 1 - cause)]), None)
