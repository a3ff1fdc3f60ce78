"""Rows that lie in time, or that belong to subjects."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from glide.table.table import Table

Lags = int | Literal["auto"]
MOST_LAGS = 100
_LEAST_STEPS_OF_BLOCK = 20


class Places(NamedTuple):
    """Of each row. A run is the rows of one subject at one site, and the rows are sorted by run and step."""

    run: np.ndarray
    step: np.ndarray

    def take(self, rows: np.ndarray) -> "Places":
        return Places(self.run[rows], self.step[rows])

    def with_past(self, lags: int) -> np.ndarray:
        """The rows whose last `lags` steps are all there, and so are the rows just before them."""
        rows = np.arange(lags, len(self.run))
        return rows[(self.run[rows] == self.run[rows - lags]) & (self.step[rows] - self.step[rows - lags] == lags)]


@dataclass(frozen=True, kw_only=True)
class PlacedTable(Table):
    places: Places
    lags: Lags
    has_units: bool

    def on_rows(self, rows: np.ndarray) -> "PlacedTable":
        return replace(super().on_rows(rows), places=self.places.take(rows))  # type: ignore[return-value, call-arg]

    def resampled(self, rng: np.random.Generator) -> "PlacedTable":
        """Whole subjects or blocks of time, drawn with replacement within each site. Each becomes a run."""
        members = self._blocks()
        sites = np.zeros(len(members)) if self.sites is None else self.sites[[own[0] for own in members]]
        of_sites = (np.flatnonzero(sites == site) for site in np.unique(sites))
        drawn = [members[block] for own in of_sites for block in rng.choice(own, len(own))]
        table = self.on_rows(np.concatenate(drawn))
        return replace(table, places=table.places._replace(run=np.repeat(np.arange(len(drawn)), list(map(len, drawn)))))

    def _blocks(self) -> list[np.ndarray]:
        """A block of time begins with the past of its first row, so that each row is fitted in one block."""
        run, lags = self.places.run, 0 if self.lags == "auto" else self.lags
        length = len(run) if self.has_units else max(_LEAST_STEPS_OF_BLOCK, int(np.sqrt(len(run))))
        runs = np.split(np.arange(len(run)), np.flatnonzero(np.diff(run)) + 1)
        return [
            own[start : start + lags + length] for own in runs for start in range(0, max(len(own) - lags, 1), length)
        ]


def has_lags(table: Table) -> bool:
    return isinstance(table, PlacedTable) and bool(table.lags)


def for_resampling(table: Table, edges: pd.DataFrame) -> Table:
    """With what the fit of these edges settled for all resamples: the trust, and the lags in place of "auto"."""
    if isinstance(table, PlacedTable) and table.lags == "auto":
        table = replace(table, lags=int(max([1, *edges["lag"]])))
    return replace(table, trust=float(edges["trust"].min())) if "trust" in edges and len(edges) else table
