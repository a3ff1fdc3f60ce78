"""`glide-bench run`: plan, say so, do what is missing, and report."""

import shlex
import signal
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from experiments.config.loading import Experiment, Primary, load
from experiments.config.schema import Config
from experiments.console import note
from experiments.plan import Run, heading_of, plan, shard
from experiments.report.cases import case_text
from experiments.report.printing import print_summary
from experiments.report.writing import ReportOptions, write_summaries
from experiments.reporting import PAPER_FOLDER, report_with_items, write_planned_items
from experiments.running.allocation import Allocation, current_allocation
from experiments.running.announcement import describe_plan, describe_reuse
from experiments.running.compiling import compile_with_progress, parts_to_compile, seconds_to_compile
from experiments.running.forecast import duration
from experiments.running.ignored import notes_on_ignored
from experiments.running.ledger import Ledger
from experiments.running.limits import Means
from experiments.running.progress import sweep_progress
from experiments.running.resources import (
    SHARE_FOR_WORKERS,
    Resources,
    cores_for,
    count_gpus,
    planned_for,
    share_out,
    usable_cores,
    usable_memory,
)
from experiments.running.reuse import Donors
from experiments.running.slurm import packing, submitting
from experiments.running.supervisor import execute
from experiments.saving.commands import save_as_latest, save_command
from experiments.store import Store, StoredPlan
from experiments.widths import Width, width_named
from glide.errors import InputError

INTERRUPTED, DETACHED = 130, 143


@dataclass(frozen=True)
class _Command:
    arguments: Sequence[str]
    named: Experiment
    experiments: list[Experiment]
    runs: list[Run]  # of all shards
    out: Path


def run_sweeps(commands: Sequence[tuple[Sequence[str], Primary | None]]) -> int:
    """One command, or those of --multirun, all of which are checked before any runs. Returns the exit code."""
    planned, worst = [_planned(*command) for command in commands], 0
    for number, command in enumerate(planned):
        if len(planned) > 1:
            note(f"#{number}: {shlex.join(command.arguments)}")
        same_folder = [other for other in planned if other.out == command.out]
        worst = max(worst, _run(command, same_folder))
        if worst in (INTERRUPTED, DETACHED):
            break
    return worst


def _planned(arguments: Sequence[str], primary: Primary | None) -> _Command:
    named, experiments = load(arguments, primary)
    runs, out = plan(experiments), Path(named.config.out or Path("results", named.name)).expanduser().absolute()
    if out.exists() and not out.is_dir():
        raise InputError(f"out={out} is a file. Name a folder.")
    if Store(out).is_reference:
        raise InputError(f"out={out} holds the reference results. Name another folder, with reuse=reference.")
    return _Command(arguments, named, experiments, runs, out)


def _run(command: _Command, same_folder: list[_Command]) -> int:
    """The first command of a folder saves all its commands, and the last prints the summary of them all."""
    all_runs = [run for other in same_folder for run in other.runs]
    named, config, out = command.named, command.named.config, command.out
    runs, on_slurm = shard(command.runs, *config.shard_of()), config.launcher.name == "slurm"
    if on_slurm and not config.dry_run:
        submitting.require_slurm()
    gpus = 0 if on_slurm else count_gpus(config.device, any(run.method.uses_torch for run in runs))
    resources = share_out(command.runs, config.n_jobs, config.threads, gpus, config.fits_per_gpu)
    resources = replace(resources, spills=config.device == "auto")
    if is_elsewhere := config.dry_run and not on_slurm and config.n_jobs > usable_cores():
        resources = planned_for(command.runs, config.n_jobs, config.threads, resources)
    allocation = Allocation() if on_slurm else current_allocation()
    typed = shlex.join(["glide-bench", "run", *command.arguments])
    ledger = Ledger(Store(out), typed, _means(config, resources, allocation), config.retry, Donors.named(config.reuse))

    ledger.forecast.start_from_reference(runs)
    pending, is_time_fixed = ledger.pending(runs, write=not config.dry_run), "launcher.time" in named.typed
    # On SLURM the tasks compile, since their processors may be of another kind than this one.
    parts, cores = [] if on_slurm else parts_to_compile(pending), cores_for(config.n_jobs)
    compiling = seconds_to_compile(parts, cores)
    lines = [describe_plan(named, command.experiments, runs, pending, resources, ledger.forecast, out, compiling)]
    if on_slurm and pending:
        lines.append(packing.describe(submitting.tasks_for(pending, ledger, config, is_time_fixed)))
        lines += packing.conflicts(pending, config)
    elif any((run.limits.seconds or 0) > allocation.left for run in pending):
        lines.append(
            f"This job has {duration(allocation.left)} left, which is below time_limit, so a fit gets only that."
        )
    lines += [f"This plan is for {config.n_jobs} cores. This machine has {usable_cores()}."] * is_elsewhere
    lines += describe_reuse(ledger, pending)
    if config.copy_tables and any(run.data.content for run in runs):
        lines.append("The results folder gets a copy of your tables. copy_tables=false leaves them out.")
    lines += notes_on_ignored(named, command.experiments, command.runs)
    if config.dry_run:
        print("\n".join(lines))
        return 0
    note("\n".join(lines))
    _store_plans(named, all_runs, ledger.store)
    if command is same_folder[0]:
        saved = [save_command(own.named, own.experiments, own.runs, own.arguments, out) for own in same_folder]
        save_as_latest(out, saved)

    interrupted, ledger.donors = False, Donors()  # a SLURM task would get a copy of all their records
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if on_slurm:
            submitting.submit(pending, ledger, config, is_time_fixed)
        elif pending:
            compile_with_progress(parts, cores)
            refreshed = None if config.shard else out
            with sweep_progress(pending, ledger.forecast, resources.workers, refreshed) as progress:
                execute(pending, ledger, resources, progress.on_end, progress.on_poll, allocation)
    except submitting.Detached:
        with suppress(OSError):  # after a logout there is no terminal
            note("Stopped waiting, and the jobs go on. The same command waits for them and submits the rest.")
        return DETACHED
    except KeyboardInterrupt:
        interrupted = True
        note("Stopped. Finished runs are stored; the same command carries on from here.")
    if on_slurm and pending and not config.launcher.wait and not interrupted:
        note(f"When the jobs have ended: glide-bench report {shlex.quote(str(out))}")
        return 0
    cut_short = interrupted or allocation.left < 0
    shown = all_runs if len(same_folder) > 1 and command is same_folder[-1] else runs
    _report(shown, out, width_named(config.width), brief=cut_short or bool(config.shard))
    code = _exit_code(runs, ledger, cut_short)
    return INTERRUPTED if interrupted else code


def _means(config: Config, resources: Resources, allocation: Allocation) -> Means:
    launcher = config.launcher
    if launcher.name == "local":
        return Means(usable_memory() / 1e9, allocation.seconds, resources.threads, resources.gpus > 0)
    threads = min(config.threads or 1, launcher.cpus)
    return Means(SHARE_FOR_WORKERS * launcher.memory, 60 * launcher.time, threads, packing.uses_gpus(config))


def _store_plans(named: Experiment, runs: list[Run], store: Store) -> None:
    """So that a report knows what to show, and which runs are still missing."""
    of_its_own = [heading_of(named)] * bool(named.config.paper_items)
    for heading in {*of_its_own, *(heading for run in runs for heading in run.experiments)}:
        planned = (run for run in runs if heading in run.experiments)
        content = StoredPlan(
            metrics=list(heading.metrics),
            figure_metrics=list(heading.figure_metrics),
            paper_items=list(heading.paper_items),
            runs={run.key: (run.method.label, case_text(run.data), run.seed) for run in planned},
        )
        store.write_plan(heading.name, content)


def _report(runs: list[Run], out: Path, width: Width, brief: bool) -> None:
    """`brief` writes the CSV files only: after Ctrl-C nobody wants to wait, and shards leave the rest to `report`."""
    if Store(out).paths():
        frame = write_summaries([out], out).runs if brief else report_with_items([out], out, ReportOptions(width))
        print_summary(frame[frame["key"].isin({run.key for run in runs})])
        later = f"For figures and tables: glide-bench report {shlex.quote(str(out))}"
        note(later if brief else f"Report: {out}/report.html")
    elif not runs:
        write_planned_items(Store(out).plans([]), pd.DataFrame(), [out], out, width)
    if not brief and (page := out / PAPER_FOLDER / "index.html").exists():
        note(f"The paper's items: {page}")


def _exit_code(runs: list[Run], ledger: Ledger, cut_short: bool) -> int:
    """A sweep that was cut short has not lost the runs that it left undone."""
    stored = [(run, ledger.stored(run)[0]) for run in runs]
    errors = [(run, record) for run, record in stored if record and record["status"] == "error"]
    for run, record in errors[:5]:
        note(f"Error in {run}: {record['reason']} (see {ledger.store.path(record['experiment'], run.key)})")
    lost = 0 if cut_short else sum(record is None for _, record in stored)
    if lost:
        note(f"{lost} runs have no record, as after a cancelled task. The same command does them again.")
    return int(bool(lost or errors))
