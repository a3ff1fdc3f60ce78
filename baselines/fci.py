"""FCI (Spirtes 2001), which allows for hidden common causes."""

from functools import partial

import numpy as np

from baselines.adapters.constraint_based import Parameters, run_backend
from baselines.protocol import Method


def _causal_learn(matrix: np.ndarray, alpha: float, test: str) -> np.ndarray:
    from causallearn.search.ConstraintBased.FCI import fci

    return fci(matrix, test, alpha, show_progress=False)[0].graph


METHOD = Method(partial(run_backend, "fci", _causal_learn), "pag", Parameters, requires=("andrey",))
