"""How a stored run differs from the same run when it is fitted again, and whether anything excuses that."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Enum
from math import ceil
from typing import NamedTuple

import numpy as np

from datagen.fingerprints import same_table
from experiments.checking.refitting import refit
from experiments.output.console import note
from experiments.running.plan import Run
from experiments.store.graphs import agree, are_close, graphs_of, score_record
from experiments.store.record import Record
from glide.metrics.comparison import directions
from glide.metrics.table import METRICS, OF_SCORES, WITHOUT_TRUTH, Value

_OF_THE_TRUTH = ("names", "truth", "tiers", "whole", "true_class", "true_pag")
_OF_THE_DATA = ("var_sortability", "r2_sortability")
_ROUNDED_METRICS = 0.05  # how far other arithmetic may move a metric that ranks scores or variances
# A near tie that rounding tips changes a few edges. Anything more must be shown by fits of a perturbed table.
_SHARE_OF_A_TIE, _PERTURBED_FITS, _TIMES_AS_FAR = 0.1, 6, 2


class Pair(NamedTuple):
    run: Run
    stored: Record


class Verdict(Enum):
    SAME, EXCUSED, DIFFERENT, UNCHECKED = "Identical", "Differs, as it may", "Differs", "Not checked"


def judged(pairs: Sequence[Pair], fresh: Mapping[str, Record], n_jobs: int) -> list[tuple[Verdict, str]]:
    """Where a difference may come from rounding and is not small, this measures how far rounding moves the graph."""
    verdicts = [compare(pair, fresh.get(pair.run.key)) for pair in pairs]
    perturbed = {
        place: [replace(pair.run, replay=replace(pair.run.replay, perturbation=1 + i)) for i in range(_PERTURBED_FITS)]
        for place, pair in enumerate(pairs)
        if verdicts[place][0] is Verdict.EXCUSED and not _is_within(pair.stored, fresh[pair.run.key], [])
    }
    if perturbed:
        note(f"Fitting {len(perturbed)} runs {_PERTURBED_FITS} more times, to see how far rounding moves their graphs.")
    probes = refit([run for runs in perturbed.values() for run in runs], n_jobs) if perturbed else {}
    for place, runs in perturbed.items():
        stored, now = pairs[place].stored, fresh[pairs[place].run.key]
        ended = [probes[run.key] for run in runs if run.key in probes and probes[run.key].status == "ok"]
        if not _is_within(stored, now, ended):
            why = "Fits of the table with errors of the size of rounding differ far less from each other."
            verdicts[place] = Verdict.DIFFERENT, f"{_change(stored, now)}{why}"
    return verdicts


def compare(pair: Pair, fresh: Record | None) -> tuple[Verdict, str]:
    """With the reason in words. `judged` asks more of a run that this excuses."""
    run, stored = pair
    if fault := inconsistency(stored):
        return Verdict.DIFFERENT, fault
    if fresh and (lacking := _files_not_opened(stored, fresh)) and (fresh.status != "ok" or not agree(stored, fresh)):
        return Verdict.UNCHECKED, f"It loaded {lacking[0]}, which is missing or has changed. Ask for that file."
    if fresh is None or fresh.status != "ok":
        return Verdict.DIFFERENT, f"The fit no longer ends well: {fresh.reason if fresh else 'it left no record'}."
    if fault := data_difference(stored, fresh):
        return Verdict.DIFFERENT, fault
    has_other_arithmetic = not _is_same_machine(stored, fresh)
    if agree(stored, fresh):
        allowance = _ROUNDED_METRICS if has_other_arithmetic else 0
        fault = _metric_difference(stored.metrics, fresh.metrics, "a new fit", allowance)
        return (Verdict.DIFFERENT, fault) if fault else (Verdict.SAME, "")
    change = _change(stored, fresh)
    if fresh.is_cut_short and not stored.revision:
        return Verdict.EXCUSED, f"{change}A node has more parent sets than are tried, and up to 0.4.0 others were cut."
    if run.method.repeats == "never":
        return Verdict.EXCUSED, f"{change}The method takes no seed."
    if run.method.repeats == "on one machine" and has_other_arithmetic:
        return Verdict.EXCUSED, f"{change}An optimiser may end elsewhere on another processor or library."
    if run.method.repeats == "on one processor" and _processor(stored) != _processor(fresh):
        return Verdict.EXCUSED, f"{change}Another processor rounds differently, which can steer the search elsewhere."
    if run.method.code:
        then, now = (record.code.libraries if record.code else {} for record in (stored, fresh))
        other = ", ".join(f"{name} {version}" for name, version in then.items() if now.get(name, version) != version)
        why = f"It had {other}." if other else "A method repeats only if its randomness comes from its `seed`."
        return Verdict.DIFFERENT, f"{change}{why}"
    return Verdict.DIFFERENT, f"{change}A method whose results change needs a new version."


def inconsistency(record: Record) -> str | None:
    """Between the metrics of a record and its own graphs."""
    if record.found is None:
        return None
    try:
        scores = score_record(record)
    except (LookupError, TypeError, ValueError):
        return "Its stored graphs cannot be read."
    return _metric_difference(record.metrics, scores, "its stored graph", 0)


def data_difference(stored: Record, fresh: Record | None) -> str | None:
    if fresh is None or fresh.status != "ok":
        return f"Its table cannot be made: {fresh.reason if fresh else 'there is no record of it'}."
    if stored.fingerprint and not same_table(stored.fingerprint, fresh.fingerprint or ""):
        return "This machine draws another table for that case and seed."
    if stored.truth is not None and any(getattr(stored, field) != getattr(fresh, field) for field in _OF_THE_TRUTH):
        return "Its stored truth is not the true graph of that case and seed."
    return None


def _metric_difference(
    stored: Mapping[str, Value], computed: Mapping[str, Value], source: str, allowance: float
) -> str | None:
    """A metric is blank in a record from before it was added. Times and memory never repeat."""
    for name in (name for name, metric in METRICS.items() if not metric.is_cost):
        then, now = stored.get(name), computed.get(name)
        if then is None or now is None or are_close(then, now):
            continue
        if not (
            name in (*OF_SCORES, *_OF_THE_DATA, *WITHOUT_TRUTH)
            and isinstance(then, float)
            and abs(then - now) <= allowance
        ):
            return f"Its stored {name} is {then}, and that of {source} is {now:.6g}."
    return None


def _files_not_opened(stored: Record, fresh: Record) -> list[str]:
    lacking = []
    for then, now in ((stored.code if fresh.code else None, fresh.code), (stored.data_code, fresh.data_code)):
        opened = then.opened if then else {}
        lacking += [name for name, digest in opened.items() if now is None or digest not in now.digests]
    return lacking


def _change(stored: Record, fresh: Record) -> str:
    before, now = (record.metrics.get("shd") for record in (stored, fresh))
    return "" if before is None else f"SHD was {before} and is {now}. "


def _is_within(stored: Record, fresh: Record, perturbed: Sequence[Record]) -> bool:
    """Whether the stored result is about as near to the fresh one as those of the perturbed tables are."""
    of_a_tie = max(1, ceil(_SHARE_OF_A_TIE * (fresh.metrics.get("found_edges") or 0)))
    furthest = np.max([_distances(other, fresh) for other in (fresh, *perturbed)], axis=0)
    return bool((_distances(stored, fresh) <= of_a_tie + _TIMES_AS_FAR * furthest).all())


def _distances(first: Record, second: Record) -> np.ndarray:
    """In edges: between the two classes if both are stored, and between their sizes and their errors."""
    counts = [
        abs((first.metrics.get(name) or 0) - (second.metrics.get(name) or 0))
        for name in ("found_edges", "extra", "cpdag_shd")
    ]
    if first.found is None or second.found is None:
        return np.array([0, *counts])
    graphs = (graphs_of(record)[1] for record in (first, second))
    mine, theirs = (directions(graph.cpdag() if graph.is_dag() else graph) for graph in graphs)
    return np.array([len({pair for pair, _ in mine.items() ^ theirs.items()}), *counts])


def _processor(record: Record) -> tuple[str, str | None]:
    return record.machine.processor, record.machine.processor_model


def _is_same_machine(stored: Record, fresh: Record) -> bool:
    def described(record: Record) -> list[object]:
        packages = {name: version for name, version in record.machine.packages.items() if name != "glide-bench"}
        return [_processor(record), packages, record.device, record.threads]

    return described(stored) == described(fresh)
