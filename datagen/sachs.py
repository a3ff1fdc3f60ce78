"""The flow cytometry measurements of Sachs, Perez, Pe'er, Lauffenburger and Nolan (Science, 2005)."""

import numpy as np
import pandas as pd

from datagen.networks import package_folder

# Nine experimental conditions, in the file's order; the first is observational.
CONDITION_ROWS = (853, 902, 911, 723, 810, 799, 848, 913, 707)
_BNLEARN_NAMES = {"praf": "Raf", "pmek": "Mek", "plcg": "Plcg", "p44/42": "Erk", "pakts473": "Akt", "pjnk": "Jnk"}


def measurements(rows: int) -> tuple[pd.DataFrame, np.ndarray]:
    """The first `rows` rows under the names of bnlearn's Sachs network, and the condition of each."""
    table = pd.read_csv(package_folder("cdt") / "data" / "resources" / "cyto_full_data.csv", nrows=rows)
    return table.rename(columns=_BNLEARN_NAMES), np.repeat(np.arange(len(CONDITION_ROWS)), CONDITION_ROWS)[:rows]
