"""How long runs will take: by the reference's times or a method's stated cost, corrected by the runs that end."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heapreplace
from math import inf, log
from statistics import fmean, median

from datagen.spec import DataSpec
from experiments.running.plan import Run, rough_seconds
from experiments.store.folder import Store, latest_first, reference_folder
from experiments.store.packs import Where
from experiments.store.record import GRAPH_FIELDS, Outcome, Record

# Reading the data, scoring the graph and storing the record; and making a data set, for each of its cells.
_SECONDS_AROUND_A_FIT, _SECONDS_FOR_A_CELL = 0.2, 2.5e-7
_FEWEST_SECONDS_TO_COMPARE = 0.5  # a shorter fit says little about the speed of a machine
_NOT_ABOUT_TIME = ("metrics", "statistics", "fingerprint", *GRAPH_FIELDS)

Times = dict[tuple[str, str], dict[DataSpec, list[float]]]  # by a method's variant and the case


class Forecast:
    def __init__(self) -> None:
        self._measured: Times = defaultdict(dict)
        self._of_reference: Times = defaultdict(dict)
        self._slowness = 1.0  # of this machine against the reference's
        self._estimates: dict[tuple[str, str], dict[DataSpec, float]] = defaultdict(dict)

    def start_from_reference(self, runs: Iterable[Run]) -> None:
        """A method with other parameters than the reference's gets the times of that method at its defaults."""
        methods = {run.method.variant: run.method for run in runs if run.method.implementation}
        wanted = {(method.name, method.version) for method in methods.values() if not method.states_its_cost}
        stored: dict[tuple[str, str], dict[str, Record]] = defaultdict(dict)
        where = Where(("method",), lambda method: (method["name"], method["version"]) in wanted)
        packed = Store(reference_folder()).packed([], _NOT_ABOUT_TIME, where) if wanted else []
        for record in reversed(latest_first(packed)):  # of a run that several experiments fitted, the later time counts
            stored[record.method.name, record.method.version][record.key] = record
        for variant, method in methods.items():
            records = stored[method.name, method.version].values()
            alike = [record for record in records if record.method.parameters == method.parameters]
            for record in alike or [record for record in records if not record.method.changed]:
                self._of_reference[variant].setdefault(record.data, []).append(_seconds_of(record) or 0)

    def learn(self, run: Run, record: Outcome) -> None:
        if (seconds := _seconds_of(record)) is None:
            return
        self._measured[run.method.variant].setdefault(run.data, []).append(seconds)
        self._estimates.pop(run.method.variant, None)
        if run.data in self._of_reference[run.method.variant]:
            self._slowness = 0.0  # to be measured again
            self._estimates.clear()

    def seconds(self, run: Run) -> float:
        fits = 1 if run.data.has_truth else 2  # two halves take about as long as the whole
        return fits * min(self._unlimited(run), run.limits.seconds or inf) + _SECONDS_AROUND_A_FIT

    def _unlimited(self, run: Run) -> float:
        estimates = self._estimates[run.method.variant]
        if run.data not in estimates:
            estimates[run.data] = self._estimate(run)
        return estimates[run.data]

    def _estimate(self, run: Run) -> float:
        """The time of the most similar case that has one, scaled as the stated cost says."""
        rough, of_reference = max(run.rough_seconds, 1e-6), self._of_reference[run.method.variant]
        known = {case: fmean(times) * self._machine_slowness() for case, times in of_reference.items()}
        known |= {case: fmean(times) for case, times in self._measured[run.method.variant].items()}
        if not known:
            return rough

        def growth(case: DataSpec) -> float:
            return rough / max(rough_seconds(run.method, case), 1e-6)

        def unlikeness(case: DataSpec) -> float:
            other_kind = (case.dataset != run.data.dataset) + (case.mechanism != run.data.mechanism)
            other_kind += (case.recording != run.data.recording) + (case.violation != run.data.violation)
            return other_kind + abs(log(growth(case))) + 0.01 * (case != run.data)

        nearest = min(known, key=unlikeness)
        return known[nearest] * growth(nearest)

    def _machine_slowness(self) -> float:
        if not self._slowness:
            pairs = (
                (fmean(times), fmean(self._of_reference[variant].get(case, [0])))
                for variant, cases in self._measured.items()
                for case, times in cases.items()
            )
            ratios = [here / there for here, there in pairs if min(here, there) > _FEWEST_SECONDS_TO_COMPARE]
            self._slowness = median(ratios or [1.0])
        return self._slowness

    def unskipped(self, runs: Iterable[Run]) -> list[Run]:
        """Without those that will be skipped, since an earlier one of these is expected to time out."""
        kept: list[Run] = []
        timeouts: dict[tuple[str, str], list[Run]] = defaultdict(list)
        for run in runs:
            if not any(map(run.is_skipped_after, timeouts[run.method.variant])):
                kept.append(run)
                if run.limits.skip_after_timeout and self._unlimited(run) >= (run.limits.seconds or inf):
                    timeouts[run.method.variant].append(run)
        return kept

    def wait(self, runs: Iterable[Run], workers: int, elapsed: Mapping[str, float] | None = None) -> float:
        """Seconds until that many workers have done these runs, each taking the next one when it is free.

        `elapsed` has the seconds of the fits that are under way. One that is overdue is given a quarter as long again.
        """
        ends, made, elapsed = [0.0] * workers, set(), elapsed or {}
        for run in self.unskipped(sorted(runs, key=lambda run: run.key not in elapsed)):
            spent = elapsed.get(run.key, 0.0)
            seconds = max(self.seconds(run), min(1.25 * spent, run.limits.seconds or inf)) - spent
            if run.dataset not in made and not run.method.study and not spent:
                made.add(run.dataset)
                seconds += _SECONDS_FOR_A_CELL * run.size[0] * run.data.rows
            heapreplace(ends, ends[0] + seconds)
        return max(ends)


def _seconds_of(record: Outcome) -> float | None:
    return record.limits.seconds if record.status == "timeout" else record.seconds


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            count = seconds / length
            return f"{count:.1f} {unit}" if count < 10 and unit != "min" else f"{count:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
