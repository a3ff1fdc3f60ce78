"""A short text that tells whether two runs had the same table, also across processors."""

import zlib

import numpy as np
import pandas as pd

from datagen.spec import Dataset

# The non-linear mechanisms work in single precision, whose last digits depend on the processor.
_TOLERANCE = 1e-4
_VALUE_OF_A_GAP = 0.123


def fingerprint(dataset: Dataset) -> str:
    """A checksum of the names, the truth and the sites, and two weighted sums of all cells.

    A hash of the cells would change with their last digits. The order of the columns does not count.
    """
    table, names = dataset.table, [str(name) for name in dataset.truth.names]
    arrows = sorted((names[cause], names[effect]) for cause, effect in dataset.truth.arrows)
    sites = None if dataset.sites is None else np.asarray(dataset.sites).tolist()
    checksum = zlib.crc32(repr((len(table), sorted(names), arrows, sites)).encode())
    by_row, sums = np.cos(np.outer([2**0.5, 3**0.5], np.arange(len(table)))), np.zeros(2)
    for place, name in enumerate(sorted(table.columns, key=str)):
        # The inverse hyperbolic sine keeps the columns with huge values from drowning the others.
        values = np.nan_to_num(np.arcsinh(_numbers(table[name])), nan=_VALUE_OF_A_GAP)
        sums += (2 + np.cos(place)) * (by_row * values).sum(axis=1)
    first, second = sums / np.sqrt(table.size)
    return f"{checksum:08x}:{first:.5f}:{second:.5f}"


def _numbers(column: pd.Series) -> np.ndarray:
    return (column.cat.codes if isinstance(column.dtype, pd.CategoricalDtype) else column).to_numpy(float)


def same_table(first: str, second: str) -> bool:
    """For two fingerprints."""
    (checksum, *sums), (other_checksum, *other_sums) = first.split(":"), second.split(":")
    gaps = (abs(float(mine) - float(theirs)) for mine, theirs in zip(sums, other_sums, strict=True))
    return checksum == other_checksum and max(gaps) <= _TOLERANCE
