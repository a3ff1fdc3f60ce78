"""`glide-bench verify`: do stored runs give the same graphs and metrics when they are fitted again?"""

import random
import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from experiments.checking.differences import Pair, Verdict, data_difference, inconsistency, judged
from experiments.checking.refitting import Access, CannotRefitError, Rebuilder, finished_runs, refit
from experiments.output.console import note
from experiments.running.forecast import duration
from experiments.store.folder import Store
from experiments.store.metric_values import values_in
from experiments.store.reading import run_text
from experiments.store.record import Record
from glide.errors import InputError

_QUICK_SECONDS = 5  # of a fit that a sample prefers
_FEWEST_NODES = 10  # on fewer, a change to a method seldom shows
_LONGEST_BY_DEFAULT = 600  # seconds of fits. Beyond that, all runs are fitted only if that is asked for
_RUNS_OF_A_METHOD = 2  # in the sample that is then taken
_REASONS_NAMED = 5


class Request(NamedTuple):
    sample: int | None = None
    is_all: bool = False
    seed: int | None = None
    experiments: Sequence[str] = ()
    methods: Sequence[str] = ()
    n_jobs: int = -1
    access: Access = Access()


LeftOut = dict[str, list[Record]]  # the runs that cannot be fitted again, by the reason


def verify(folder: Path, request: Request) -> int:
    """Prints what differs and the verdict, and returns the exit code."""
    damaged, rebuilder = list[Path](), Rebuilder(folder, request.access)
    records = finished_runs(folder, request.experiments, request.methods, damaged)
    Store(folder).plans(damaged)
    values_in([folder], damaged)
    for path in damaged:
        print(f"Damaged: {path}")
    pairs, left_out = refittable(rebuilder, records)
    note_left_out(left_out)
    chosen = _chosen(pairs, request)
    # What cannot be fitted again is still checked against itself and its table, unless only a sample is checked.
    unfitted = [record for alike in left_out.values() for record in alike] if len(chosen) == len(pairs) else []
    of_data = _runs_of_data(rebuilder, unfitted)
    if chosen:
        seconds = sum(pair.stored.seconds or 0 for pair in chosen)
        note(f"Fitting {len(chosen)} of {len(pairs)} runs again. Their stored fits took {duration(seconds)}.")
    fresh = refit([pair.run for pair in (*chosen, *of_data)], request.n_jobs) if chosen or of_data else {}
    verdicts = judged(chosen, fresh, request.n_jobs)
    faults = [(record, fault) for record in unfitted if (fault := inconsistency(record))]
    faults += [(stored, fault) for run, stored in of_data if (fault := data_difference(stored, fresh.get(run.key)))]
    for pair, (verdict, why) in zip(chosen, verdicts, strict=True):
        if verdict is not Verdict.SAME:
            print(f"{verdict.value}: {run_text(pair.stored)}. {why}")
    for record, fault in faults:
        print(f"{Verdict.DIFFERENT.value}: {run_text(record)}. {fault}")
    counts = Counter(verdict for verdict, _ in verdicts)
    has_failed = bool(counts[Verdict.DIFFERENT] or faults or damaged)
    if not has_failed and counts[Verdict.UNCHECKED] == len(chosen):
        raise InputError("No stored run can be fitted again here, so no graph is verified.")
    print(_verdict(chosen, counts, sum(map(len, left_out.values())), len(damaged)))
    return int(has_failed)


def refittable(rebuilder: Rebuilder, records: Sequence[Record]) -> tuple[list[Pair], LeftOut]:
    pairs, left_out = [], defaultdict(list)
    for record in records:
        try:
            pairs.append(Pair(rebuilder.run_of(record), record))
        except CannotRefitError as error:
            left_out[str(error)].append(record)
    return pairs, left_out


def note_left_out(left_out: LeftOut) -> None:
    """The commonest reasons are named."""
    reasons = sorted(left_out, key=lambda reason: ("--run-code" not in reason, -len(left_out[reason])))
    for reason in reasons[:_REASONS_NAMED]:
        note(f"{len(left_out[reason])} runs cannot be fitted again: {reason}.")
    if others := [record for reason in reasons[_REASONS_NAMED:] for record in left_out[reason]]:
        names = textwrap.shorten(", ".join(sorted({record.method.name for record in others})), 200, placeholder=" …")
        note(f"The same holds for {len(others)} more, of {names}. --method NAME gives the reasons for one method.")


def _runs_of_data(rebuilder: Rebuilder, records: Sequence[Record]) -> list[Pair]:
    """For the runs of a user's methods, whose code need not run for their tables to be checked."""
    pairs = []
    for record in records:
        with suppress(CannotRefitError):
            if record.truth is not None and not record.method.implementation:
                pairs.append(Pair(rebuilder.run_of_data(record), record))
    return pairs


def _chosen(pairs: list[Pair], request: Request) -> list[Pair]:
    if request.sample is not None:
        return sample_of(pairs, request.sample, request.seed or 0)
    if request.is_all or sum(pair.stored.seconds or 0 for pair in pairs) <= _LONGEST_BY_DEFAULT:
        if request.seed is not None:
            raise InputError("--seed chooses a sample, and all of these runs are fitted. Add --sample N.")
        return pairs
    note("All runs would take long, so this is a sample of every method. --sample N sets its size, and --all fits all.")
    return sample_of(pairs, _RUNS_OF_A_METHOD * len({pair.run.method.name for pair in pairs}), request.seed or 0)


def sample_of(pairs: Sequence[Pair], size: int, seed: int) -> list[Pair]:
    """The methods take turns, and within a method so do the kinds of data. Quick fits come before slow ones."""

    def in_turns(some: Sequence[Pair], kind: str) -> list[list[Pair]]:
        groups = defaultdict(list)
        for pair in some:
            data = pair.run.data
            groups[pair.run.method.name if kind == "method" else (data.mechanism, data.recording)].append(pair)
        return list(groups.values())

    def dealt(groups: list[list[Pair]]) -> list[Pair]:
        return [pair for turn in zip_longest(*groups) for pair in turn if pair]

    def slowness(pair: Pair) -> tuple[bool, float]:
        # A study stores no time, and may be as long as many fits.
        seconds = pair.stored.seconds or pair.run.size[0] / _FEWEST_NODES
        return pair.run.size[0] < _FEWEST_NODES, seconds if seconds > _QUICK_SECONDS else 0

    shuffled = random.Random(seed).sample(list(pairs), len(pairs))
    return dealt(
        [sorted(dealt(in_turns(of_method, "data")), key=slowness) for of_method in in_turns(shuffled, "method")]
    )[:size]


def _verdict(chosen: Sequence[Pair], counts: Counter[Verdict], left_out: int, damaged: int) -> str:
    results = "graphs and statistics" if any(pair.run.method.study for pair in chosen) else "graphs"
    by_metrics = sum(not pair.stored.graph_digest and not pair.run.method.study for pair in chosen)
    remarks = [
        (by_metrics, "runs are stored without a graph, so all their metrics stood for it."),
        (counts[Verdict.EXCUSED], "differ by no more than the reason beside each explains."),
        (left_out + counts[Verdict.UNCHECKED], "stored runs could not be fitted again."),
        (damaged, "files are damaged, and their runs could not be checked."),
    ]
    lines = [f"{count} {text}" for count, text in remarks if count]
    return "\n".join([*lines, f"{counts[Verdict.SAME]} of {len(chosen)} {results} are identical."])
