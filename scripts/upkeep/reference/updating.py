"""Fits what the reference lacks, and adds those runs to its store as a new pack."""

import shlex
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Quote, QuotedString
from msgspec.structs import replace as evolve

from datagen.truth_files import is_truth
from experiments.config.loading import load
from experiments.config.tuning import SUITE
from experiments.output.console import note
from experiments.running.plan import Run, plan
from experiments.store.folder import Store
from experiments.store.record import GRAPH_FIELDS, Record
from glide.errors import InputError

from upkeep.reference.sweeps import UNBUNDLED, arguments_of

MOST_BYTES = 15_000_000
QUICK_SECONDS = 10  # a fit that took less keeps no graph, since it is soon made again
UNBUNDLED_TITLE = "Public tables that are not bundled"


def unbundled_sweeps(folder: Path) -> list[str]:
    def file_of(name: str) -> str:
        if not (found := [path for path in folder.rglob(f"{name}.*") if not is_truth(path)]):
            raise InputError(f"{folder} has no table {name}. docs/real-data.md says where to get it.")
        return QuotedString(str(found[0].resolve()), Quote.single).with_quotes()

    def setting_of(names: str) -> str:
        return shlex.quote(f"grid.dataset=[{','.join(map(file_of, names.split(',')))}]")

    return [f"{sweep} {setting_of(names)}" for names, sweep in UNBUNDLED]


def runs_of(sweep: str) -> list[Run]:
    return plan(load(arguments_of(sweep))[1])


def run_sweeps(sweeps: Iterable[str], reference: Store, scratch: Path, settings: Sequence[str]) -> None:
    """Each sweep that has a run without a record goes into its experiment's folder in `scratch`, and resumes there."""
    stored = {(record.experiment, record.key) for record in reference.packed([], GRAPH_FIELDS)}
    for sweep in sweeps:
        runs = [run for run in runs_of(sweep) if not run.why_not_applicable()]
        if any((run.experiments[0].name, run.key) not in stored for run in runs):
            where = [f"out={scratch / runs[0].experiments[0].name}", f"reuse={reference.folder}"]
            command = [sys.executable, "-P", "-m", "experiments.cli", "run"]
            subprocess.run([*command, *arguments_of(sweep), *where, *settings], check=True)


def add_runs(reference: Store, folders: Iterable[Path]) -> int:
    """Packs the results in these folders that the reference does not have. Returns their number."""
    stored = {(record.experiment, record.key): record for record in reference.packed([], GRAPH_FIELDS)}
    fresh = []
    for store in map(Store, folders):
        for record in store.records(damaged := list[Path]()):
            old = stored.get((record.experiment, record.key))
            # A later fit replaces an earlier one, as when all times of a figure are measured again on one processor.
            is_better = old is None or (record.finished > old.finished and _outranks(record, old))
            # A fit that a new tuning grid shares with the old one is stored again, with its place in the new grid.
            is_better |= old is not None and _path_of(record) != _path_of(old)
            # On the suite any failure is a result, since it loses to every fit that ended.
            results = ("ok", "timeout", "error", "out_of_memory") if record.experiment == SUITE else ("ok", "timeout")
            if record.status in results and is_better:
                fresh.append(stored_form(record))
        for path in damaged:
            note(f"{path} is damaged and left out.")
        for experiment, own in store.plans([]).items():
            reference.write_plan(experiment, evolve(own, runs={}))
    if fresh:
        path = reference.write_pack(fresh)
        if sum(own.stat().st_size for own in reference.pack_paths()) > MOST_BYTES:
            path.unlink()
            raise InputError(f"With these runs the reference would be over {MOST_BYTES / 1e6:g} MB. Add fewer.")
    return len(fresh)


def _path_of(record: Record) -> str | None:
    return record.tuning.path if record.tuning else None


def _outranks(record: Record, old: Record) -> bool:
    if record.status == "ok":
        return True
    return old.status != "ok" and (record.limits.seconds or 0) >= (old.limits.seconds or 0)


def stored_form(record: Record) -> Record:
    """Nothing of the machine's name or paths, no graph of a table that is not ours, and six digits.

    Only the suite keeps every graph, and the edge scores of its test runs.
    """
    is_unbundled, is_of_suite = bool(record.data.content), record.experiment == SUITE
    if is_unbundled or (not is_of_suite and (record.seconds or 0) < QUICK_SECONDS):
        record = record.without_graphs()
    elif not is_of_suite or (record.tuning and record.tuning.is_tuning_seed):
        record = evolve(record, scores=None, skeleton_curve=None)
    words = [word for word in record.command.split() if "/" not in word and not word.startswith("n_jobs=")]
    return evolve(
        record,
        found_digest=record.graph_digest,
        metrics=_rounded(record.metrics),
        seconds=_rounded(record.seconds),
        limits=evolve(record.limits, available_gb=_rounded(record.limits.available_gb)),
        command=" ".join(words),
        machine=evolve(record.machine, host=None),
        title=UNBUNDLED_TITLE if record.experiment == "own" else record.title,
        reused_from=None,
        traceback=None,
    )


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(own) for key, own in value.items()}
    return float(f"{value:.6g}") if isinstance(value, float) else value
