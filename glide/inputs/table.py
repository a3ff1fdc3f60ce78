"""A table that has passed the input gate."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Column:
    """Numbers, or category codes in order of first appearance. Until gaps are filled, NaN or -1 marks them."""

    name: Hashable
    values: np.ndarray
    categorical: bool
    known_complete: bool = False  # spares a search for gaps

    def missing(self) -> np.ndarray:
        return self.values < 0 if self.categorical else np.isnan(self.values)

    def with_values(self, values: np.ndarray) -> "Column":
        """Codes are renumbered, since values may have gone or changed places."""
        if self.categorical:
            values = pd.factorize(values)[0].astype(np.int16)
        return Column(self.name, values, self.categorical)


@dataclass(frozen=True)
class CleanTable:
    columns: list[Column]
    sites: np.ndarray | None  # codes in order of first appearance
    constant: list[int]
    copy_of: dict[int, int]
    left_out: list[Hashable]
    notes: list[str]

    @property
    def names(self) -> list[Hashable]:
        return [column.name for column in self.columns]

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)

    def types(self) -> dict[Hashable, str]:
        return {column.name: "categorical" if column.categorical else "continuous" for column in self.columns}

    def to_frame(self) -> pd.DataFrame:
        """Categorical columns have the `category` dtype, all others are floats."""
        return pd.DataFrame({c.name: pd.Categorical(c.values) if c.categorical else c.values for c in self.columns})
