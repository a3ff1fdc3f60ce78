"""The command line. Each command imports what it needs when it runs, so that `--help` and `list` answer at once."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from glide.errors import InputError

app = typer.Typer(
    help="Reproduce the GLIDE paper's experiments, or learn a causal graph from your own table.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Overrides = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", show_default=False)]


@app.command()
def run(overrides: Overrides = None) -> None:
    """Run an experiment, or what is missing of it, and report.

    \b
    glide-bench run experiment=extreme_er 'methods=[glide,pc]' seeds=3
      out=DIR  n_jobs=8  threads=1  dry_run=true  device=auto|cpu|cuda
      grid.nodes=[100]  grid.edges=[200]  grid.mechanism=[linear]  grid.rows=[2000]
      standardize=true  method.glide.gamma=0.6  config_dir=DIR  metrics=[cpdag_shd,f1]
      budget=paper|hours|laptop  time_limit=SECONDS  memory_limit=GB
      experiment=own grid.dataset=[mine.csv]  (with mine.truth.csv)
      launcher=local|slurm  shard=0/4
    """
    from experiments.running.sweep import run_sweep

    raise typer.Exit(run_sweep(overrides or []))


@app.command()
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...")],
    out: Annotated[Path | None, typer.Option(help="Where to write; the first DIR by default.")] = None,
    rescore: Annotated[bool, typer.Option("--rescore", help="Recompute metrics from the stored graphs.")] = False,
    metrics: Annotated[str | None, typer.Option(metavar="NAMES", help="The metrics for tables and figures.")] = None,
) -> None:
    """Write tables, figures and report.html from stored runs."""
    from experiments.console import note
    from experiments.report.printing import print_summary
    from experiments.report.writing import write_report

    shown = _metric_names(metrics)
    if len(folders) > 1 and out is None:
        note(f"Writing into {folders[0]}, in place of its own report. --out names another folder.")
    print_summary(write_report(folders, out or folders[0], rescore, shown))
    note(f"Report: {out or folders[0]}/report.html")


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A")],
    second: Annotated[Path, typer.Argument(metavar="B")],
    out: Annotated[Path | None, typer.Option(help="Where to write; B/comparison by default.")] = None,
    metrics: Annotated[str | None, typer.Option(metavar="NAMES", help="The metrics to compare.")] = None,
) -> None:
    """Show how the runs in folder B differ from those in A, seed by seed."""
    from experiments.report.comparison import DEFAULT_METRICS, compare_folders

    compare_folders(first, second, out or second / "comparison", _metric_names(metrics) or DEFAULT_METRICS)


def _metric_names(listed: str | None) -> list[str]:
    from experiments.metrics.table import check_metrics

    if listed is None:
        return []
    names = listed.strip("[]").replace(",", " ").split()
    check_metrics("--metrics", names)
    return names


@app.command("list")
def list_choices(config_dir: Annotated[str | None, typer.Option(help="Your own folder of YAML files.")] = None) -> None:
    """List the experiments, methods, budgets and launchers."""
    from experiments.config.catalogue import group_files, read_yaml

    for group, key in (("experiment", "title"), ("method", "label"), ("budget", ""), ("launcher", "")):
        print(f"{group}s:")
        for name, path in group_files(group, config_dir).items():
            print(f"  {name:<21}{read_yaml(path).get(key, '')}".rstrip())


@app.command()
def generate(overrides: Overrides = None) -> None:
    """Write an experiment's data sets and true graphs as CSV.

    \b
    glide-bench generate experiment=demo seeds=1 out=DIR
    """
    from experiments.export import export_datasets

    export_datasets(overrides or [])


@app.command()
def score(true_edges: Path, found_edges: Path) -> None:
    """Compare two edge files, whose first two columns are cause,effect."""
    from experiments import metrics
    from experiments.files.edges import read_graphs
    from glide.inputs.files.spreadsheet import to_csv

    scores = metrics.score(*read_graphs(true_edges, found_edges))
    rounded = ((name, round(value, 4) if isinstance(value, float) else value) for name, value in scores.items())
    print(to_csv([("metric", "value"), *rounded]), end="")


def _names(help_: str) -> object:
    return typer.Option(metavar="COLUMNS", help=f"{help_} Separate names by commas, or repeat the option.")


@app.command()
def discover(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="A table; several files are several sites.")],
    method: Annotated[str, typer.Option(help="Any method of `list` that needs no truth.")] = "glide_plus",
    site: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column that names each row's site.")] = None,
    knowledge: Annotated[Path | None, typer.Option(help="Tiers and edges, in YAML or Tetrad's format.")] = None,
    bootstrap: Annotated[int, typer.Option(min=0, metavar="N", help="Count each edge in N resamples.")] = 0,
    seed: Annotated[int, typer.Option(min=0, max=2**31)] = 0,
    out: Annotated[Path | None, typer.Option(help="A folder for graph files, a picture and a page.")] = None,
    categorical: Annotated[list[str] | None, _names("Read as categories.")] = None,
    continuous: Annotated[list[str] | None, _names("Read as numbers.")] = None,
    drop: Annotated[list[str] | None, _names("Leave out.")] = None,
    header: Annotated[
        bool | None, typer.Option(help="Whether a row of names comes first; detected by default.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark, . or , where the file leaves it open.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250, for a file that is not UTF.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of an Excel file.")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A parameter of the method.")
    ] = None,
) -> None:
    """Learn a causal graph from your own table, and print its edges as CSV."""
    from experiments.discover.command import Request, run_discovery
    from glide.inputs.files.tables import ReadOptions

    columns = {"categorical": categorical or [], "continuous": continuous or [], "drop": drop or []}
    reading = ReadOptions(header, decimal, encoding, sheet)
    run_discovery(Request(files, reading, columns, site, knowledge, method, settings or [], seed, bootstrap, out))


def main() -> None:
    # Names may hold any character, whatever the locale.
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    try:
        app(prog_name="glide-bench")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: The machine ran out of memory. Use fewer rows or columns.", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = os.fsdecode(error.filename) if isinstance(error.filename, str | bytes) else "a file"
        print(f"Error: Cannot use {place}: {error.strerror or error}. Check the path and free space.", file=sys.stderr)
        sys.exit(2)
