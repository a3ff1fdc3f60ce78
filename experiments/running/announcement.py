"""What a sweep says before it starts: what will run, where, and for how long."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from math import inf
from pathlib import Path

from experiments.config.loading import Experiment
from experiments.config.paper_items import ITEMS
from experiments.running.forecast import Forecast, duration
from experiments.running.ledger import Ledger
from experiments.running.plan import FitLimits, Run
from experiments.running.resources import Resources

_LONG_SECONDS = 6 * 3600
_SECONDS_WORTH_SAVING = 60


def describe_plan(
    named: Experiment,
    experiments: Sequence[Experiment],
    runs: list[Run],
    pending: list[Run],
    resources: Resources,
    forecast: Forecast,
    out: Path,
    compiling: float,
) -> str:
    """`compiling` is the wait for our kernels, in seconds."""
    config, on_slurm = named.config, named.config.launcher.name == "slurm"
    if not runs:
        return f"Plan for {named.name}: nothing needs to be fitted; results in {out}"
    methods = list(dict.fromkeys(run.method.name for run in runs))
    seeds = {run.seed for run in runs if not (run.tuning and run.tuning.is_tuning_seed)}
    skips = Counter(f"{run.method.name} ({why})" for run in runs if (why := run.why_not_applicable()))
    where = f"workers × threads: {resources.workers} × {resources.threads}, GPUs: {resources.gpus}"
    substitutes = {name: other for experiment in experiments for name, other in experiment.substitutes.items()}
    of_budget = {
        "replaced": [f"{name} by {other}" for name, other in substitutes.items() if other],
        "left out": [name for name, other in substitutes.items() if not other],
        "one seed of the largest cases only": [name for name in methods if name in config.largest_only],
    }
    details = [
        f"cases: {len({run.data for run in runs})}, seeds: {len(seeds)}, methods: {', '.join(methods)}",
        *(f"{what}: {', '.join(names)}" for what, names in of_budget.items() if names),
        *_limit_lines(runs),
        *(f"skipped: {count} runs of {what}" for what, count in skips.items()),
    ]
    workers = 1 if on_slurm else resources.workers
    wait = forecast.wait(pending, workers) + compiling
    if pending:
        details.append(f"estimated time of each method's runs together: {_by_method(pending, forecast)}")
        details.append(f"estimated time in all: {duration(wait)}" + (" for one worker" if on_slurm else ""))
        if compiling:
            details[-1] += f", of which {duration(compiling)} to compile the kernels, once"
    if main := [run for run in pending if run.is_main]:
        first = [run for run in main if run.seed == min(other.seed for other in runs)]
        after = [duration(forecast.wait(part, workers) + compiling) for part in (first, main)]
        details.append(
            f"the paper's methods run first: one seed of every case is done after {after[0]}, all after {after[1]}"
            if first and len(first) < len(main)
            else f"the paper's methods run first, and are done after {after[1]}"
        )
    lines = [
        f"Plan for {named.name}: {len(runs)} runs, {len(pending)} to do, {len(runs) - len(pending)} stored or skipped.",
        f"  {'on SLURM' if on_slurm else where}; results in {out}",
        *(textwrap.fill(text, 120, initial_indent="  ", subsequent_indent="    ") for text in details),
    ]
    if wait > _LONG_SECONDS and "budget" not in named.typed:
        lines.append(
            "For a shorter wait, budget=hours gives each slow method one point, and budget=laptop runs 3 seeds and "
            "stops each fit after 5 minutes."
        )
    if pending and (items := [name for name in config.paper_items if name in ITEMS]) and not config.reuse:
        listed = f" {' '.join(items)}" if named.name != "paper" else ""
        lines.append(
            f"`glide-bench paper{listed}` gives the paper's items at once, from the reference results. "
            "reuse=reference fits only the runs that those lack."
        )
    of_peers = forecast.wait([run for run in pending if run.method.is_outside_the_paper and not run.is_main], 1)
    if of_peers > max(_SECONDS_WORTH_SAVING, (in_all := forecast.wait(pending, 1)) / 2) and of_peers < in_all:
        lines.append(
            f"{of_peers / in_all:.0%} of the time is for methods outside the paper. peers=false leaves them out."
        )
    return "\n".join(lines)


def describe_reuse(ledger: Ledger, pending: Sequence[Run]) -> list[str]:
    by_source: dict[str, Counter[str]] = defaultdict(Counter)
    for run, record in ledger.reused:
        by_source[record.reused_from or ""][run.method.name] += 1
    lines = [
        f"{counts.total()} runs are reused from {source}: {', '.join(f'{n} of {name}' for name, n in counts.items())}."
        for source, counts in by_source.items()
    ]
    if cut_off := [run for run in pending if ledger.donors.records(run.key)]:
        lines.append(
            f"{len(cut_off)} stored runs, such as {cut_off[0]}, are fitted again. They failed, or hit a lower limit "
            "than this command has."
        )
    if slow := [run for run, record in ledger.reused if (record.seconds or 0) > (run.limits.seconds or inf)]:
        lines.append(f"{len(slow)} of the reused runs, such as {slow[0]}, took longer than this command's time limit.")
    return [textwrap.fill(line, 120) for line in lines]


def _limit_lines(runs: Sequence[Run]) -> list[str]:
    shorter = [run for run in runs if run.limits.skip_repeats]
    usual = dict.fromkeys(_limits_text(run.limits) for run in runs if not run.limits.skip_repeats)
    lines = [f"limits for a fit: {'; '.join(usual)}"] if usual else []
    if shorter:
        lines.append(
            f"limits for the built-in methods outside the paper's figure: {_limits_text(shorter[0].limits)}. After a "
            "timeout they skip that case and larger ones. A time_limit or budget that you type holds for all"
        )
    return lines


def _limits_text(limits: FitLimits) -> str:
    time = f"{limits.seconds:g} s" if limits.seconds else "no time limit"
    return f"{time}, {limits.memory_gb:g} GB" if limits.memory_gb else f"{time}, the machine's memory"


def _by_method(runs: list[Run], forecast: Forecast) -> str:
    seconds: dict[str, float] = defaultdict(float)
    for run in forecast.unskipped(runs):
        seconds[run.method.name] += forecast.seconds(run)
    return ", ".join(f"{name} {duration(seconds[name])}" for name in sorted(seconds, key=seconds.__getitem__))


def describe_tuning(runs: Sequence[Run]) -> list[str]:
    places = [run.tuning for run in runs if run.tuning and not run.why_not_applicable()]
    on_path, tests = sum(tuning.is_tuning_seed for tuning in places), sum(tuning.is_default for tuning in places)
    text = f"{on_path} of these runs tune the methods. Up to {tests} more then test the values that they choose."
    return [text] if on_path else []
