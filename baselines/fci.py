"""FCI (Spirtes 2001), which allows for hidden common causes."""

from functools import partial

import numpy as np

from baselines.adapters.constraint_based import Parameters, run_backend
from baselines.protocol import Method


def _causal_learn(matrix: np.ndarray, parameters: Parameters, test: str) -> np.ndarray:
    from causallearn.search.ConstraintBased.FCI import fci

    depth = -1 if parameters.max_depth is None else parameters.max_depth
    return fci(matrix, test, parameters.alpha, depth, show_progress=False)[0].graph


METHOD = Method(
    partial(run_backend, "fci", _causal_learn), "pag", Parameters, requires=("andrey",), takes_knowledge=True
)
