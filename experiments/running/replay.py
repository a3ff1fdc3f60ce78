"""How `verify` changes the table of a run that it fits again. A sweep changes nothing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from datagen.spec import Dataset

_ROUNDING = 1e-6  # what single precision loses in a sum of some hundred terms


@dataclass(frozen=True)
class Replay:
    perturbation: int = 0  # if it is not 0, it seeds changes of the size of rounding errors
    in_file_order: bool = False  # releases up to 0.4.0 did not shuffle the columns of a user's table

    def table_of(self, dataset: Dataset) -> pd.DataFrame:
        table = dataset.table
        if self.in_file_order:
            table = table[[name for name in dataset.truth.names if name in table]]
        return _perturbed(table, self.perturbation) if self.perturbation else table


def _perturbed(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Equal values stay equal and whole numbers stay whole, so that each column is read as it was."""
    rng, table = np.random.default_rng(seed), table.copy()
    for name, column in table.select_dtypes(float).items():
        values, places = np.unique(column.to_numpy(), return_inverse=True)
        if np.nanmax(np.abs(values - values.round()), initial=0) > 0:
            table[name] = (values * (1 + _ROUNDING * rng.standard_normal(len(values))))[places]
    return table
