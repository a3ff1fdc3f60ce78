"""CD-NOD (Huang, Zhang, Zhang, Ramsey, Sanchez-Romero, Glymour and Schölkopf 2020): PC with the site as a cause."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.protocol import Context, Method, kind_of
from glide.graph import Graph
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class Parameters:
    alpha: float
    max_depth: int | None  # the most columns that a test is given

    def __post_init__(self) -> None:
        check_number("alpha", self.alpha, 0, 1)
        if self.max_depth is not None:
            check_number("max_depth", self.max_depth, 0, whole=True)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    """The library's default test reads the site as a number, and misses most shifts. These read it as a category."""
    is_categorical = kind_of(table) == "categorical"
    data = usable(table, full_rank=not is_categorical)
    test = {"indep_test": "chisq"} if is_categorical else {"indep_test": "degen_gauss", "categorical": data.categorical}
    sites = np.zeros(len(table)) if context.sites is None else context.sites
    return run_andrey(
        "cdnod", data, context, None, domain_index=sites, alpha=parameters.alpha, max_depth=parameters.max_depth, **test
    )


METHOD = Method(fit, "cpdag", Parameters, requires=("andrey",), takes_knowledge=True, takes_sites=True)
