"""`glide-bench run`: each command's sweep, and then its report."""

import shlex
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from experiments.analysis.tuned_runs import runs_at_chosen_values
from experiments.cli.refreshing import ReportRefresher
from experiments.cli.reporting import PAPER_FOLDER, report_with_items, write_planned_items
from experiments.config.primary import Primary
from experiments.output.console import note
from experiments.output.parallel import drawing_on
from experiments.render.widths import Width, width_named
from experiments.report.writing import ReportOptions
from experiments.running.measuring import measure_folders
from experiments.running.plan import Run
from experiments.running.sweep import DETACHED, INTERRUPTED, Command, exit_code, fit, plan_command
from experiments.store.folder import Store


def run_sweeps(commands: Sequence[tuple[Sequence[str], Primary | None]]) -> int:
    """One command, or those of --multirun, all of which are checked before any runs. Returns the exit code."""
    planned, worst = [plan_command(*command) for command in commands], 0
    for number, command in enumerate(planned):
        if len(planned) > 1:
            note(f"#{number}: {shlex.join(command.arguments)}")
        same_folder = [other for other in planned if other.out == command.out]
        worst = max(worst, _run(command, same_folder))
        if worst in (INTERRUPTED, DETACHED):
            break
    return worst


def _run(command: Command, same_folder: list[Command]) -> int:
    """The last command of a folder prints the summary of them all."""
    config = command.named.config
    fitted = fit(command, same_folder, runs_at_chosen_values, None if config.shard else ReportRefresher(command.out))
    if isinstance(fitted, int):
        return fitted
    is_last_of_several = len(same_folder) > 1 and command is same_folder[-1]
    shown = [*fitted.runs, *(run for other in same_folder if is_last_of_several for run in other.runs)]
    is_measured = True
    if not fitted.cut_short and Store(command.out).paths():
        is_measured = measure_folders([command.out], command.out, config.config_dir, known=command.metrics)
    with drawing_on(config.n_jobs):
        _report(shown, command.out, width_named(config.width), brief=fitted.cut_short or bool(config.shard))
    return exit_code(fitted) or int(not is_measured)


def _report(runs: list[Run], out: Path, width: Width, brief: bool) -> None:
    """`brief` writes the CSV files only: after Ctrl-C nobody wants to wait, and shards leave the rest to `report`."""
    if Store(out).paths():
        report_with_items([out], out, ReportOptions(width), {run.key for run in runs}, brief)
        later = f"For figures and tables: glide-bench report {shlex.quote(str(out))}"
        note(later if brief else f"Report: {out}/report.html")
    elif not runs:
        write_planned_items(Store(out).plans([]), pd.DataFrame(), [out], out, width)
    if not brief and (page := out / PAPER_FOLDER / "index.html").exists():
        note(f"The paper's items: {page}")
