"""How long runs will take: each method's stated cost, corrected by its runs that have ended."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import inf, log
from statistics import fmean

from datagen.spec import DataSpec
from experiments.plan import Run
from experiments.store import Record

_SECONDS_AROUND_A_FIT = 0.2  # reading the data, scoring the graph and storing the record


class Forecast:
    def __init__(self) -> None:
        self._measured: dict[tuple[str, str], dict[DataSpec, list[float]]] = defaultdict(dict)
        self._rough: dict[tuple[tuple[str, str], DataSpec], float] = {}
        self._estimates: dict[tuple[str, str], dict[DataSpec, float]] = defaultdict(dict)

    def learn(self, run: Run, record: Record) -> None:
        seconds = record["limits"]["seconds"] if record["status"] == "timeout" else record["seconds"]
        if seconds is not None:
            self._measured[run.method.variant].setdefault(run.data, []).append(seconds)
            self._rough[run.method.variant, run.data] = max(run.rough_seconds, 1e-6)
            self._estimates.pop(run.method.variant, None)

    def seconds(self, run: Run) -> float:
        estimates = self._estimates[run.method.variant]
        if run.data not in estimates:
            estimates[run.data] = self._estimate(run)
        return min(estimates[run.data], run.limits.seconds or inf) + _SECONDS_AROUND_A_FIT

    def _estimate(self, run: Run) -> float:
        """The time of the most similar case that has ended, scaled as the stated cost says."""
        variant, rough = run.method.variant, max(run.rough_seconds, 1e-6)
        if not self._measured[variant]:
            return rough

        def unlikeness(case: DataSpec) -> float:
            other_kind = (case.dataset != run.data.dataset) + (case.mechanism != run.data.mechanism)
            other_kind += case.recording != run.data.recording
            return other_kind + abs(log(rough / self._rough[variant, case])) + 0.01 * (case != run.data)

        nearest = min(self._measured[variant], key=unlikeness)
        return fmean(self._measured[variant][nearest]) * rough / self._rough[variant, nearest]

    def wait(self, runs: Iterable[Run], workers: int, elapsed: Mapping[str, float] | None = None) -> float:
        """Seconds until that many workers have done these runs. No number of workers shortens one fit.

        `elapsed` has the seconds of the fits that are under way. One that is overdue is given a quarter as long again.
        """
        each = []
        for run in runs:
            spent = (elapsed or {}).get(run.key, 0.0)
            each.append(max(self.seconds(run), min(1.25 * spent, run.limits.seconds or inf)) - spent)
        return max(sum(each) / workers, max(each, default=0.0))


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            count = seconds / length
            return f"{count:.1f} {unit}" if count < 10 and unit != "min" else f"{count:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
