"""The commands that run experiments, and those that read stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.app import Encoding, StrictCommand, app
from glide.errors import InputError

Overrides = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", show_default=False)]
Stored = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of runs, or `reference`.")]
Experiments = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this experiment; can be repeated.")]
Methods = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this method; can be repeated.")]
RunCode = Annotated[
    bool, typer.Option("--run-code", help="Run the functions and programs that DIR holds. Only for a folder you trust.")
]
Tables = Annotated[
    list[Path] | None, typer.Option(metavar="PATH", help="A table of the runs, or a folder with it; can be repeated.")
]
ConfigDir = Annotated[str | None, typer.Option(metavar="DIR", help="Your own folder of YAML files; conf by default.")]
WidthName = Annotated[
    str, typer.Option("--width", metavar="column|page", help="Of the figures and LaTeX tables, in a two-column paper.")
]


@app.command(cls=StrictCommand)
def run(
    overrides: Overrides = None,
    multirun: Annotated[
        bool, typer.Option("--multirun", "-m", help="Run each combination of KEY=A,B in turn.")
    ] = False,
    cfg: Annotated[
        str | None, typer.Option("--cfg", "-c", metavar="job", help="Print the config; run nothing.")
    ] = None,
    resolve: Annotated[bool, typer.Option("--resolve", help="With --cfg, fill in the interpolations.")] = False,
    config_dir: Annotated[
        str | None, typer.Option("--config-dir", "-cd", "--config-path", "-cp", help="Your own folder of YAML files.")
    ] = None,
    config_name: Annotated[
        str | None, typer.Option("--config-name", "-cn", help="A YAML file in that folder to start from.")
    ] = None,
) -> None:
    """Run an experiment, or what is missing of it, and report.

    \b
    glide-bench run experiment=extreme_er 'methods=[glide,pc]' seeds=3
      out=DIR  n_jobs=8  threads=1  dry_run=true  device=auto|cpu|cuda
      grid.nodes=[100]  grid.edges=[200]  grid.mechanism=[linear]  grid.rows=[2000]
      standardize=true  method.glide.gamma=0.6  config_dir=DIR  metrics=[cpdag_shd,f1]
      budget=paper|hours|laptop  time_limit=SECONDS  memory_limit=GB  retry=[timeout]
      experiment=own grid.dataset=[mine.csv]  (with or without mine.truth.csv)
      grid.dataset=[sim.py:simulate]  grid.graph=[net.bif] grid.mechanism=[original]  labels.shd=Errors
      experiment=figure3|table2|…  (just what that item of the paper needs)  width=column|page
      reuse=reference|[DIR,…]  launcher=local|slurm  shard=0/4
    """
    from experiments.config.loading import load
    from experiments.config.multirun import commands_of

    _note_repeated_keys(overrides)
    commands = commands_of(overrides or [], multirun, config_dir, config_name)
    if cfg is not None or resolve:
        if cfg != "job":
            raise InputError("Write --cfg job. Hydra's own settings are not used here, so there is no other config.")
        print("---\n".join(load(*command)[0].as_yaml(resolve) for command in commands), end="")
        return
    from experiments.cli.sweeping import run_sweeps

    raise typer.Exit(run_sweeps(commands))


@app.command(cls=StrictCommand)
def rank(
    words: Annotated[list[str] | None, typer.Argument(metavar="[METHOD]... [KEY=VALUE]...", show_default=False)] = None,
    config_dir: ConfigDir = None,
) -> None:
    """Fit your methods on the suite, and rank them among the stored rivals. Without any, write the standing board.

    \b
    glide-bench rank my_method.py:learn  |  mine  |  pc method.pc.alpha=0.01
      out=DIR  tracks=[linear]  rank_by=f1  entries=[DIR,…]  'method.mine.sparsity_path={alpha:[0.01,0.05]}'
      n_jobs=8  launcher=local|slurm  dry_run=true  width=column|page
    """
    from experiments.board.command import rank

    _note_repeated_keys(words)
    raise typer.Exit(rank(words or [], config_dir))


@app.command(cls=StrictCommand)
def paper(
    items: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ITEM]...", help="table1 to table6, figure2 to figure14; all by default."),
    ] = None,
    sources: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="DIR...", help="Folders of your own runs, in place of the reference results."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("results/paper-items"),
    width: WidthName = "page",
    as_published: Annotated[
        bool, typer.Option("--as-published", help="Use the settings of the authors' runs, in place of the fair ones.")
    ] = False,
) -> None:
    """Write the paper's tables and figures by their numbers, with findings.md, claims.csv and index.html."""
    from experiments.cli.reporting import write_items
    from experiments.config.paper_items import Setting, is_item
    from experiments.render.widths import width_named
    from experiments.store.folder import folder_named, reference_folder

    # An option takes one word, so the further folders of `--from A B` arrive among the items.
    further = [name for name in items or () if sources and not is_item(name) and folder_named(name).is_dir()]
    folders = [folder_named(name) for name in (*(sources or ()), *further)] or [reference_folder()]
    names = [name for name in items or () if name not in further]
    setting = Setting.PUBLISHED if as_published else Setting.FAIR
    print(*write_items(names, folders, out, width_named(width), setting), sep="\n")


@app.command(cls=StrictCommand)
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Folders of runs, or `reference`.")],
    out: Annotated[
        Path | None, typer.Option(help="Where to write, with a copy of the runs; the first DIR by default.")
    ] = None,
    rescore: Annotated[bool, typer.Option("--rescore", help="Recompute metrics from the stored graphs.")] = False,
    metrics: Annotated[str | None, typer.Option(metavar="NAMES", help="The metrics for tables and figures.")] = None,
    width: WidthName = "page",
    experiment: Experiments = None,
    config_dir: ConfigDir = None,
) -> None:
    """Write tables, figures and report.html from stored runs."""
    from experiments.cli.reporting import report_folders
    from experiments.render.widths import width_named
    from experiments.report.writing import ReportOptions
    from experiments.store.folder import folder_named

    options = ReportOptions(width_named(width), rescore, _metric_names(metrics), experiment or (), config_dir)
    raise typer.Exit(report_folders([folder_named(name) for name in folders], out, options))


@app.command(cls=StrictCommand)
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A folder of runs, or `reference`.")],
    second: Annotated[Path, typer.Argument(metavar="B")],
    out: Annotated[Path | None, typer.Option(help="Where to write; B/comparison by default.")] = None,
    metrics: Annotated[str | None, typer.Option(metavar="NAMES", help="The metrics to compare.")] = None,
    width: WidthName = "page",
    config_dir: ConfigDir = None,
) -> None:
    """Show how the runs in folder B differ from those in A, seed by seed."""
    from experiments.cli.reporting import default_folder
    from experiments.render.widths import width_named
    from experiments.report.comparison import compare_folders
    from experiments.running.measuring import measure_folders
    from experiments.store.folder import folder_named

    first, second = folder_named(first), folder_named(second)
    out = out or default_folder([second, first]) / "comparison"
    is_measured = measure_folders([first, second], out, config_dir, names := _metric_names(metrics))
    compare_folders(first, second, out, names, width_named(width))
    raise typer.Exit(int(not is_measured))


@app.command(cls=StrictCommand)
def verify(
    folder: Stored,
    sample: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="So many runs, dealt over the methods, quick ones first.")
    ] = None,
    is_all: Annotated[bool, typer.Option("--all", help="All runs, even if that takes over ten minutes.")] = False,
    seed: Annotated[int | None, typer.Option(help="Chooses the sample; 0 by default.")] = None,
    experiment: Experiments = None,
    method: Methods = None,
    n_jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help="The cores to use; all by default.")] = None,
    run_code: RunCode = False,
    tables: Tables = None,
) -> None:
    """Fit stored runs again. Exit with 1 if a graph, a truth or a metric differs, or if a file is damaged."""
    from experiments.checking import verifying
    from experiments.checking.refitting import Access
    from experiments.store.folder import folder_named

    if is_all and (sample or seed is not None):
        raise InputError(f"{'--sample' if sample else '--seed'} and --all contradict each other. Give one.")
    access = Access(run_code, tables or ())
    request = verifying.Request(sample, is_all, seed, experiment or (), method or (), n_jobs or -1, access)
    raise typer.Exit(verifying.verify(folder_named(folder), request))


@app.command(cls=StrictCommand)
def graphs(
    folder: Stored,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; DIR/graphs by default.")] = None,
    experiment: Experiments = None,
    method: Methods = None,
    seed: Annotated[list[int] | None, typer.Option(metavar="N", help="Only this seed; can be repeated.")] = None,
    pictures: Annotated[int, typer.Option(min=0, metavar="N", help="How many runs are drawn.")] = 20,
    refit: Annotated[bool, typer.Option("--refit", help="Fit the runs again that are stored without graphs.")] = False,
    run_code: RunCode = False,
    tables: Tables = None,
) -> None:
    """Export the found and true graphs of stored runs, list their wrong edges, and draw them."""
    from experiments.checking.graphs import Request, export_graphs
    from experiments.checking.refitting import Access
    from experiments.cli.reporting import default_folder
    from experiments.store.folder import folder_named

    if (run_code or tables) and not refit:
        raise InputError(f"{'--run-code' if run_code else '--tables'} is for --refit. Add that, or leave it out.")
    folder, access = folder_named(folder), Access(run_code, tables or ())
    out = out or default_folder([folder]) / "graphs"
    export_graphs(folder, Request(out, experiment or (), method or (), seed or (), pictures, refit, access))


def _note_repeated_keys(arguments: list[str] | None) -> None:
    from experiments.config.arguments import repeated_keys
    from experiments.output.console import note

    for text in repeated_keys(arguments or []):
        note(text)


def _metric_names(listed: str | None) -> list[str]:
    from glide.metrics.table import check_metrics

    if listed is None:
        return []
    names = listed.strip("[]").replace(",", " ").split()
    check_metrics("--metrics", names, of_user=names)  # which are known once the folders are read
    return names


@app.command(cls=StrictCommand)
def warm() -> None:
    """Compile all kernels now, on all cores: for an image, or for a cluster's shared NUMBA_CACHE_DIR."""
    from experiments.running.compiling import compile_everything

    print(compile_everything())


def _in_natural_order(entry: tuple[str, Path]) -> tuple[str, int]:
    """So that figure2 comes before figure10."""
    return entry[0].rstrip("0123456789"), len(entry[0])


@app.command("list", cls=StrictCommand)
def list_choices(config_dir: ConfigDir = None) -> None:
    """List the experiments, methods, budgets and launchers, and your own simulators and metrics."""
    from experiments.config.catalogue import group_files, read_yaml
    from experiments.config.paper_items import numbers_of

    for group, key in (
        ("experiment", "title"),
        ("method", "label"),
        ("dataset", "label"),
        ("metric", "label"),
        ("budget", ""),
        ("launcher", ""),
    ):
        if files := group_files(group, config_dir):
            print(f"{group}s:")
        for name, path in sorted(files.items(), key=_in_natural_order):
            content = read_yaml(path)
            print(f"  {name:<21}{content.get(key, '')}{numbers_of(name, content.get('paper_items'))}".rstrip())


@app.command(cls=StrictCommand)
def generate(overrides: Overrides = None) -> None:
    """Write an experiment's data sets and true graphs as CSV.

    \b
    glide-bench generate experiment=demo seeds=1 out=DIR
    """
    from experiments.cli.generating import export_datasets

    _note_repeated_keys(overrides)
    export_datasets(overrides or [])


@app.command(cls=StrictCommand)
def score(
    true_edges: Annotated[Path, typer.Argument(metavar="TRUE", help="A graph, or a run's record.")],
    found_edges: Annotated[
        Path | None,
        typer.Argument(metavar="[FOUND]", help="Likewise. Without it, a record's own two graphs are scored."),
    ] = None,
    encoding: Encoding = None,
    transpose: Annotated[
        bool, typer.Option("--transpose", help="In the found matrix a column causes a row, as in pcalg's.")
    ] = False,
    threshold: Annotated[
        float | None, typer.Option(metavar="T", help="The found graph has scores, and those from T up are its edges.")
    ] = None,
    shift: Annotated[int, typer.Option(metavar="N", help="Add N to the number in each found name, as X0 to X1.")] = 0,
    hidden: Annotated[
        list[str] | None, typer.Option(metavar="NODE", help="A true node that was not measured. May be repeated.")
    ] = None,
) -> None:
    """Compare two graphs: CSV with the columns cause,effect, a matrix, or the form of another tool."""
    from experiments.checking.scoring import ScoreOptions, score_files
    from glide.files.spreadsheet import to_csv

    options = ScoreOptions(encoding, transpose, threshold, shift, tuple(hidden or ()))
    scores = score_files(true_edges, found_edges, options)
    rounded = ((name, round(value, 4) if isinstance(value, float) else value) for name, value in scores.items())
    print(to_csv([("metric", "value"), *rounded]), end="")
