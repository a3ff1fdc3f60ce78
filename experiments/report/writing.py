"""Writes everything that a run leaves beside its records."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from experiments.analysis.frames import CASE
from experiments.analysis.reading import Stored
from experiments.analysis.series import case_of_rows
from experiments.config.case_names import case_text
from experiments.exhibits.citations import citation_files
from experiments.exhibits.drawing import drawn_once
from experiments.output.atomic import as_bytes
from experiments.output.console import note
from experiments.output.files import write_listed_files
from experiments.output.parallel import in_parallel
from experiments.output.privacy import anonymous
from experiments.render.formats import table_files
from experiments.render.page import data_url, render_page
from experiments.render.table import Cell, Table
from experiments.render.widths import PAGE, Width
from experiments.store.plans import StoredPlan


class ReportOptions(NamedTuple):
    width: Width = PAGE
    rescore: bool = False
    metrics: Sequence[str] = ()  # for all tables and figures, in place of each experiment's choice
    experiments: Sequence[str] = ()  # none stands for all
    config_dir: str | None = None  # with the user's metrics


class _Rendered(NamedTuple):
    name: str
    title: str
    notes: tuple[str, ...]
    tables: list[Table]
    figures: list[str]
    files: dict[str, str | bytes]


def _rendered(runs: pd.DataFrame, width: Width) -> _Rendered:
    """The section of one experiment."""
    from experiments.render.canvas import figure_files
    from experiments.report.sections import build_section

    def draw() -> _Rendered:
        section, files = build_section(runs, width), dict[str, str | bytes]()
        drawn = in_parallel([partial(figure_files, figure) for figure in section.figures.values()], "Figures")
        for name, by_extension in zip(section.figures, drawn, strict=True):
            files |= {f"figures/{name}.{extension}": content for extension, content in by_extension.items()}
        for table in section.tables:
            files |= {f"tables/{name}": text for name, text in table_files(table, width).items()}
        return _Rendered(section.name, section.title, section.notes, section.tables, list(section.figures), files)

    chosen = runs[["shown_in_tables", "shown_in_figures", "rank_by"]].iloc[0].tolist()
    return drawn_once(runs["record"], ["section", width, chosen, runs["order_read"].rank().tolist()], draw)


def write_report(stored: Stored, out: Path, width: Width) -> None:
    import experiments.report.sections  # noqa: F401  (once, and not in each process that draws)
    from experiments.report.layouts import shown_metrics

    runs = stored.runs
    missing, held_twice = _missing(runs, stored.plans), _held_twice(runs[runs["key"].isin(stored.held_twice)])
    for text in (*missing.notes, *held_twice.notes):
        note(text)
    # The largest first, so that no core is left alone with it at the end.
    experiments_runs = sorted((of_experiment for _, of_experiment in runs.groupby("experiment")), key=len, reverse=True)
    sections = in_parallel([partial(_rendered, one, width) for one in experiments_runs], "Experiments")
    sections.sort(key=lambda section: section.name)
    files = {name: content for section in sections for name, content in section.files.items()}
    names = (name for section in sections for name in section.figures)
    images = {name: data_url(as_bytes(files[f"figures/{name}.png"]), "image/png") for name in names}
    shown = (shown_metrics(of_experiment) for _, of_experiment in runs.groupby("experiment"))
    files |= citation_files(
        runs, [metric for tabulated, drawn in shown for metric in (*tabulated, *drawn)], stored.of_user
    )
    statuses = ", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items())
    files["report.html"] = render_page(
        "report.html",
        sections=sections,
        roles=set(runs["role"]),
        images=images,
        image_class="figure" if width == PAGE else "column",
        counts=f"{len(runs)} runs: {statuses}",
        missing=missing,
        failures=_by_case("failures", runs[runs["status"] != "ok"]),
        held_twice=held_twice,
        reused=_reused(runs),
        warnings=list(map(anonymous, stored.warnings)),
        commands=list(map(anonymous, runs["command"].unique())),
        machines=_machines(runs),
    )
    write_listed_files(out, files, "report")


def _held_twice(runs: pd.DataFrame) -> Table:
    table, labels = _by_case("held_twice", runs), runs["label"].value_counts(sort=False)
    if table.rows:
        table.notes.append(
            f"{labels.sum()} runs are in several folders and count once, from the first in which they ended best: "
            f"{', '.join(f'{count} of {label}' for label, count in labels.items())}. The page lists them; "
            "`glide-bench compare` sets two folders side by side."
        )
    return table


def _reused(runs: pd.DataFrame) -> Table:
    counts = runs.groupby(["experiment", "label", "reused_from"], sort=False).size()
    rows = [[*map(Cell, place), Cell(str(count), count)] for place, count in counts.items()]
    sources = runs["reused_from"].value_counts()
    notes = [f"{count} runs were not fitted here, and are reused from {source}." for source, count in sources.items()]
    return Table("reused", "By method", ["Experiment", "Method", "From", "Runs"], rows, notes)


def _by_case(name: str, runs: pd.DataFrame) -> Table:
    rows = []
    keys = ["experiment", *CASE, "label", "status", runs["reason"].fillna("")]
    for (experiment, *_, label, status, reason), alike in runs.groupby(keys, sort=False):
        case, seeds = case_text(case_of_rows(alike)[0]), ", ".join(map(str, alike["seed"]))
        rows.append([Cell(str(text)) for text in (experiment, label, case, seeds, status, reason)])
    return Table(name, "By case and method", ["Experiment", "Method", "Case", "Seeds", "Status", "Why"], rows)


def _missing(runs: pd.DataFrame, plans: dict[str, StoredPlan]) -> Table:
    """The runs that the latest command of each experiment asked for, and that have no record."""
    stored = set(zip(runs["experiment"], runs["key"], strict=True))
    seeds: dict[tuple[str, str, str], list[int]] = {}
    for experiment, plan in plans.items():
        for key, (label, case, seed) in plan.runs.items():
            if (experiment, key) not in stored:
                seeds.setdefault((experiment, label, case), []).append(seed)
    rows = [[*map(Cell, place), Cell(", ".join(map(str, sorted(listed))))] for place, listed in sorted(seeds.items())]
    counts = Counter(label for (_, label, _), listed in seeds.items() for _ in listed)
    notes = [f"{counts.total()} planned runs are still missing: {', '.join(f'{n} of {m}' for m, n in counts.items())}."]
    return Table(
        "missing", "By case and method", ["Experiment", "Method", "Case", "Seeds"], rows, notes if rows else []
    )


def _machines(runs: pd.DataFrame) -> list[str]:
    described = {
        f"{machine.processor}, {machine.memory_gb} GB, {machine.system}; cores: {machine.cores}; "
        f"threads for a fit: {threads}; device: {device}. "
        + ", ".join(f"{name} {version}" for name, version in machine.packages.items())
        for machine, threads, device in zip(runs["machine"], runs["threads"], runs["device"], strict=True)
        if threads
    }
    return sorted(described)
