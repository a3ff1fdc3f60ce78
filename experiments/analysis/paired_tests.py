"""Methods on one case, compared seed by seed: a mean over other seeds is a mean over other graphs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.estimates import Estimate, estimate_of
from experiments.analysis.series import Series, case_of_rows
from experiments.analysis.timing import usual_hardware
from experiments.config.vocabulary import METRICS
from glide.metrics.table import FAIR_METRIC, Metric

BySeed = Mapping[int, float]
FAIR_METRICS = (FAIR_METRIC, "shd", "committed_precision", "markov_violations")  # each where those before it are blank


def paired_difference(first: BySeed, second: BySeed, one_table: bool = False) -> Estimate | None:
    """Over the seeds on which both have a value."""
    differences = _differences(first, second)
    return estimate_of(differences, one_table) if differences else None


def _differences(first: BySeed, second: BySeed) -> list[float]:
    return [first[seed] - second[seed] for seed in first if seed in second]


def competes(row: Any) -> bool:
    """Methods with extra information do not compete, and nor does the empty graph."""
    return not row.given and row.method != "empty"


@dataclass(frozen=True)
class CaseResults:
    metric: str
    rows: Sequence[Any]  # of the summary, all of one case

    @cached_property
    def values(self) -> dict[str, BySeed]:
        """By label, each method's values on its own seeds."""
        return {row.label: row.by_seed[self.metric] for row in self.rows if row.by_seed[self.metric]}

    @cached_property
    def one_table(self) -> bool:
        return any(row.one_table for row in self.rows)

    @cached_property
    def rivals(self) -> list[str]:
        """The labels that can be the best. A time or a memory from other hardware than most have cannot."""
        rows = [row for row in self.rows if competes(row) and row.label in self.values]
        usual = usual_hardware(row.hardware for row in rows)
        return [row.label for row in rows if not METRICS[self.metric].is_cost or row.hardware == usual]

    @property
    def has_unlike_hardware(self) -> bool:
        return len(self.rivals) < sum(competes(row) and row.label in self.values for row in self.rows)

    def estimate(self, label: str) -> Estimate:
        return estimate_of(self.values[label].values(), self.one_table)

    def text(self, label: str) -> str:
        """A metric such as SID is not defined for every graph, and a mean over fewer seeds says so."""
        count, ended = len(self.values[label]), next(row.seeds for row in self.rows if row.label == label)
        return self.estimate(label).text(self.metric) + (f" (over {count} of the seeds)" if count < ended else "")

    def never_compared(self, label: str, labels: Sequence[str]) -> list[str]:
        """Those of `labels` that share no seed with it."""
        return [other for other in labels if self.values[label].keys().isdisjoint(self.values[other])]

    def leader_among(self, labels: Sequence[str]) -> str | None:
        """The method whose worst paired difference to any other is the best, so that an easy seed wins nothing.

        Where all have the same seeds, that is the one with the best mean.
        """
        better = METRICS[self.metric].better
        if better is None:
            return None
        sign, behind = 1 if better == "lower" else -1, {}
        for label in labels:
            gaps = (_differences(self.values[label], self.values[other]) for other in labels if other != label)
            behind[label] = (
                max((sign * sum(gap) / len(gap) for gap in gaps if gap), default=0),
                -len(self.values[label]),
            )
        return min(behind, key=behind.__getitem__, default=None)

    def best_among(self, labels: Sequence[str]) -> str | None:
        """The leader, if it was compared with all the others."""
        leader = self.leader_among(labels)
        return None if leader is None or self.never_compared(leader, labels) else leader

    @cached_property
    def best(self) -> str | None:
        return self.best_among(self.rivals)

    def difference(self, label: str) -> Estimate | None:
        """The method's value less that of the best, on the seeds that the two share."""
        if self.best is None or label not in self.values:
            return None
        return paired_difference(self.values[label], self.values[self.best], self.one_table)

    @property
    def has_one_seed(self) -> bool:
        return self.best is not None and len(self.values[self.best]) == 1

    def not_clearly_behind(self) -> list[str]:
        """The other rivals whose paired difference to the best is not supported by its 95% interval."""

        def is_clear(label: str) -> bool:
            difference = self.difference(label)
            if difference is None or self.best is None:
                return False
            # Repeats on one table that all agree leave no doubt about that table.
            is_settled = self.one_table and len(self.values[label].keys() & self.values[self.best].keys()) > 1
            return abs(difference.mean) > (np.nan_to_num(difference.interval) if is_settled else difference.interval)

        return [label for label in self.rivals if label != self.best and not is_clear(label)]

    def is_near_best(self, label: str) -> bool:
        """Whether it competes, and is close to the best and not clearly worse. With one seed, only a tie counts."""
        difference, metric = self.difference(label), METRICS[self.metric]
        if difference is None or self.best is None or label not in self.rivals or self.has_unlike_hardware:
            return False
        best, gap = self.estimate(self.best).mean, abs(difference.mean)
        is_tie = metric.format(best + difference.mean) == metric.format(best)
        return is_tie or gap <= difference.interval and gap <= _closeness(metric, best)


def _closeness(metric: Metric, best: float) -> float:
    """A tenth of the best, but at least 1 for a count. For a share it is a twentieth of the range."""
    return metric.most / 20 if metric.most else max(abs(best) / 10, 1 if metric.is_count and not metric.is_cost else 0)


def fair_metric(summary: pd.DataFrame) -> str:
    """The measure for verdicts. A truth with a cycle has no CPDAG, and one of tiers has no edges."""
    return next((metric for metric in FAIR_METRICS if summary[metric].notna().any()), FAIR_METRIC)


def results_by_case(summary: pd.DataFrame, series: Series, metric: str) -> list[CaseResults]:
    """One for each case of the series."""
    rows = list(zip(summary.itertuples(), case_of_rows(summary), strict=True))
    return [CaseResults(metric, [row for row, of_row in rows if of_row == case]) for case in series.cases]
