"""Numbers from the statistics that the studies store."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from datagen.spec import DataSpec
from experiments.analysis.series import case_of_rows


def statistics_by_case(runs: pd.DataFrame) -> dict[DataSpec, list[dict]]:
    """What a study found for each seed of each case."""
    found: dict[DataSpec, list[dict]] = {}
    for case, statistics in zip(case_of_rows(runs), runs["statistics"], strict=True):
        found.setdefault(case, []).append(statistics)
    return found


Statistics = dict[str, Any]  # what a study found on one seed


def sets_of_each_node(seeds: Sequence[Statistics], key: str) -> np.ndarray:
    """The number of plausible sets, for all nodes of all these graphs."""
    return np.concatenate([np.repeat(*np.array(of_seed[key]).T) for of_seed in seeds])


def spread_over_bases(shd: list[int], distinct_bases: int) -> list[float]:
    """The number of bases, the mean SHD, and its standard deviation and range in percent of that."""
    mean = float(np.mean(shd))
    percent = 100 / mean if mean else 0.0
    return [distinct_bases, mean, percent * float(np.std(shd, ddof=1)), percent * (max(shd) - min(shd))]
