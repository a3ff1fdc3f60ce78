"""How badly each run did, in the one number by which methods are ranked and tuned."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from experiments.analysis.frames import CASE
from experiments.analysis.paired_tests import fair_metric
from experiments.config.tuning import SUITE
from experiments.config.vocabulary import METRICS

# The tracks of the suite that CPDAG SHD does not suit. The directions of a real system's edges are debatable, and
# interventions decide directions that no CPDAG has.
METRIC_OF_TRACK = {"measured": "wrong_pairs", "interventions": "icpdag_shd"}


def was_tried(runs: pd.DataFrame) -> pd.Series:
    """A run that was skipped after a timeout counts as one. One on data that the method does not take does not."""
    return (runs["status"] != "skipped") | runs["reason"].astype(str).str.startswith("timed out")


def usual_metric(of_case: pd.DataFrame) -> str:
    of_track = of_case["experiment"].iloc[0] == SUITE and METRIC_OF_TRACK.get(of_case["track"].iloc[0])
    return of_track if of_track and of_case[of_track].notna().any() else fair_metric(of_case)


def ranked_metric(of_case: pd.DataFrame) -> str:
    """That which the user has asked to rank by, or else the measure that is fair to the case."""
    asked = of_case["rank_by"].iloc[0]
    return asked if asked in METRICS and METRICS[asked].better else usual_metric(of_case)


def metrics_ranked_by(runs: pd.DataFrame) -> list[str]:
    """The commonest first."""
    by_case = runs[runs["status"] == "ok"].groupby(CASE, sort=False)
    return [metric for metric, _ in Counter(ranked_metric(of_case) for _, of_case in by_case).most_common()]


def losses_of(runs: pd.DataFrame, metric_of: Callable[[pd.DataFrame], str] = usual_metric) -> pd.Series:
    """Lower is better, so a metric of which more is better is negated. A failure loses to every run that ended."""
    losses = pd.Series(np.inf, runs.index)
    for _, of_case in runs[runs["status"] == "ok"].groupby(CASE, sort=False):
        metric = METRICS[name := metric_of(of_case)]
        values = of_case[name].astype(float)
        if metric.better == "higher":  # a share is blank if the method claimed nothing, so nothing of it is right
            values = -(values.fillna(0) if metric.most else values)
        losses[of_case.index] = values.fillna(np.inf)
    return losses
