"""The second stage of tuning: the test runs at the values that the stored tuning runs choose."""

from collections.abc import Sequence
from dataclasses import replace

from experiments.analysis.frames import runs_frame
from experiments.analysis.tuning import choices_of
from experiments.running.plan import Run
from experiments.store.record import Record


def runs_at_chosen_values(runs: Sequence[Run], records: Sequence[Record]) -> list[Run]:
    """Those that are not among `runs` already, for the tracks whose tuning runs have all ended."""
    on_paths = [(run, run.tuning) for run in runs if run.tuning]
    if not records:
        return []
    choices, chosen = choices_of(runs_frame(records)), {}
    variants = {(tuning.path, tuning.place): run.method for run, tuning in on_paths if tuning.is_tuning_seed}
    for run, tuning in on_paths:
        choice = choices.get((run.experiments[0].name, run.track, tuning.path))
        if choice and tuning.is_default and not run.why_not_applicable():
            tuned = replace(tuning, place=choice.place, is_default=False)
            run = replace(run, method=variants[tuning.path, choice.place], tuning=tuned)
            chosen[run.key] = run
    planned = {run.key for run in runs}
    return [run for key, run in chosen.items() if key not in planned]
