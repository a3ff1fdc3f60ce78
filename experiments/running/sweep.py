"""A sweep: plan the runs, say so, and fit those that are missing. It ends with stored runs."""

import shlex
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from datagen.truth_files import stem_of
from experiments.config.case_names import case_text
from experiments.config.loading import Experiment, load
from experiments.config.primary import Primary
from experiments.config.schema import Config
from experiments.config.user_metrics import UserMetric
from experiments.output.console import note
from experiments.output.parallel import usable_cores
from experiments.output.privacy import anonymous
from experiments.running.allocation import Allocation, current_allocation
from experiments.running.announcement import describe_plan, describe_reuse, describe_tuning
from experiments.running.compiling import compile_with_progress, parts_to_compile, seconds_to_compile
from experiments.running.forecast import duration
from experiments.running.gpus import count_gpus
from experiments.running.ignored import notes_on_ignored
from experiments.running.ledger import Ledger
from experiments.running.limits import Means
from experiments.running.measuring import metrics_of
from experiments.running.plan import Run, heading_of, plan, shard
from experiments.running.progress import Watcher, sweep_progress
from experiments.running.resources import (
    SHARE_FOR_WORKERS,
    Resources,
    cores_for,
    planned_for,
    share_out,
    usable_memory,
)
from experiments.running.reuse import Donors
from experiments.running.slurm import packing, submitting
from experiments.running.workers.supervisor import execute
from experiments.store.folder import Store, folder_named
from experiments.store.plans import StoredPlan
from experiments.store.record import Record
from experiments.store.saved_commands import save_as_latest, save_command
from experiments.store.snapshot import note_on_copied_tables
from experiments.store.versions import StoredVersions
from glide.errors import InputError

INTERRUPTED, DETACHED = 130, 143
# From a command's runs and their records, the further runs that these call for, as tuning does.
NextStage = Callable[[Sequence[Run], Sequence[Record]], list[Run]]


@dataclass(frozen=True)
class Command:
    arguments: Sequence[str]
    named: Experiment
    experiments: list[Experiment]
    runs: list[Run]  # of all shards
    out: Path
    metrics: list[UserMetric]


@dataclass(frozen=True)
class Fitted:
    runs: list[Run]
    ledger: Ledger
    interrupted: bool
    cut_short: bool


def plan_command(arguments: Sequence[str], primary: Primary | None = None) -> Command:
    named, experiments = load(arguments, primary)
    out = Path(named.config.out or Path("results", named.name)).expanduser().absolute()
    if out.exists() and not out.is_dir():
        raise InputError(f"out={out} is a file. Name a folder.")
    if Store(out).is_reference:
        raise InputError(f"out={out} holds the reference results. Name another folder, with reuse=reference.")
    versions = StoredVersions([Store(out), *(Store(folder_named(name)) for name in named.config.reuse)])
    return Command(arguments, named, experiments, plan(experiments, versions), out, metrics_of(experiments))


def fit(
    command: Command, same_folder: list[Command], next_stage: NextStage, watcher: Watcher | None = None
) -> Fitted | int:
    """Returns an exit code in place of runs if none were waited for, as after a dry run.

    The first command of a folder saves all its commands.
    """
    named, config, out = command.named, command.named.config, command.out
    runs, on_slurm = shard(command.runs, *config.shard_of()), config.launcher.name == "slurm"
    if on_slurm and not config.dry_run:
        submitting.require_slurm()
    gpus = 0 if on_slurm else count_gpus(config.device, any(run.method.uses_gpu for run in runs))
    resources = share_out(command.runs, config.n_jobs, config.threads, gpus, config.fits_per_gpu)
    resources = replace(resources, spills=config.device == "auto")
    if _is_for_a_larger_machine(config):
        resources = planned_for(command.runs, config.n_jobs, config.threads, resources)
    allocation = Allocation() if on_slurm else current_allocation()
    typed = shlex.join(["glide-bench", "run", *map(anonymous, command.arguments)])
    donors = Donors(config.reuse, {run.method.name for run in command.runs})
    ledger = Ledger(Store(out), typed, _means(config, resources, allocation), config.retry, donors)

    ledger.forecast.start_from_reference(runs)
    pending = ledger.pending(runs, write=not config.dry_run)
    announcement = _announcement(command, runs, pending, ledger, resources, allocation)
    if config.dry_run:
        print(announcement)
        return 0
    note(announcement)
    _store_plans(command, [run for other in same_folder for run in other.runs], ledger.store)
    if command is same_folder[0]:
        saved = [_save(other) for other in same_folder]
        save_as_latest(out, saved)

    def do(pending: list[Run]) -> None:
        if on_slurm:
            submitting.submit(pending, ledger, config, "launcher.time" in named.typed)
        elif pending:
            compile_with_progress(parts_to_compile(pending), cores_for(config.n_jobs))
            with sweep_progress(pending, ledger.forecast, resources.workers, watcher) as progress:
                execute(pending, ledger, resources, progress.on_end, progress.on_poll, allocation)

    # A SLURM task would get a copy of all the donors' records.
    interrupted, ledger.donors = False, Donors()
    is_left_to_slurm = on_slurm and not config.launcher.wait
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        do(pending)
        if allocation.left >= 0 and not (is_left_to_slurm and pending):
            records = [record for run in command.runs if run.tuning for record in ledger.stored(run) if record]
            further, ledger.donors = _part_of_shard(next_stage(command.runs, records), *config.shard_of()), donors
            runs, pending, ledger.donors = [*runs, *further], ledger.pending(further, write=True), Donors()
            if pending:
                note(f"Tuning has ended. {len(pending)} runs test the chosen values.")
                do(pending)
    except submitting.Detached:
        with suppress(OSError):  # after a logout there is no terminal
            note("Stopped waiting, and the jobs go on. The same command waits for them and submits the rest.")
        return DETACHED
    except KeyboardInterrupt:
        interrupted = True
        note("Stopped. Finished runs are stored; the same command carries on from here.")
    if config.tuning_seeds and (config.shard_of()[1] > 1 or is_left_to_slurm and pending):
        note("Once all tuning runs have ended, the same command tests the chosen values.")
    if is_left_to_slurm and pending and not interrupted:
        note(f"When the jobs have ended: glide-bench report {shlex.quote(str(out))}")
        return 0
    return Fitted(runs, ledger, interrupted, cut_short=interrupted or allocation.left < 0)


def _save(command: Command) -> str:
    methods, cases = [run.method for run in command.runs], [run.data for run in command.runs]
    metrics = [metric.function for metric in command.metrics]
    return save_command(command.named, command.experiments, methods, cases, metrics, command.arguments, command.out)


def _is_for_a_larger_machine(config: Config) -> bool:
    return config.dry_run and config.launcher.name != "slurm" and config.n_jobs > usable_cores()


def _part_of_shard(runs: list[Run], index: int, count: int) -> list[Run]:
    """By the keys alone, since shards that end at different times know of different runs."""
    return [run for run in runs if int(run.key, 16) % count == index]


def _announcement(
    command: Command, runs: list[Run], pending: list[Run], ledger: Ledger, resources: Resources, allocation: Allocation
) -> str:
    named, config = command.named, command.named.config
    on_slurm = config.launcher.name == "slurm"
    # On SLURM the tasks compile, since their processors may be of another kind than this one.
    compiling = seconds_to_compile([] if on_slurm else parts_to_compile(pending), cores_for(config.n_jobs))
    lines = [
        describe_plan(named, command.experiments, runs, pending, resources, ledger.forecast, command.out, compiling)
    ]
    lines += describe_tuning(runs)
    if on_slurm and pending:
        lines.append(packing.describe(submitting.tasks_for(pending, ledger, config, "launcher.time" in named.typed)))
        lines += packing.conflicts(pending, config)
    elif any((run.limits.seconds or 0) > allocation.left for run in pending):
        lines.append(
            f"This job has {duration(allocation.left)} left, which is below time_limit, so a fit gets only that."
        )
    if _is_for_a_larger_machine(config):
        lines.append(f"This plan is for {config.n_jobs} cores. This machine has {usable_cores()}.")
    lines += describe_reuse(ledger, pending)
    for name in dict.fromkeys(run.data.dataset for run in runs if not run.data.has_truth):
        lines.append(
            f"{name} has no truth, so each method is also fitted on two halves, for its stability and its Markov "
            f"violations. If you know the edges, put them beside it in {stem_of(Path(name))}.truth.csv."
        )
    if config.copy_tables and any(run.data.content for run in runs):
        lines.append("The results folder gets a copy of the columns of your tables that are used.")
    elif not config.copy_tables:
        lines += note_on_copied_tables(command.out)
    return "\n".join([*lines, *notes_on_ignored(named, command.experiments, command.runs)])


def _means(config: Config, resources: Resources, allocation: Allocation) -> Means:
    launcher = config.launcher
    if launcher.name == "local":
        return Means(usable_memory() / 1e9, allocation.seconds, resources.threads, resources.gpus > 0)
    threads = min(config.threads or 1, launcher.cpus)
    return Means(SHARE_FOR_WORKERS * launcher.memory, 60 * launcher.time, threads, packing.uses_gpus(config))


def _store_plans(command: Command, runs: list[Run], store: Store) -> None:
    """So that a report knows what to show, and which runs are still missing."""
    named = command.named
    simulators = [run.data.model.function for run in runs if run.data.is_of_simulator]
    labels = {function.name: str(function.definition["label"]) for function in simulators}
    labels = {name: label for name, label in labels.items() if label != name}
    labels |= {name: label for one in (*command.experiments, named) for name, label in one.config.labels.items()}
    of_its_own = [heading_of(named)] if named.config.paper_items else []
    for heading in {*of_its_own, *(heading for run in runs for heading in run.experiments)}:
        planned = (run for run in runs if heading in run.experiments)
        content = StoredPlan(
            metrics=list(heading.metrics),
            figure_metrics=list(heading.figure_metrics),
            paper_items=list(heading.paper_items),
            labels=labels,
            rank_by=heading.rank_by,
            runs={run.key: (run.method.label, case_text(run.data), run.seed) for run in planned},
        )
        store.write_plan(heading.name, content)


def exit_code(fitted: Fitted) -> int:
    """A sweep that was cut short has not lost the runs that it left undone."""
    ledger = fitted.ledger
    stored = [(run, ledger.stored(run)[0]) for run in fitted.runs]
    errors = [(run, record) for run, record in stored if record and record.status == "error"]
    for run, record in errors[:5]:
        reason = ledger.reasons.get(run.key) or record.reason
        note(f"Error in {run}: {reason} (see {ledger.store.path(record.experiment, run.key)})")
    lost = 0 if fitted.cut_short else sum(record is None for _, record in stored)
    if lost:
        note(f"{lost} runs have no record, as after a cancelled task. The same command does them again.")
    return INTERRUPTED if fitted.interrupted else int(bool(lost or errors))
