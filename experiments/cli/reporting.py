"""A folder's report, together with the paper's items that its experiments ask for."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from experiments.analysis.reading import read_stored
from experiments.config.paper_items import IN_TEXT, ITEMS, Setting, items_named
from experiments.exhibits.summaries import write_summaries
from experiments.output.console import note, show_warnings
from experiments.render.widths import Width
from experiments.report.printing import print_summary
from experiments.report.writing import ReportOptions, write_report
from experiments.running.measuring import measure_folders
from experiments.store.folder import Store
from experiments.store.merging import merge_into
from experiments.store.plans import StoredPlan
from glide.errors import InputError

PAPER_FOLDER = "paper"


def default_folder(folders: Sequence[Path]) -> Path:
    """The first that is the user's own, since nothing is written into the reference results."""
    return next((folder for folder in folders if not Store(folder).is_reference), Path("results/reference-report"))


def report_folders(folders: Sequence[Path], out: Path | None, options: ReportOptions) -> int:
    """`glide-bench report`. Returns the exit code."""
    target = out or default_folder(folders)
    if out is None and len(folders) > 1:
        note(f"Writing into {target}, in place of its own report. --out names another folder.")
    if out is not None and Store(out).is_reference:
        raise InputError(f"{out} holds the reference results. Name another folder for --out.")
    is_measured = measure_folders(folders, target, options.config_dir, options.metrics)
    report_with_items(folders, target, options)
    if out is not None:
        merge_into(out, folders, options.experiments)
    note(f"Report: {target}/report.html")
    return int(not is_measured)


def report_with_items(
    folders: Sequence[Path],
    out: Path,
    options: ReportOptions,
    printed: Collection[str] | None = None,
    brief: bool = False,
) -> None:
    """Prints the summary, of the runs with these keys if any are given, and then draws unless it is to be `brief`."""
    stored = write_summaries(folders, out, options.rescore, options.experiments)
    runs = stored.runs
    if options.metrics:
        runs["shown_in_tables"] = runs["shown_in_figures"] = [tuple(options.metrics)] * len(runs)
    print_summary(runs if printed is None else runs[runs["key"].isin(printed)])
    sys.stdout.flush()
    if not brief:
        write_report(stored, out, options.width)
        write_planned_items(stored.plans, runs, folders, out, options.width)


def write_planned_items(
    plans: dict[str, StoredPlan], runs: pd.DataFrame, folders: Sequence[Path], out: Path, width: Width
) -> None:
    planned = [name for plan in plans.values() for name in plan.paper_items]
    if items := items_named([name for name in planned if name in ITEMS | IN_TEXT]):
        from experiments.paper.writing import write_paper

        write_paper(runs, items, out / PAPER_FOLDER, _source(folders), width)


def write_items(names: Sequence[str], folders: Sequence[Path], out: Path, width: Width, setting: Setting) -> list[Path]:
    """`glide-bench paper`. Without names it writes all items. Returns their files."""
    from experiments.paper.selection import runs_for
    from experiments.paper.writing import write_paper

    items = items_named(names or [*ITEMS, *IN_TEXT])
    stored = read_stored(folders, where=runs_for(items))
    show_warnings(stored.warnings)
    files = write_paper(stored.runs, items, out, _source(folders), width, stored.warnings, setting)
    note(f"What reproduces: {out / 'findings.md'}\nAll items, with their verdicts: {out / 'index.html'}")
    return files


def _source(folders: Sequence[Path]) -> str:
    stores = [Store(folder) for folder in folders]
    names = [
        "glide-bench's reference results" if store.is_reference else f"the runs in {store.folder.name}"
        for store in stores
    ]
    return " and ".join(names)
