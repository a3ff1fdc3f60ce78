"""PC-stable (Spirtes and Glymour 1991; Colombo and Maathuis 2014)."""

import inspect
from functools import partial

import numpy as np

from baselines.adapters.constraint_based import Parameters, run_backend
from baselines.adapters.site_nodes import with_site_nodes
from baselines.protocol import Method
from glide.errors import InputError


def _causal_learn(matrix: np.ndarray, parameters: Parameters, test: str) -> np.ndarray:
    from causallearn.search.ConstraintBased.PC import pc

    if parameters.max_depth is not None and "max_k" not in inspect.signature(pc).parameters:
        raise InputError("This causal-learn would ignore max_depth. Upgrade it: pip install 'causal-learn>=0.1.4.8'.")
    return pc(matrix, parameters.alpha, test, stable=True, max_k=parameters.max_depth, show_progress=False).G.graph


METHOD = Method(
    with_site_nodes(partial(run_backend, "pc", _causal_learn)),
    "cpdag",
    Parameters,
    requires=("andrey",),
    takes_knowledge=True,
)
