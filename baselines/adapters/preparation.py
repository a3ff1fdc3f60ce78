"""Changes to a table that a method needs or asks for. They count towards its time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from baselines.protocol import ALL_DATA, Context, Method
from glide.graph import Graph
from glide.table.missing import fill
from glide.table.table import Column


def filled(table: pd.DataFrame) -> pd.DataFrame:
    """Each gap gets the value of a row that a regression on the other columns finds similar."""
    gaps = {place: missing for place, missing in enumerate(table.isna().to_numpy().T) if missing.any()}
    if not gaps:
        return table
    columns = [
        Column(name, series.cat.codes.to_numpy(np.int16), True)
        if isinstance(series.dtype, pd.CategoricalDtype)
        else Column(name, series.to_numpy(float), False)
        for name, series in table.items()
    ]
    complete = {}
    for values, (name, series) in zip(fill(columns, gaps), table.items(), strict=True):
        is_category = isinstance(series.dtype, pd.CategoricalDtype)
        complete[name] = pd.Categorical.from_codes(values, dtype=series.dtype) if is_category else values
    return pd.DataFrame(complete)


def normal_scores(table: pd.DataFrame) -> pd.DataFrame:
    """Each value's rank as a quantile of the normal distribution. Ties share one; categories count by their codes."""
    numbers = {
        name: series.cat.codes.where(series.notna()) if isinstance(series.dtype, pd.CategoricalDtype) else series
        for name, series in table.items()
    }
    ranks = pd.DataFrame(numbers).rank()
    return ndtri(ranks / (ranks.count() + 1))


def prepared(method: Method, on_normal_scores: bool) -> Method:
    """The same method for any table that the harness has. Scores come before filling, whose regressions they help."""
    steps: list[Callable[[pd.DataFrame], pd.DataFrame]] = [normal_scores] if on_normal_scores else []
    if not method.takes_gaps:
        steps.append(filled)

    def fit(table: pd.DataFrame, parameters: Any, context: Context) -> Graph:
        for step in steps:
            table = step(table)
        return method.fit(table, parameters, context)

    return replace(method, fit=fit, data=ALL_DATA if on_normal_scores else method.data)
