"""A table that has passed the input gate."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Column:
    """Numbers, or category codes in order of first appearance. Until gaps are filled, NaN or -1 marks them."""

    name: Hashable
    values: np.ndarray
    categorical: bool
    known_complete: bool = False  # spares a search for gaps
    numbers: np.ndarray | None = None  # the value of each category, if they are numbers or yes and no
    filled: np.ndarray | None = None  # marks the rows whose values stand in for missing ones
    labels: np.ndarray | None = None  # of each category, spelled the same way whatever the file

    def missing(self) -> np.ndarray:
        return self.values < 0 if self.categorical else np.isnan(self.values)

    def with_values(self, values: np.ndarray, filled: np.ndarray | None = None) -> "Column":
        """Codes are renumbered, since values may have gone or changed places."""
        numbers, labels = self.numbers, self.labels
        if self.categorical:
            codes, old_codes = pd.factorize(values)
            values = codes.astype(np.int16)
            numbers, labels = (None if of_code is None else of_code[old_codes] for of_code in (numbers, labels))
        return replace(self, values=values, known_complete=False, numbers=numbers, labels=labels, filled=filled)

    def to_series(self) -> np.ndarray | pd.Categorical:
        """With its gaps. Categories that are numbers keep them, in their order."""
        if not self.categorical:
            return self.values if self.filled is None else np.where(self.filled, np.nan, self.values)
        if not len(self.values):
            return pd.Categorical([])
        codes = self.values if self.filled is None else np.where(self.filled, -1, self.values)
        if self.numbers is None:
            return pd.Categorical.from_codes(codes, pd.Index([f"c{code}" for code in range(codes.max() + 1)]))
        return pd.Categorical(np.where(codes < 0, np.nan, self.numbers[codes]))


class SiteSummaries(NamedTuple):
    """The features are each column of numbers, and all but the first category of each other column."""

    rows: np.ndarray  # of each site
    means: np.ndarray  # (sites, features)
    covariances: np.ndarray  # (sites, features, features)
    first: np.ndarray  # column i has the features `first[i]:first[i + 1]`


@dataclass(frozen=True)
class Table:
    """Typed columns, and what was noticed in them. If it was made from `summaries`, the columns have no values."""

    columns: list[Column]
    sites: np.ndarray | None  # codes in order of first appearance
    constant: list[int]
    copy_of: dict[int, int]
    left_out: list[Hashable]
    notes: list[str]
    dummies: list[list[int]]  # groups of columns that together code one variable
    site_names: list[Hashable]  # of each code in `sites`
    has_dependent_rows: bool = False
    near_functions: list[int] = field(default_factory=list)  # the number columns, if most nearly fix each other
    shares: list[int] = field(default_factory=list)  # the columns that add up to the same total in every row
    summaries: SiteSummaries | None = None
    trust: float | None = None  # of the table that it is a resample of, since repeated rows would fail any check

    @property
    def names(self) -> list[Hashable]:
        return [column.name for column in self.columns]

    @property
    def rows(self) -> int:
        return int(self.summaries.rows.sum()) if self.summaries else len(self.columns[0].values)

    def types(self) -> dict[Hashable, str]:
        return {column.name: "categorical" if column.categorical else "continuous" for column in self.columns}

    def on_rows(self, rows: np.ndarray) -> "Table":
        """These rows, in this order. What was noticed in the whole table stays."""
        columns = [
            column.with_values(column.values[rows], None if column.filled is None else column.filled[rows])
            for column in self.columns
        ]
        return replace(self, columns=columns, sites=None if self.sites is None else self.sites[rows])

    def to_frame(self) -> pd.DataFrame:
        """Categorical columns have the `category` dtype, all others are floats. NaN marks a gap."""
        return pd.DataFrame({column.name: column.to_series() for column in self.columns})


def where(series: pd.Series, position: int) -> str:
    """Readers of files label each row with its place in the file."""
    unit, label = series.index.name, series.index[position]
    place = f" ({label})" if unit == "place" else f" ({unit} {label})" if unit in ("line", "sheet row") else ""
    return f"row {position + 1}{place}"
