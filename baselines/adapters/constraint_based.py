"""What PC and FCI share: their parameters, their tests and their two backends."""

import contextlib
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.protocol import Context, kind_of
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number

_TESTS = {"continuous": "fisherz", "categorical": "chisq", "mixed": "degen_gauss"}


@dataclass(frozen=True)
class Parameters:
    alpha: float
    backend: str

    def __post_init__(self) -> None:
        check_number("alpha", self.alpha, 0, 1)
        check_choice("backend", self.backend, ("andrey", "causal_learn"))


def run_backend(
    algorithm: str,
    causal_learn: Callable[[np.ndarray, float, str], np.ndarray],
    table: pd.DataFrame,
    parameters: Parameters,
    context: Context,
) -> Graph:
    """`causal_learn` returns that library's matrix of marks."""
    kind = kind_of(table)
    data = usable(table, full_rank=kind != "categorical")
    if parameters.backend == "andrey":
        categorical = data.categorical if kind == "mixed" else None
        return run_andrey(
            algorithm, data, context, alpha=parameters.alpha, indep_test=_TESTS[kind], categorical=categorical
        )
    if kind == "mixed" or context.knowledge is not None:
        raise InputError("backend=causal_learn takes neither mixed tables nor knowledge. Use backend=andrey.")
    if len(data.kept) < 2:
        return data.from_edges([])
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        marks = causal_learn(data.matrix, parameters.alpha, _TESTS[kind])
    return data.from_marks(np.select([marks == -1, marks == 1, marks == 2], [1, 2, 3]))
