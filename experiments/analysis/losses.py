"""How badly each run did, in the one number by which methods are ranked and tuned."""

import numpy as np
import pandas as pd

from experiments.analysis.frames import CASE
from experiments.analysis.paired_tests import fair_metric
from glide.metrics.table import METRICS


def was_tried(runs: pd.DataFrame) -> pd.Series:
    """A run that was skipped after a timeout counts as one. One on data that the method does not take does not."""
    return (runs["status"] != "skipped") | runs["reason"].astype(str).str.startswith("timed out")


def losses_of(runs: pd.DataFrame) -> pd.Series:
    """Lower is better, by the measure that is fair to the run's case. A failure loses to every run that ended."""
    losses = pd.Series(np.inf, runs.index)
    for _, of_case in runs[runs["status"] == "ok"].groupby(CASE, sort=False):
        metric = fair_metric(of_case)
        values = of_case[metric].astype(float)
        # A share is blank if the method claimed nothing, and then nothing of it is right.
        losses[of_case.index] = values.fillna(np.inf) if METRICS[metric].better == "lower" else 1 - values.fillna(0)
    return losses
