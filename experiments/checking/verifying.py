"""`glide-bench verify`: do stored runs give the same graphs when they are fitted again?"""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import Enum
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from datagen.fingerprints import same_table
from experiments.checking.refitting import CannotRefitError, Rebuilder, finished_runs, refit
from experiments.console import note
from experiments.plan import Run
from experiments.report.reading import run_text
from experiments.running.forecast import duration
from experiments.store import Record, agree, graph_digest
from glide.errors import InputError

_QUICK_SECONDS = 5  # of a fit that a sample prefers
_FEWEST_NODES = 10  # on fewer, a change to a method seldom shows
_LONGEST_BY_DEFAULT = 600  # seconds of fits. Beyond that, all runs are fitted only if that is asked for
_RUNS_OF_A_METHOD = 2  # in the sample that is then taken
_REASONS_NAMED = 5


class Request(NamedTuple):
    sample: int | None = None
    is_all: bool = False
    seed: int = 0
    experiments: Sequence[str] = ()
    methods: Sequence[str] = ()
    n_jobs: int = -1


class Pair(NamedTuple):
    run: Run
    stored: Record


class Outcome(Enum):
    SAME, EXCUSED, DIFFERENT = range(3)


def verify(folder: Path, request: Request) -> int:
    """Prints what differs and the verdict, and returns the exit code."""
    pairs, reasons = refittable(folder, finished_runs(folder, request.experiments, request.methods))
    named = reasons.most_common(_REASONS_NAMED)
    for reason, count in named:
        note(f"{count} runs cannot be fitted again: {reason}.")
    if others := reasons.total() - sum(count for _, count in named):
        note(f"Nor can {others} more, for rarer reasons. --method NAME gives those of one method.")
    if not pairs:
        raise InputError("No stored run can be fitted again here, so nothing is verified.")
    chosen = _chosen(pairs, request)
    seconds = sum(pair.stored["seconds"] or 0 for pair in chosen)
    note(f"Fitting {len(chosen)} of {len(pairs)} runs again. Their stored fits took {duration(seconds)}.")
    fresh, counts = refit([pair.run for pair in chosen], request.n_jobs), Counter[Outcome]()
    for pair in chosen:
        outcome, why = compare(pair, fresh.get(pair.run.key))
        counts[outcome] += 1
        if outcome is not Outcome.SAME:
            print(
                f"{'Differs' if outcome is Outcome.DIFFERENT else 'Differs, as it may'}: {run_text(pair.stored)}. {why}"
            )
    print(_verdict(chosen, counts, reasons.total()))
    return int(counts[Outcome.DIFFERENT] > 0)


def refittable(folder: Path, records: Sequence[Record]) -> tuple[list[Pair], Counter[str]]:
    """The runs that can be fitted again, and how many cannot for each reason."""
    rebuilder, pairs, reasons = Rebuilder(folder), [], Counter[str]()
    for record in records:
        try:
            pairs.append(Pair(rebuilder.run_of(record), record))
        except CannotRefitError as error:
            reasons[str(error)] += 1
    return pairs, reasons


def _chosen(pairs: list[Pair], request: Request) -> list[Pair]:
    if request.sample is not None:
        return sample_of(pairs, request.sample, request.seed)
    if request.is_all or sum(pair.stored["seconds"] or 0 for pair in pairs) <= _LONGEST_BY_DEFAULT:
        return pairs
    note("All runs would take long, so this is a sample of every method. --sample N sets its size, and --all fits all.")
    return sample_of(pairs, _RUNS_OF_A_METHOD * len({pair.run.method.name for pair in pairs}), request.seed)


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
        seconds = pair.stored["seconds"] or pair.run.size[0] / _FEWEST_NODES
        return pair.run.size[0] < _FEWEST_NODES, seconds if seconds > _QUICK_SECONDS else 0

    shuffled = random.Random(seed).sample(list(pairs), len(pairs))
    return dealt([sorted(dealt(in_turns(own, "data")), key=slowness) for own in in_turns(shuffled, "method")])[:size]


def compare(pair: Pair, fresh: Record | None) -> tuple[Outcome, str]:
    """With the reason in words."""
    run, stored = pair
    if fresh is None or fresh["status"] != "ok":
        return Outcome.DIFFERENT, f"The fit no longer ends well: {fresh['reason'] if fresh else 'it left no record'}."
    if stored.get("fingerprint") and not same_table(stored["fingerprint"], fresh["fingerprint"]):
        return Outcome.DIFFERENT, "This machine draws another table for that case and seed."
    if agree(stored, fresh):
        return Outcome.SAME, ""
    before, now = (own.get("metrics", {}).get("shd") for own in (stored, fresh))
    change = f"SHD was {before} and is {now}. " * (before is not None)
    if run.method.repeats == "never":
        return Outcome.EXCUSED, f"{change}The method takes no seed."
    if run.method.repeats == "on one machine" and not _is_same_machine(stored, fresh):
        return Outcome.EXCUSED, f"{change}An optimiser may end elsewhere on another processor or library."
    if run.method.repeats == "on one processor" and _processor(stored) != _processor(fresh):
        return Outcome.EXCUSED, f"{change}Another processor rounds differently, which can steer the search elsewhere."
    if run.method.sources:
        return Outcome.DIFFERENT, f"{change}A method repeats only if its randomness comes from its `seed`."
    return Outcome.DIFFERENT, f"{change}A method whose results change needs a new version."


def _processor(record: Record) -> tuple[str, str | None]:
    return record["machine"]["processor"], record["machine"].get("processor_model")


def _is_same_machine(stored: Record, fresh: Record) -> bool:
    def described(record: Record) -> list[object]:
        packages = {name: version for name, version in record["machine"]["packages"].items() if name != "glide-bench"}
        return [_processor(record), packages, record["device"], record["threads"]]

    return described(stored) == described(fresh)


def _verdict(chosen: Sequence[Pair], counts: Counter[Outcome], left_out: int) -> str:
    results = "graphs and statistics" if any(pair.run.method.study for pair in chosen) else "graphs"
    by_metrics = sum(not graph_digest(pair.stored) and not pair.run.method.study for pair in chosen)
    lines = [
        *[f"{by_metrics} runs are stored without a graph, so all their metrics stood for it."] * bool(by_metrics),
        *[f"{counts[Outcome.EXCUSED]} differ in methods that cannot repeat exactly."] * bool(counts[Outcome.EXCUSED]),
        *[f"{left_out} stored runs could not be checked."] * bool(left_out),
        f"{counts[Outcome.SAME]} of {len(chosen)} {results} are identical.",
    ]
    return "\n".join(lines)
