"""Makes results/reference, and writes the tables of results into the docs.

    scripts/reference.py [--publish-only | --docs-only] [--tables DIR] [experiment=NAME …] [KEY=VALUE …]

results/reference/runs.csv has a row for each run, so only the runs that it lacks are done: those that are new, and
those whose method or data has a new version. They are stored in results/reference-runs and resume like any sweep.
Settings such as n_jobs go to every run.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
from PIL import Image

from datagen.truth_files import is_truth
from experiments.config.grid import data_specs
from experiments.config.loading import load
from experiments.console import note
from experiments.plan import FitLimits, Run, plan
from experiments.report.cases import case_of_rows
from experiments.report.formats import to_markdown
from experiments.report.tables import Cell, Table
from experiments.report.writing import write_report
from experiments.running.compact import read_rows, restore_rows, write_rows
from experiments.running.ledger import Ledger
from experiments.store import Store, StoredPlan

from reference_sweeps import SWEEPS, UNBUNDLED
from reference_tables import stale_pages

ROOT = Path(__file__).resolve().parent.parent
RUNS, PUBLISHED = ROOT / "results/reference-runs", ROOT / "results/reference"


def arguments_of(sweep: str) -> list[str]:
    return ["budget=laptop", "threads=1", "shard=0/1", *sweep.split()]


def plan_of(sweep: str, store: Store) -> tuple[list[Run], Ledger]:
    return plan(load(arguments_of(sweep))[1]), Ledger(store, f"glide-bench run {sweep}")


def coverage(experiment: str, runs: pd.DataFrame) -> Table:
    # A sweep can add cases to the experiment's own, as standardize=true does.
    planned = max(len(data_specs(load([f"experiment={experiment}"])[0])), len(set(map(str, case_of_rows(runs)))))
    methods: dict[tuple[str, str, str], list[str]] = {}
    for method, tried in runs[runs["status"] != "skipped"].groupby("method", sort=False):
        seeds = tried.groupby([str(case) for case in case_of_rows(tried)])["seed"].nunique()
        count = f"{seeds.min()}" if seeds.min() == seeds.max() else f"{seeds.min()} to {seeds.max()}"
        limits = [limit["seconds"] for limit in tried.loc[tried["status"] == "timeout", "limits"]]
        timeouts = (
            f"{len(limits)} at {' or '.join(f'{seconds:g}' for seconds in sorted(set(limits)))} s" if limits else ""
        )
        methods.setdefault((f"{len(seeds)} of {planned}", count, timeouts), []).append(str(method))
    rows = [[Cell(text) for text in (", ".join(names), *done)] for done, names in methods.items()]
    machines = "; ".join(sorted({f"{machine['processor']}, {machine['memory_gb']} GB" for machine in runs["machine"]}))
    notes = ["A method that is not listed was not run.", f"Machine: {machines}; no GPU."]
    return Table("coverage", "What was run", ["Methods", "Cases", "Seeds", "Timeouts"], rows, notes)


def _shrink(figure: Path, to: Path) -> None:
    """A palette makes the file a third of the size; k-means keeps the pale bands nearer their hue."""
    image = Image.open(figure).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=100, dither=Image.Dither.NONE).save(to, optimize=True)


def _worth_showing(planned: list[Run]) -> set[str]:
    """The keys of the runs whose method and whose case have each been tried. The others would make empty cells."""
    ledger = Ledger(Store(RUNS), "")
    tried = [run for run in planned if ledger.standing(run)]
    methods, cases = {run.method.name for run in tried}, {run.data for run in tried}
    return {run.key for run in planned if run.method.name in methods and run.data in cases}


def publish(experiment: str, planned: list[Run]) -> None:
    """The experiment's page, its figures and its rows of summary.csv, from what is stored of these runs alone."""
    keys, heading = _worth_showing(planned), planned[0].experiments[0]
    with tempfile.TemporaryDirectory() as scratch:
        report, store = Path(scratch), Store(RUNS)
        (report / "records" / experiment).mkdir(parents=True)
        for path in filter(Path.exists, (store.path(experiment, key) for key in keys)):
            shutil.copy(path, Store(report).path(experiment, path.stem))
        shown = StoredPlan(metrics=list(heading.metrics), figure_metrics=list(heading.figure_metrics), runs={})
        Store(report).write_plan(experiment, shown)
        runs = write_report([report], report)
        for old in (*PUBLISHED.glob(f"{experiment}.png"), *PUBLISHED.glob(f"{experiment}-*.png")):
            old.unlink()
        figures = sorted(report.glob("figures/*.png"), key=lambda path: path.stem)
        for path in figures:
            _shrink(path, PUBLISHED / path.name)
        parts = [f"# {runs['title'].iloc[0]}\n", *(f"![{path.stem}]({path.name})\n" for path in figures)]
        parts += [to_markdown(coverage(experiment, runs))]
        tables = sorted(report.glob("tables/*.md"), key=lambda path: path.stem)
        parts += [path.read_text(encoding="utf-8") for path in tables]
        (PUBLISHED / f"{experiment}.md").write_text("\n".join(parts), encoding="utf-8")
        others, fresh = (pd.read_csv(folder / "summary.csv", dtype=str) for folder in (PUBLISHED, report))
    summary = pd.concat([fresh, others[others["experiment"] != experiment]]).sort_values("experiment", kind="stable")
    summary.to_csv(PUBLISHED / "summary.csv", index=False)


def unbundled_sweeps(folder: Path) -> list[str]:
    def file_of(name: str) -> str:
        if not (found := [path for path in folder.rglob(f"{name}.*") if not is_truth(path)]):
            sys.exit(f"Error: {folder} has no table {name}. docs/real-data.md says where to get it.")
        return str(found[0].resolve())

    return [
        f"experiment=own grid.dataset=[{','.join(map(file_of, names.split(',')))}] {sweep}"
        for names, sweep in UNBUNDLED
    ]


def update(file: Path, sweeps: list[str], chosen: list[str], settings: list[str]) -> dict[str, list[Run]]:
    """Do what the `chosen` sweeps lack, and keep the rows of all `sweeps` in the file. Returns the runs of each."""
    plans, rows = {sweep: plan_of(sweep, Store(RUNS)) for sweep in sweeps}, read_rows(file)
    for runs, ledger in plans.values():
        restore_rows(rows, runs, ledger)

    def save_rows() -> None:
        for runs, ledger in plans.values():
            ledger.pending(runs, write=True)  # which copies a run to each experiment that shares it
        # The least time limit, under which every recorded timeout stands.
        lenient = (replace(run, limits=FitLimits(1e-9, None, False)) for runs, _ in plans.values() for run in runs)
        write_rows(file, lenient, Ledger(Store(RUNS), ""))

    save_rows()
    command = [str(Path(sys.executable).with_name("glide-bench")), "run", f"out={RUNS}"]
    for sweep in chosen:
        subprocess.run([*command, *arguments_of(sweep), *settings], cwd=ROOT, check=True)
        save_rows()
    return {sweep: runs for sweep, (runs, _) in plans.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("settings", nargs="*")
    parser.add_argument("--publish-only", action="store_true", help="run nothing; publish what is stored")
    parser.add_argument("--docs-only", action="store_true", help="only write the tables into the docs")
    parser.add_argument("--tables", type=Path, metavar="DIR", help="a folder with the tables that are not bundled")
    options = parser.parse_args()
    wanted = [setting for setting in options.settings if setting.startswith("experiment=")]
    settings = [setting for setting in options.settings if setting not in wanted]
    if options.tables:
        sweeps = unbundled_sweeps(options.tables)
        update(PUBLISHED / "unbundled.csv", sweeps, [] if options.publish_only else sweeps, settings)
    if not options.docs_only:
        chosen = [sweep for sweep in SWEEPS if not wanted or sweep.split()[0] in wanted]
        runs_of = update(PUBLISHED / "runs.csv", SWEEPS, [] if options.publish_only else chosen, settings)
        for setting in dict.fromkeys(sweep.split()[0] for sweep in chosen):
            runs = [run for sweep in SWEEPS if sweep.split()[0] == setting for run in runs_of[sweep]]
            # A study has no rows, so its page stands until all of it has been run again.
            if any(run.method.study and not Ledger(Store(RUNS), "").standing(run) for run in runs):
                note(f"{setting} keeps its page as it is.")
            else:
                publish(setting.removeprefix("experiment="), runs)
    for page, text in stale_pages().items():
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
