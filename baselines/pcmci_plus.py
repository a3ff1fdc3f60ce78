"""PCMCI+ (Runge 2020): PC for time series, with edges within a step and at lags. It is not in the paper."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.adapters.series import WithLags, over_all_lags
from baselines.protocol import Context, Method
from glide.errors import InputError
from glide.graph import DIRECTED, Graph, edges_of_marks
from glide.runtime.checks import check_number

_ARROWHEAD = 2


@dataclass(frozen=True)
class Parameters(WithLags):
    alpha: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("alpha", self.alpha, 0, 1)


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    import andrey
    from andrey.core.score import CopiedColumnsError

    data = usable(table, full_rank=True)
    if len(data.kept) < 2:
        return over_all_lags(data, [])
    parameters.check_rows(data, (2 * parameters.lags + 1) * (len(data.kept) + 1))  # its tests look twice as far back
    with andrey.config(backend="numpy", num_workers=context.threads), warnings.catch_warnings(action="ignore"):
        try:
            found = andrey.pcmciplus(data.matrix, tau_max=parameters.lags, pc_alpha=parameters.alpha).structure
        except CopiedColumnsError:
            raise InputError(
                "PCMCI+ cannot take a column that repeats itself or another a few rows later, as a counter or a lagged "
                "copy does. Drop that column."
            ) from None
    within = list(edges_of_marks(found.lag(0).to_numpy()))
    edges = [(i, j, 0) for i, j, _ in within]
    for lag in range(1, parameters.lags + 1):
        edges += [(i, j, lag) for i, j in np.argwhere(found.lag(lag).to_numpy().T == _ARROWHEAD).tolist()]
    return over_all_lags(data, edges, [(i, j) for i, j, marks in within if marks != DIRECTED])


METHOD = Method(fit, "cpdag", Parameters, data=("continuous",), requires=("andrey",), takes_lags=True)
