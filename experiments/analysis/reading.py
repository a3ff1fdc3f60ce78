"""From folders of runs to one frame, with what a reader must be told about them."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from msgspec.structs import replace as evolve

from experiments.analysis.frames import runs_frame
from experiments.analysis.tuning import on_test_seeds
from experiments.store.graphs import score_record
from experiments.store.plans import StoredPlan
from experiments.store.reading import disagreements, plans_of, records_of, unlike_tables, with_unlike_code_apart
from experiments.store.record import GRAPH_FIELDS, Record
from glide.errors import InputError, unknown


@dataclass(frozen=True)
class Stored:
    runs: pd.DataFrame  # a run that is in several folders counts once
    plans: dict[str, StoredPlan]
    held_twice: set[str]  # the keys of such runs
    warnings: list[str]  # on damaged files, and on records that contradict each other


def read_runs(folders: Sequence[Path], rescore: bool = False) -> pd.DataFrame:
    return on_test_seeds(read_stored(folders, rescore).runs)


def read_stored(folders: Sequence[Path], rescore: bool = False, experiments: Collection[str] = ()) -> Stored:
    """Of all experiments, unless some are named."""
    damaged: list[Path] = []
    sources = [
        (store, (_rescored(record) if rescore else record).without_graphs())
        for store, record in records_of(folders, damaged, () if rescore else GRAPH_FIELDS)
    ]
    if not sources:
        raise InputError(f"Every record is damaged, such as {damaged[0]}. Repeat the run to replace them.")
    for name in set(experiments) - (stored := {record.experiment for _, record in sources}):
        raise unknown("stored experiment", name, stored)
    sources = [source for source in sources if not experiments or source[1].experiment in experiments]
    sources = with_unlike_code_apart(sources)
    records = [record for _, record in sources]
    copies = Counter((record.experiment, record.key) for record in records)
    warnings = [f"{path} is damaged and left out. Repeat its runs to replace it." for path in damaged]
    plans = plans_of(folders, damaged := [])
    plans = {name: plan for name, plan in plans.items() if not experiments or name in experiments}
    warnings += [f"{path} is no valid plan, and is ignored. The same `run` command writes it anew." for path in damaged]
    warnings += disagreements(sources) + unlike_tables(records)
    return Stored(runs_frame(records), plans, {key for (_, key), count in copies.items() if count > 1}, warnings)


def _rescored(record: Record) -> Record:
    return record if record.found is None else evolve(record, metrics=record.metrics | score_record(record))


def choose_metrics(runs: pd.DataFrame, plans: dict[str, StoredPlan]) -> None:
    """Adds the metrics that each run's experiment shows."""
    for column, key in (("shown_in_tables", "metrics"), ("shown_in_figures", "figure_metrics")):
        runs[column] = [tuple(getattr(plans[name], key)) if name in plans else () for name in runs["experiment"]]
