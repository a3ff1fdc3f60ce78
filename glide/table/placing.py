"""Rows that lie in time, or that belong to subjects."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from glide.errors import InputError, unknown
from glide.runtime.checks import check_number
from glide.table.table import Table, where
from glide.table.times import steps_of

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

    def blocks(self) -> np.ndarray:
        """Of each row: its subject, or else its stretch of time. Resampling keeps the rows of a block together."""
        run = self.places.run
        length = len(run) if self.has_units else max(_LEAST_STEPS_OF_BLOCK, int(np.sqrt(len(run))))
        return np.cumsum((np.arange(len(run)) - np.searchsorted(run, run)) % length == 0) - 1

    def resampled(self, rng: np.random.Generator) -> "PlacedTable":
        """Whole blocks, drawn with replacement within each site. Each becomes a run, so that no lag joins two."""
        blocks = self.blocks()
        members = np.split(np.arange(len(blocks)), np.flatnonzero(np.diff(blocks)) + 1)
        sites = np.zeros(len(members)) if self.sites is None else self.sites[[own[0] for own in members]]
        of_sites = (np.flatnonzero(sites == site) for site in np.unique(sites))
        drawn = [members[block] for own in of_sites for block in rng.choice(own, len(own))]
        table = self.on_rows(np.concatenate(drawn))
        return replace(table, places=table.places._replace(run=np.repeat(np.arange(len(drawn)), list(map(len, drawn)))))


def place_rows(
    frame: pd.DataFrame, sites: Any, time: Hashable | None, unit: Hashable | None, lags: Lags
) -> tuple[np.ndarray, Places]:
    """The order into which the rows must be put, and their places then. Without `time`, they are in order."""
    if lags != "auto":
        check_number('lags, unless it is "auto",', lags, 0, MOST_LAGS, whole=True)
    if time is not None and not lags and unit is None:
        raise InputError("A time is of use only with lags or subjects. Add --lags auto, or --unit.")
    for role, name in (("time", time), ("unit", unit)):
        if name is not None and list(frame.columns).count(name) != 1:
            raise unknown(f"{role} column", name, set(frame.columns) - {name})
    runs = np.zeros(len(frame), dtype=np.int64) if sites is None else pd.factorize(pd.Series(sites))[0] + 1
    if unit is not None:
        subjects = pd.factorize(frame[unit].astype(str).mask(frame[unit].isna()), sort=True)[0]
        if subjects.min() < 0:
            raise InputError(
                f"The unit {unit!r} is missing in {where(frame[unit], int(subjects.argmin()))}. Fill it in."
            )
        runs = runs * len(frame) + subjects
        if len(np.unique(runs)) == len(frame):
            raise InputError(f"Every row has a {unit!r} of its own, so there is nothing to group. Leave out --unit.")
    runs = np.unique(runs, return_inverse=True)[1]
    steps = steps_of(frame[time], runs) if time is not None and lags else pd.Series(runs).groupby(runs).cumcount()
    order = np.lexsort((steps, runs))
    return order, Places(runs, np.asarray(steps)).take(order)
