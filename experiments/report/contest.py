"""Methods on one case, compared seed by seed: a mean over other seeds is a mean over other graphs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from experiments.metrics.table import METRICS
from experiments.report.frames import mean_and_interval

BySeed = Mapping[int, float]


class Estimate(NamedTuple):
    mean: float
    interval: float  # half the width of the 95% interval; NaN for one seed

    def text(self, metric: str, signed: bool = False) -> str:
        write = METRICS[metric].format
        mean = f"+{write(self.mean)}" if signed and self.mean > 0 else write(self.mean)
        return mean if np.isnan(self.interval) else f"{mean} ± {write(self.interval)}"


def paired_difference(first: BySeed, second: BySeed, seeds: Sequence[int]) -> Estimate:
    return Estimate(*mean_and_interval(np.array([first[seed] - second[seed] for seed in seeds])))


def competes(row: Any) -> bool:
    """Methods with extra information do not compete, and nor does the empty graph."""
    return not row.given and row.method != "empty"


@dataclass(frozen=True)
class Contest:
    metric: str
    rows: Sequence[Any]  # of the summary, all of one case

    @cached_property
    def values(self) -> dict[str, BySeed]:
        """By label, for the methods that have any."""
        return {row.label: row.by_seed[self.metric] for row in self.rows if row.by_seed[self.metric]}

    @cached_property
    def seeds(self) -> list[int]:
        """Those that all methods share."""
        return sorted(set.intersection(*map(set, self.values.values()))) if self.values else []

    def estimate(self, label: str) -> Estimate:
        """Over the shared seeds or, if there are none, over the method's own."""
        values = self.values[label]
        return Estimate(*mean_and_interval(np.array([values[seed] for seed in self.seeds or values])))

    def best_among(self, labels: Sequence[str]) -> str | None:
        better = METRICS[self.metric].better
        if better is None or not self.seeds:
            return None
        choose = min if better == "lower" else max
        return choose(filter(self.values.__contains__, labels), key=lambda own: self.estimate(own).mean, default=None)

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
