"""Methods on one case, compared seed by seed: a mean over other seeds is a mean over other graphs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from experiments.metrics.table import FAIR_METRIC, METRICS
from experiments.report.frames import mean_and_interval

BySeed = Mapping[int, float]


class Estimate(NamedTuple):
    mean: float
    interval: float  # half the width of the 95% interval; NaN for one seed

    def text(self, metric: str, signed: bool = False) -> str:
        write = METRICS[metric].format
        mean = f"+{write(self.mean)}" if signed and self.mean > 0 else write(self.mean)
        return mean if np.isnan(self.interval) else f"{mean} ± {write(self.interval)}"


def paired_difference(first: BySeed, second: BySeed, seeds: Iterable[int]) -> Estimate | None:
    """Over those of the seeds on which both have a value."""
    differences = [first[seed] - second[seed] for seed in seeds if seed in first and seed in second]
    return Estimate(*mean_and_interval(np.array(differences))) if differences else None


def competes(row: Any) -> bool:
    """Methods with extra information do not compete, and nor does the empty graph."""
    return not row.given and row.method != "empty"


@dataclass(frozen=True)
class Contest:
    metric: str
    rows: Sequence[Any]  # of the summary, all of one case

    @cached_property
    def seeds(self) -> list[int]:
        """Those on which all methods ended well, of the methods that have this metric at all."""
        ended = [row.ended for row in self.rows if row.by_seed[self.metric]]
        return sorted(set.intersection(*ended)) if ended else []

    @cached_property
    def values(self) -> dict[str, BySeed]:
        """By label: on the shared seeds or, if there are none, on the method's own."""
        values: dict[str, BySeed] = {}
        for row in self.rows:
            by_seed = row.by_seed[self.metric]
            if kept := {seed: by_seed[seed] for seed in self.seeds or by_seed if seed in by_seed}:
                values[row.label] = kept
        return values

    def estimate(self, label: str) -> Estimate:
        return Estimate(*mean_and_interval(np.array(list(self.values[label].values()))))

    def text(self, label: str) -> str:
        """A metric such as SID is not defined for every graph, and a mean over fewer seeds says so."""
        count = len(self.values[label])
        return self.estimate(label).text(self.metric) + f" (over {count} of the seeds)" * (count < len(self.seeds))

    def best_among(self, labels: Sequence[str]) -> str | None:
        better = METRICS[self.metric].better
        if better is None or not self.seeds:
            return None
        choose = min if better == "lower" else max
        return choose(
            filter(self.values.__contains__, labels), key=lambda label: self.estimate(label).mean, default=None
        )

    @cached_property
    def best(self) -> str | None:
        return self.best_among([row.label for row in self.rows if competes(row)])

    def difference(self, label: str) -> Estimate | None:
        """The method's value less that of the best."""
        if self.best is None or label not in self.values:
            return None
        return paired_difference(self.values[label], self.values[self.best], self.seeds)

    def is_near_best(self, label: str) -> bool:
        """Whether it is not clearly worse. One seed gives no interval, so there only a tie counts."""
        difference, write = self.difference(label), METRICS[self.metric].format
        if difference is None or self.best is None:
            return False
        is_tie = write(self.estimate(label).mean) == write(self.estimate(self.best).mean)
        return is_tie or abs(difference.mean) <= difference.interval


def fair_metric(summary: pd.DataFrame) -> str:
    """The measure for verdicts. A truth with a cycle has no CPDAG, and one of tiers has no edges."""
    choices = (FAIR_METRIC, "shd", "committed_precision")
    return next((metric for metric in choices if summary[metric].notna().any()), FAIR_METRIC)
