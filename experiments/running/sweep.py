"""`glide-bench run`: plan, say so, do what is missing, and report."""

import shlex
import signal
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from experiments.config.loading import load
from experiments.config.schema import Config
from experiments.console import note, progress_bar
from experiments.plan import Run, plan, shard
from experiments.report.writing import print_summary, write_report, write_summaries
from experiments.running import slurm
from experiments.running.ledger import Ledger, Limits
from experiments.running.resources import Resources, count_gpus, share_out
from experiments.running.supervisor import execute
from experiments.store import Store
from glide.errors import InputError

INTERRUPTED = 130
_LONG_SECONDS = 3600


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
    description = _describe(named.name, runs, pending, config, resources, out)
    if config.dry_run:
        print(description)
        return 0
    note(description)

    interrupted = False
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if on_slurm:
            slurm.submit(pending, ledger, config)
        elif pending:
            _run_here(pending, ledger, resources)
    except KeyboardInterrupt:
        interrupted = True
        note("Stopped. Finished runs are stored; the same command carries on from here.")
    if on_slurm and pending and not config.launcher.wait and not interrupted:
        note(f"When the jobs have ended: glide-bench report {shlex.quote(str(out))}")
        return 0
    code = _conclude(runs, ledger, brief=interrupted or config.shard is not None)
    return INTERRUPTED if interrupted else code


def _run_here(pending: list[Run], ledger: Ledger, resources: Resources) -> None:
    with progress_bar() as progress:
        bar = progress.add_task("Runs", total=len(pending))

        def on_end(run: Run, status: str) -> None:
            progress.advance(bar)
            done = int(progress.tasks[0].completed)
            # A log file shows no bar, so it gets a line for every tenth.
            if status != "ok" or (not sys.stderr.isatty() and done % -(-len(pending) // 10) == 0):
                note(f"[{done}/{len(pending)}] {_name(run)}: {status}")

        execute(pending, ledger, resources, on_end)


def _name(run: Run) -> str:
    data = run.data
    return f"{run.method.name} on {data.dataset} {data.mechanism} {data.nodes}/{data.edges}, seed {run.seed}"


def _describe(name: str, runs: list[Run], pending: list[Run], config: Config, resources: Resources, out: Path) -> str:
    methods = ", ".join(dict.fromkeys(run.method.name for run in runs))
    skips = Counter(f"{run.method.name} ({why})" for run in runs if (why := run.why_not_applicable()))
    where = f"workers × threads: {resources.workers} × {resources.threads}, GPUs: {resources.gpus}"
    lines = [
        f"Plan for {name}: {len(runs)} runs, {len(pending)} to do, {len(runs) - len(pending)} stored or skipped.",
        f"  cases: {len({run.data for run in runs})}, seeds: {len({run.seed for run in runs})}, methods: {methods}",
        f"  limits for a fit: {f'{config.time_limit:g} s' if config.time_limit else 'no time limit'}, "
        + (f"{config.memory_limit:g} GB" if config.memory_limit else "the machine's memory"),
        f"  {'on SLURM' if config.launcher.name == 'slurm' else where}; results in {out}",
        *(f"  skipped: {count} runs of {what}" for what, count in skips.items()),
    ]
    rough_seconds = sum(run.method.cost * (run.size[0] / 100) ** 2 for run in pending) / resources.workers
    if rough_seconds > _LONG_SECONDS and not config.skip_after_timeout:
        lines.append("This may take hours or days. budget=laptop runs 3 seeds and stops each fit after 5 minutes.")
    return "\n".join(lines)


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
        note(f"Error in {_name(run)}: {record['reason']} (see {ledger.store.path(record['experiment'], run.key)})")
    missing = sum(record is None for _, record in stored)
    if missing and not brief:
        note(f"{missing} runs have no record, as after a cancelled task. The same command does them again.")
    return int(not brief and bool(missing) or bool(errors))
