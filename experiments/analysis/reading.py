"""From folders of runs to one frame, with what a reader must be told about them."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from msgspec.structs import replace as evolve

from experiments.analysis.frames import runs_frame
from experiments.analysis.tuning import on_test_seeds
from experiments.config.vocabulary import adopt
from experiments.output.console import note
from experiments.store.graphs import score_record
from experiments.store.metric_values import MetricValues, is_measurable, place_of, values_in, with_values
from experiments.store.packs import Where
from experiments.store.plans import StoredPlan
from experiments.store.reading import disagreements, plans_of, records_of, unlike_tables, with_unlike_code_apart
from experiments.store.record import GRAPH_FIELDS, Record
from glide.errors import InputError, unknown
from glide.metrics import table

_MANY_RUNS = 10_000  # which take seconds


@dataclass(frozen=True)
class Stored:
    runs: pd.DataFrame  # a run that is in several folders counts once
    plans: dict[str, StoredPlan]
    held_twice: set[str]  # the keys of such runs
    warnings: list[str]  # on damaged files, and on records that contradict each other
    of_user: list[MetricValues]  # the user's metrics


def read_runs(folders: Sequence[Path], rescore: bool = False, beside: Sequence[Path] = ()) -> pd.DataFrame:
    return on_test_seeds(read_stored(folders, rescore, beside=beside).runs)


def read_stored(
    folders: Sequence[Path],
    rescore: bool = False,
    experiments: Collection[str] = (),
    beside: Sequence[Path] = (),
    where: Where | None = None,
) -> Stored:
    """Of all experiments, unless some are named. The folders `beside` may hold further values of a user's metrics."""
    damaged: list[Path] = []
    if experiments and set(experiments) <= {path.stem for folder in folders for path in folder.glob("plans/*.json")}:
        where = Where(("experiment",), set(experiments).__contains__)
    sources = [
        (store, (_rescored(record) if rescore else record).without_graphs())
        for store, record in records_of(folders, damaged, () if rescore else GRAPH_FIELDS, where)
    ]
    if not sources and where:  # the packs may be whole, and hold other runs
        sources = records_of(folders, damaged := [], GRAPH_FIELDS)
    if not sources:
        raise InputError(f"Every record is damaged, such as {damaged[0]}. Repeat the run to replace them.")
    for name in set(experiments) - (stored := {record.experiment for _, record in sources}):
        raise unknown("stored experiment", name, stored)
    sources = [source for source in sources if not experiments or source[1].experiment in experiments]
    if len(sources) > _MANY_RUNS:
        note(f"Summing up {len(sources):,} stored runs.")
    sources = with_unlike_code_apart(sources)
    records = [record for _, record in sources]
    copies = Counter((record.experiment, record.key) for record in records)
    warnings = [f"{path} is damaged and left out. Repeat its runs to replace it." for path in damaged]
    plans = plans_of(folders, damaged := [])
    plans = {name: plan for name, plan in plans.items() if not experiments or name in experiments}
    warnings += [
        f"{path} is not a valid plan, and is ignored. The same `run` command writes it anew." for path in damaged
    ]
    warnings += disagreements(sources) + unlike_tables(records)
    of_user = list(values_in([*folders, *beside], damaged := []).values())
    warnings += [f"{path} is damaged. The same `run` command computes its values anew." for path in damaged]
    warnings += _unmeasured(records, of_user, plans)
    labels = {name: label for plan in plans.values() for name, label in plan.labels.items()}
    adopt({values.name: values.metric for values in of_user}, labels)
    records = [with_values(record, of_user) for record in records]
    held_twice = {key for (_, key), count in copies.items() if count > 1}
    return Stored(runs_frame(records), plans, held_twice, warnings, of_user)


def _unmeasured(records: Sequence[Record], of_user: Sequence[MetricValues], plans: dict[str, StoredPlan]) -> list[str]:
    stored = {values.name for values in of_user}
    named = {name for plan in plans.values() for name in (*plan.metrics, *plan.figure_metrics, plan.rank_by) if name}
    warnings = [
        f"{name} has no values yet. The same `run` command computes them."
        for name in sorted(named - stored - table.METRICS.keys())
    ]
    places = {place_of(record) for record in records if is_measurable(record)} if of_user else set()
    for values in of_user:
        if lacking := len(places - values.values.keys()):
            warnings.append(
                f"{lacking} runs have no value of {values.name}: it failed on them or has not been computed, or they "
                "are stored without their graphs."
            )
    return warnings


def _rescored(record: Record) -> Record:
    return record if record.found is None else evolve(record, metrics=record.metrics | score_record(record))


def choose_metrics(runs: pd.DataFrame, plans: dict[str, StoredPlan]) -> None:
    """Adds the metrics that each run's experiment shows."""
    for column, key in (("shown_in_tables", "metrics"), ("shown_in_figures", "figure_metrics")):
        runs[column] = [tuple(getattr(plans[name], key)) if name in plans else () for name in runs["experiment"]]
    runs["rank_by"] = [plans[name].rank_by if name in plans else None for name in runs["experiment"]]
