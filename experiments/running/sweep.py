"""`glide-bench run`: plan, say so, do what is missing, and report."""

import shlex
import signal
from collections.abc import Sequence
from pathlib import Path

from experiments.config.loading import load
from experiments.console import note
from experiments.plan import Run, plan, shard
from experiments.report.cases import case_text
from experiments.report.printing import print_summary
from experiments.report.writing import write_report, write_summaries
from experiments.running import slurm
from experiments.running.announcement import describe_plan
from experiments.running.ledger import Ledger, Limits
from experiments.running.progress import sweep_progress
from experiments.running.resources import count_gpus, share_out
from experiments.running.supervisor import execute
from experiments.store import Store, StoredPlan
from glide.errors import InputError

INTERRUPTED = 130


def run_sweep(arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    named, experiments = load(arguments)
    config = named.config
    whole_plan = plan(experiments)
    runs = shard(whole_plan, *config.shard_of())
    out = Path(config.out or Path("results", named.name)).expanduser().absolute()
    if out.exists() and not out.is_dir():
        raise InputError(f"out={out} is a file. Name a folder.")
    on_slurm = config.launcher.name == "slurm"
    if on_slurm and not config.dry_run:
        slurm.require_slurm()
    gpus = 0 if on_slurm else count_gpus(config.device, any(run.method.uses_torch for run in runs))
    resources = share_out(whole_plan, config.n_jobs, config.threads, gpus)
    limits = Limits(config.time_limit, config.memory_limit, config.skip_after_timeout)
    ledger = Ledger(Store(out), limits, shlex.join(["glide-bench", "run", *arguments]))

    pending = ledger.pending(runs, write=not config.dry_run)
    description = describe_plan(named, experiments, runs, pending, resources, ledger.forecast, out)
    if config.dry_run:
        print(description)
        return 0
    note(description)
    _store_plans(whole_plan, ledger.store)

    interrupted = False
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if on_slurm:
            slurm.submit(pending, ledger, config)
        elif pending:
            refreshed = None if config.shard else out
            with sweep_progress(pending, ledger.forecast, resources.workers, refreshed) as progress:
                execute(pending, ledger, resources, progress.on_end, progress.on_poll)
    except KeyboardInterrupt:
        interrupted = True
        note("Stopped. Finished runs are stored; the same command carries on from here.")
    if on_slurm and pending and not config.launcher.wait and not interrupted:
        note(f"When the jobs have ended: glide-bench report {shlex.quote(str(out))}")
        return 0
    code = _conclude(runs, ledger, brief=interrupted or config.shard is not None)
    return INTERRUPTED if interrupted else code


def _store_plans(runs: list[Run], store: Store) -> None:
    """So that a report knows what to show, and which runs are still missing."""
    for heading in {heading for run in runs for heading in run.experiments}:
        planned = (run for run in runs if heading in run.experiments)
        listed = {run.key: (run.method.label, case_text(run.data), run.seed) for run in planned}
        shown = list(heading.metrics), list(heading.figure_metrics)
        store.write_plan(heading.name, StoredPlan(metrics=shown[0], figure_metrics=shown[1], runs=listed))


def _conclude(runs: list[Run], ledger: Ledger, brief: bool) -> int:
    """`brief` writes the CSV files only: after Ctrl-C nobody wants to wait, and shards leave the rest to `report`."""
    out = ledger.store.folder
    stored = [(run, ledger.stored(run)[0]) for run in runs]
    if not ledger.store.paths():
        return 0 if brief else 1
    frame = write_summaries([out], out) if brief else write_report([out], out)
    print_summary(frame[frame["key"].isin({run.key for run in runs})])
    note(
        f"For figures and tables: glide-bench report {shlex.quote(str(out))}" if brief else f"Report: {out}/report.html"
    )
    errors = [(run, record) for run, record in stored if record and record["status"] == "error"]
    for run, record in errors[:5]:
        note(f"Error in {run}: {record['reason']} (see {ledger.store.path(record['experiment'], run.key)})")
    missing = sum(record is None for _, record in stored)
    if missing and not brief:
        note(f"{missing} runs have no record, as after a cancelled task. The same command does them again.")
    return int(not brief and bool(missing) or bool(errors))
