"""Reads stores, and writes everything that a run leaves beside its records."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.console import note
from experiments.files.atomic import write_atomically
from experiments.report.cases import case_of_rows, case_text
from experiments.report.formats import FORMATS
from experiments.report.frames import CASE, run_columns, runs_frame, summarise, summary_columns
from experiments.report.page import data_url, render_page
from experiments.report.tables import Cell, Table
from experiments.store import Record, Store, StoredPlan, score_record
from glide.errors import InputError
from glide.files.spreadsheet import to_csv

_LISTING = ".report-files"


def _records(folders: Sequence[Path], rescore: bool, damaged: list[Path]) -> Iterator[Record]:
    for folder in folders:
        if not Store(folder).paths():
            raise InputError(f"{folder} holds no stored runs. Name the `out` folder of a `glide-bench run`.")
        for record in Store(folder).records(damaged):
            if rescore and "found" in record:
                record["metrics"] |= score_record(record)
            yield record


def _plans(folders: Sequence[Path]) -> dict[str, StoredPlan]:
    """The runs of all folders' plans, with the metrics of the first."""
    plans: dict[str, StoredPlan] = {}
    for folder in folders:
        for experiment, plan in Store(folder).plans().items():
            plans.setdefault(experiment, plan)["runs"].update(plan["runs"])
    return plans


def _frame_to_csv(frame: pd.DataFrame, columns: list[str]) -> str:
    def plain(value: Any) -> Any:
        return None if value != value else float(f"{value:.8g}") if isinstance(value, float) else value

    return to_csv([columns, *(map(plain, row) for row in frame[columns].itertuples(index=False))])


def read_runs(folders: Sequence[Path], rescore: bool = False) -> pd.DataFrame:
    """A row for each run. `attrs` has the records that are `damaged`, and the runs `held_twice`, which count once."""
    damaged: list[Path] = []
    graphs = dict.fromkeys(("names", "truth", "found", "determined", "whole", "true_pag", "found_pag", "found_lagged"))
    records = [record | graphs for record in _records(folders, rescore, damaged)]
    if not records:
        raise InputError(f"Every record is damaged, such as {damaged[0]}. Repeat the run to replace them.")
    runs = runs_frame(records)
    copies = Counter((record["experiment"], record["key"]) for record in records)
    is_held_twice = [copies[place] > 1 for place in zip(runs["experiment"], runs["key"], strict=True)]
    runs.attrs |= {"damaged": tuple(map(str, damaged)), "held_twice": tuple(runs.loc[is_held_twice, "key"])}
    return runs


def write_summaries(folders: Sequence[Path], out: Path, rescore: bool = False) -> pd.DataFrame:
    """Writes `runs.csv` and `summary.csv`, and returns the runs."""
    for _ in range(3):
        listed = [Store(folder).paths() for folder in folders]
        runs = read_runs(folders, rescore)
        write_atomically(out / "runs.csv", _frame_to_csv(runs, run_columns()))
        write_atomically(out / "summary.csv", _frame_to_csv(summarise(runs), summary_columns()))
        # Another shard may have ended meanwhile, and its fuller files may be the ones just replaced.
        if listed == [Store(folder).paths() for folder in folders]:
            break
    for path in runs.attrs["damaged"]:
        note(f"{path} is damaged and left out. Repeat its run to replace it.")
    plans = _plans(folders)
    for column, key in (("shown_in_tables", "metrics"), ("shown_in_figures", "figure_metrics")):
        runs[column] = [tuple(plans[name][key]) if name in plans else () for name in runs["experiment"]]  # type: ignore[literal-required]
    return runs


def write_report(folders: Sequence[Path], out: Path, rescore: bool = False, shown: Sequence[str] = ()) -> pd.DataFrame:
    """`shown` names the metrics for all tables and figures, in place of each experiment's choice."""
    import matplotlib

    from experiments.report.canvas import render
    from experiments.report.sections import build_section
    from experiments.report.style import RC

    runs = write_summaries(folders, out, rescore)
    if shown:
        runs["shown_in_tables"] = runs["shown_in_figures"] = [tuple(shown)] * len(runs)
    missing = _missing(runs, _plans(folders))
    held_twice = _by_case("held_twice", runs[runs["key"].isin(runs.attrs["held_twice"])])
    if held_twice.rows:
        labels = runs.loc[runs["key"].isin(runs.attrs["held_twice"]), "label"].value_counts(sort=False)
        held_twice.notes.append(
            f"{labels.sum()} runs are in several folders and count once, from the first in which they ended best: "
            f"{', '.join(f'{count} of {label}' for label, count in labels.items())}. The page lists them; "
            "`glide-bench compare` sets two folders side by side."
        )
    for text in (*missing.notes, *held_twice.notes):
        note(text)
    files: dict[str, str | bytes] = {}
    images = {}
    with matplotlib.rc_context(RC):
        sections = [build_section(of_experiment) for _, of_experiment in runs.groupby("experiment")]
        for section in sections:
            for name, figure in section.figures.items():
                files[f"figures/{name}.png"] = png = render(figure, "png")
                files[f"figures/{name}.pdf"] = render(figure, "pdf")
                images[name] = data_url(png, "image/png")
            for table in section.tables:
                files |= {f"tables/{table.name}.{extension}": write(table) for extension, write in FORMATS.items()}
    statuses = ", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items())
    files["report.html"] = render_page(
        "report.html",
        sections=sections,
        images=images,
        counts=f"{len(runs)} runs: {statuses}",
        missing=missing,
        failures=_by_case("failures", runs[runs["status"] != "ok"]),
        held_twice=held_twice,
        damaged=runs.attrs["damaged"],
        commands=runs["command"].unique(),
        machines=_machines(runs),
    )
    _replace_files(out, files)
    return runs


def _replace_files(out: Path, files: dict[str, str | bytes]) -> None:
    """A figure or table that an earlier report wrote and this one lacks would mislead; the user's own files stay."""
    for name, content in files.items():
        write_atomically(out / name, content)
    with suppress(OSError):
        outdated = set((out / _LISTING).read_text(encoding="utf-8").splitlines()) - files.keys()
        for path in (*out.glob("figures/*"), *out.glob("tables/*")):
            if path.relative_to(out).as_posix() in outdated:
                path.unlink()
    write_atomically(out / _LISTING, "\n".join(files))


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
        for key, (label, case, seed) in plan["runs"].items():
            if (experiment, key) not in stored:
                seeds.setdefault((experiment, label, case), []).append(seed)
    rows = [[*map(Cell, place), Cell(", ".join(map(str, sorted(listed))))] for place, listed in sorted(seeds.items())]
    counts = Counter(label for (_, label, _), listed in seeds.items() for _ in listed)
    notes = [f"{counts.total()} planned runs are still missing: {', '.join(f'{n} of {m}' for m, n in counts.items())}."]
    return Table("missing", "By case and method", ["Experiment", "Method", "Case", "Seeds"], rows, notes * bool(rows))


def _machines(runs: pd.DataFrame) -> list[str]:
    described = {
        f"{machine['processor']}, {machine['memory_gb']} GB, {machine['system']}; cores: {machine['cores']}; "
        f"threads for a fit: {threads}; device: {device}. "
        + ", ".join(f"{name} {version}" for name, version in machine["packages"].items())
        for machine, threads, device in zip(runs["machine"], runs["threads"], runs["device"], strict=True)
        if threads
    }
    return sorted(described)
