"""Means with their intervals, and fitted exponents."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from experiments.config.vocabulary import METRICS


def growth_exponent(sizes: pd.Series, values: pd.Series) -> float | None:
    """The largest sizes only: fixed costs flatten the small ones."""
    points = sorted((size, value) for size, value in zip(sizes, values, strict=True) if value > 0)[-3:]
    if len(points) < 2:
        return None
    x, y = np.log(np.array(points, dtype=float)).T
    return float(np.polyfit(x, y, 1)[0])


def mean_and_interval(values: np.ndarray, one_table: bool = False) -> tuple[float, float]:
    """Half the width of Student's 95% interval; NaN where there is too little to tell.

    Repeats on `one_table` that all agree are one result, and no sign of precision.
    """
    values = values[~np.isnan(values)]
    if (count := len(values)) < 2 or (one_table and np.allclose(values, values[0], rtol=1e-9, atol=0)):
        return float(values[0]) if count else np.nan, np.nan
    mean = float(np.add.reduce(values)) / count
    deviations = values - mean
    return mean, _student_quantile(count - 1) * math.sqrt(deviations @ deviations / (count - 1) / count)


@cache
def _student_quantile(degrees: int) -> float:
    return float(stdtrit(degrees, 0.975))


class Estimate(NamedTuple):
    mean: float
    interval: float  # half the width of the 95% interval; NaN for one seed
    one_table: bool = False  # whether all seeds had the same table

    def text(self, metric: str, signed: bool = False) -> str:
        return self.written(METRICS[metric].format, signed)

    def written(self, write: Callable[[float], str], signed: bool = False) -> str:
        mean = f"+{write(self.mean)}" if signed and self.mean > 0 else write(self.mean)
        if np.isnan(self.interval) or (self.one_table and not float(write(self.interval))):
            return mean
        return f"{mean} ± {write(self.interval)}"


def estimate_of(values: Iterable[float], one_table: bool = False) -> Estimate:
    return Estimate(*mean_and_interval(np.array(list(values), dtype=float), one_table), one_table)


def jackknife_interval(without_each: np.ndarray) -> float:
    """Half the width of the 95% interval of a statistic, from its values without each seed in turn."""
    with np.errstate(invalid="ignore"):
        return (len(without_each) - 1) * mean_and_interval(without_each)[1]
