"""Reads stores, and writes everything that a run leaves beside its records."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from experiments import metrics
from experiments.console import note
from experiments.files.atomic import write_atomically
from experiments.files.spreadsheet import to_csv
from experiments.report.formats import FORMATS
from experiments.report.frames import CASE, RUN_COLUMNS, SUMMARY_COLUMNS, runs_frame, summarise
from experiments.report.page import data_url, render_page
from experiments.report.tables import MARK_NOTES, METRIC_TITLES, Cell, Table, estimate, outcome
from experiments.store import Record, Store, graphs_of
from experiments.studies import STUDIES
from glide.errors import InputError

_PRINTED = ("shd", "cpdag_shd", "spurious_rate", "seconds")
_NAMING = ["dataset", "mechanism", "nodes", "edges", "rows"]
_LISTING = ".report-files"


def _records(folders: Sequence[Path], rescore: bool, damaged: list[Path]) -> Iterator[Record]:
    for folder in folders:
        if not Store(folder).paths():
            raise InputError(f"{folder} holds no stored runs. Name the `out` folder of a `glide-bench run`.")
        for record in Store(folder).records(damaged):
            if rescore and "found" in record:
                record["metrics"] |= metrics.score(*graphs_of(record))
            yield record


def _frame_to_csv(frame: pd.DataFrame, columns: list[str]) -> str:
    def plain(value: Any) -> Any:
        return None if value != value else float(f"{value:.8g}") if isinstance(value, float) else value

    return to_csv([columns, *(map(plain, row) for row in frame[columns].itertuples(index=False))])


def write_summaries(folders: Sequence[Path], out: Path, rescore: bool = False) -> pd.DataFrame:
    """`runs.csv` and `summary.csv`; returns the runs. `attrs["damaged"]` lists the records that could not be read."""
    for _ in range(3):
        damaged: list[Path] = []
        listed = [Store(folder).paths() for folder in folders]
        records = [
            {**record, "names": None, "truth": None, "found": None} for record in _records(folders, rescore, damaged)
        ]
        if not records:
            raise InputError(f"Every record is damaged, such as {damaged[0]}. Repeat the run to replace them.")
        runs = runs_frame(records)
        write_atomically(out / "runs.csv", _frame_to_csv(runs, RUN_COLUMNS))
        write_atomically(out / "summary.csv", _frame_to_csv(summarise(runs), SUMMARY_COLUMNS))
        # Another shard may have ended meanwhile, and its fuller files may be the ones just replaced.
        if listed == [Store(folder).paths() for folder in folders]:
            break
    for path in damaged:
        note(f"{path} is damaged and left out. Repeat its run to replace it.")
    runs.attrs["damaged"] = tuple(map(str, damaged))
    return runs


def write_report(folders: Sequence[Path], out: Path, rescore: bool = False) -> pd.DataFrame:
    import matplotlib

    from experiments.report.canvas import render
    from experiments.report.sections import build_section
    from experiments.report.style import RC

    runs = write_summaries(folders, out, rescore)
    files: dict[str, str | bytes] = {}
    images = {}
    with matplotlib.rc_context(RC):
        sections = [build_section(own) for _, own in runs.groupby("experiment")]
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
        failures=_failures(runs),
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


def _failures(runs: pd.DataFrame) -> Table:
    failed = runs[runs["status"] != "ok"]
    rows = []
    for (experiment, *case, label, status, reason), own in failed.groupby(
        ["experiment", *_NAMING, "label", "status", "reason"], sort=False
    ):
        seeds = ", ".join(map(str, own["seed"]))
        rows.append([Cell(str(text)) for text in (experiment, label, _case_text(*case), seeds, status, reason)])
    return Table("failures", "By case and method", ["Experiment", "Method", "Case", "Seeds", "Status", "Why"], rows)


def _case_text(dataset: str, mechanism: str, nodes: int, edges: int, rows: int) -> str:
    return f"{dataset} {mechanism}, {nodes} nodes, {edges} edges, {rows} rows"


def _machines(runs: pd.DataFrame) -> list[str]:
    described = {
        f"{machine['processor']}, {machine['memory_gb']} GB, {machine['system']}; cores: {machine['cores']}; "
        f"threads for a fit: {threads}; device: {device}. "
        + ", ".join(f"{name} {version}" for name, version in machine["packages"].items())
        for machine, threads, device in zip(runs["machine"], runs["threads"], runs["device"], strict=True)
        if threads
    }
    return sorted(described)


def print_summary(runs: pd.DataFrame) -> None:
    """A block for each case, on standard output."""
    for layout in runs.loc[runs["layout"].isin(STUDIES), "experiment"].unique():
        print(f"{layout}: {(runs['experiment'] == layout).sum()} graphs; see tables/ and figures/\n")
    fits = runs[~runs["layout"].isin(STUDIES)].reset_index(drop=True)
    if not len(fits):
        return
    for _, block in summarise(fits).groupby(["experiment", *CASE], sort=False):
        lines = [["Method", *(METRIC_TITLES[metric] for metric in _PRINTED), "Seeds"]]
        for row in block.itertuples():
            seeds = str(row.seeds) + (f" ({row.status})" if row.seeds and row.status != "ok" else "")
            lines.append(
                [row.label, *(estimate(row, m) if row.seeds else outcome(row.status) for m in _PRINTED), seeds]
            )
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        case = block.iloc[0]
        extras = [f"{case.noise} noise"] * (case.noise != "gaussian") + ["standardised"] * bool(case.standardize)
        print(f"{case.experiment}: {', '.join([_case_text(*case[_NAMING]), *extras])}")
        for label, *cells in lines:
            print(f"  {label:<{widths[0]}}" + "".join(f"  {c:>{w}}" for c, w in zip(cells, widths[1:], strict=True)))
        print()
    marks = [text for mark, text in MARK_NOTES.items() if fits["label"].str.contains(mark).any()]
    print(" ".join(["Mean ± 95% interval.", *marks]))
