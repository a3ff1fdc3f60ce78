"""What PC and FCI share: their parameters, their tests and their two backends."""

import contextlib
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.protocol import ADDED, Context, kind_of
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number

TESTS = {"continuous": "fisherz", "categorical": "chisq", "mixed": "degen_gauss"}


@dataclass(frozen=True)
class Parameters:
    alpha: float
    backend: str
    # The most columns that a test is given. Without a limit, the work is exponential in a node's neighbours.
    max_depth: int | None = field(default=None, metadata=ADDED)

    # "rcot" is a kernel test on random features, which also finds curved dependence.
    continuous_test: str = field(default="fisherz", metadata=ADDED)

    def __post_init__(self) -> None:
        check_choice("continuous_test", self.continuous_test, ("fisherz", "rcot"))
        check_number("alpha", self.alpha, 0, 1)
        check_choice("backend", self.backend, ("andrey", "causal_learn"))
        if self.max_depth is not None:
            check_number("max_depth", self.max_depth, 0, whole=True)


def run_backend(
    algorithm: str,
    causal_learn: Callable[[np.ndarray, Parameters, str], np.ndarray],
    table: pd.DataFrame,
    parameters: Parameters,
    context: Context,
) -> Graph:
    """`causal_learn` returns that library's matrix of marks."""
    kind = kind_of(table)
    data = usable(table, full_rank=kind != "categorical")
    name = parameters.continuous_test if kind == "continuous" else TESTS[kind]
    if parameters.backend == "andrey":
        categorical = data.categorical if kind == "mixed" else None
        test: dict[str, Any] = {"alpha": parameters.alpha, "indep_test": name, "categorical": categorical}
        if kind == "categorical":
            from baselines.numerics import chi_square

            if table.nunique().max() <= chi_square.MOST_CATEGORIES:
                test["indep_test"] = chi_square.NAME
        return run_andrey(algorithm, data, context, max_depth=parameters.max_depth, **test)
    if kind == "mixed" or name == "rcot" or context.knowledge is not None:
        raise InputError("backend=causal_learn takes no mixed tables, knowledge or rcot. Use backend=andrey.")
    if len(data.kept) < 2:
        return data.from_edges([])
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        marks = causal_learn(data.matrix, parameters, name)
    return data.from_marks(np.select([marks == -1, marks == 1, marks == 2], [1, 2, 3]))
