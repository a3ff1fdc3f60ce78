"""The second stage of tuning: the test runs at the values that the stored tuning runs choose."""

from collections.abc import Sequence
from dataclasses import replace

from experiments.plan import Run
from experiments.report.frames import runs_frame
from experiments.report.tuned import choices_of
from experiments.running.ledger import Ledger


def carried_runs(runs: Sequence[Run], ledger: Ledger) -> list[Run]:
    """Those that are not among `runs` already, for the tracks whose tuning runs have all ended."""
    on_paths = [(run, run.tuning) for run in runs if run.tuning]
    records = [record for run, _ in on_paths for record in ledger.stored(run) if record]
    if not records:
        return []
    choices, carried = choices_of(runs_frame(records)), {}
    variants = {(tuning.path, tuning.place): run.method for run, tuning in on_paths if tuning.is_tuning_seed}
    for run, tuning in on_paths:
        choice = choices.get((run.experiments[0].name, run.track, tuning.path))
        if choice and tuning.is_default and not run.why_not_applicable():
            tuned = replace(tuning, place=choice.place, is_default=False)
            run = replace(run, method=variants[tuning.path, choice.place], tuning=tuned)
            carried[run.key] = run
    planned = {run.key for run in runs}
    return [run for key, run in carried.items() if key not in planned]


def describe_tuning(runs: Sequence[Run]) -> list[str]:
    places = [run.tuning for run in runs if run.tuning and not run.why_not_applicable()]
    on_path, tests = sum(own.is_tuning_seed for own in places), sum(own.is_default for own in places)
    text = f"{on_path} of these runs tune the methods. Up to {tests} more then test the values that they choose."
    return [text] * bool(on_path)
