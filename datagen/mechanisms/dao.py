"""Linear Gaussian data from DaO (Andrews and Kummerfeld 2024), a simulator that is not ours.

It draws uniformly from all correlation matrices that the DAG allows, so effects range from very weak to nearly exact.
"""

import numpy as np

from datagen.mechanisms.noises import Rng
from datagen.spec import DataSpec
from glide.graph import Graph


def sample(dag: Graph, spec: DataSpec, site_of_row: np.ndarray, rng: Rng) -> np.ndarray:
    import daosim

    _, weights, variances = daosim.corr(dag.adjacency().T.astype(np.uint8), rng=rng)  # there a column causes a row
    return daosim.simulate(weights, variances, len(site_of_row), rng=rng).T
