"""The commands that run experiments, and those that read stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.app import Encoding, StrictCommand, app
from glide.errors import InputError

Overrides = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", show_default=False)]
Stored = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of runs, or `reference` for ours.")]
Experiments = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Use only this experiment. It can be repeated.")
]
Methods = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Use only this method. It can be repeated.")]
RunCode = Annotated[
    bool, typer.Option("--run-code", help="Run the code that is stored in DIR. Do so only if you trust it.")
]
Tables = Annotated[
    list[Path] | None,
    typer.Option(metavar="PATH", help="Where to find a table that the runs used. It can be repeated."),
]
ConfigDir = Annotated[str | None, typer.Option(metavar="DIR", help="Your folder of YAML files, if it is not conf.")]
WidthName = Annotated[
    str,
    typer.Option("--width", metavar="column|page", help="The width of figures and tables in a paper of two columns."),
]


@app.command(cls=StrictCommand)
def run(
    overrides: Overrides = None,
    multirun: Annotated[
        bool, typer.Option("--multirun", "-m", help="Run each combination of KEY=A,B in turn.")
    ] = False,
    cfg: Annotated[
        str | None, typer.Option("--cfg", "-c", metavar="job", help="Print all settings, and run nothing.")
    ] = None,
    resolve: Annotated[bool, typer.Option("--resolve", help="With --cfg, replace each ${…} by its value.")] = False,
    config_dir: Annotated[
        str | None, typer.Option("--config-dir", "-cd", "--config-path", "-cp", help="Your own folder of YAML files.")
    ] = None,
    config_name: Annotated[
        str | None, typer.Option("--config-name", "-cn", help="A YAML file in that folder to start from.")
    ] = None,
) -> None:
    """Run an experiment and write its report. Runs that are already stored are not done again.

    \b
    For example: glide-bench run experiment=extreme_er 'methods=[glide,pc]' seeds=3
      experiment=NAME        which experiment; `list` names them all, such as demo, figure3 and own
      methods=[glide,pc]     which methods; method.glide.gamma=0.6 sets a parameter of one
      grid.nodes=[50,100]    which tables; also grid.edges, grid.rows and grid.mechanism
      grid.dataset=[t.csv]   your own table, or a simulator as in sim.py:simulate
      metrics=[shd,f1]       what the tables and figures show
      budget=laptop          fewer seeds and shorter limits; also hours and paper
      time_limit=SECONDS     the longest that one fit may take; also memory_limit=GB
      reuse=reference        take our stored runs, and fit only the others
      n_jobs=8               the cores to use; launcher=slurm submits to a cluster
      out=DIR                the folder for the results
      dry_run=true           print the plan, and run nothing
    The page Settings of the manual lists every key.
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
    """Rank your methods among stored rivals, on a fixed suite of tables. Without a method, rank the rivals alone.

    \b
    For example: glide-bench rank my_method.py:learn 'tracks=[linear]'
      METHOD                 a function as in my_method.py:learn, or a name from `list`
      method.NAME.KEY=VALUE  a parameter of a method, as in method.pc.alpha=0.01
      tracks=[linear]        only these groups of tables
      rank_by=f1             rank by this metric
      entries=[DIR,…]        add the methods of colleagues' finished folders
      out=DIR                the folder for the board; n_jobs, launcher and dry_run work as for `run`
    """
    from experiments.board.command import rank

    _note_repeated_keys(words)
    raise typer.Exit(rank(words or [], config_dir))


@app.command(cls=StrictCommand)
def paper(
    items: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ITEM]...", help="Any of table1 to table6 and figure2 to figure14. The default is all."
        ),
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
    """Write the paper's tables and figures from stored runs, with a verdict on each of its claims."""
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
        Path | None, typer.Option(help="Write here, with a copy of the runs, and not into the first DIR.")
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
    out: Annotated[Path | None, typer.Option(help="Write here, and not into B/comparison.")] = None,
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
        int | None,
        typer.Option(min=1, metavar="N", help="Check N runs, shared among the methods, the quick ones first."),
    ] = None,
    is_all: Annotated[bool, typer.Option("--all", help="Check all runs, even if that takes over ten minutes.")] = False,
    seed: Annotated[int | None, typer.Option(help="Another seed chooses another sample of runs.")] = None,
    experiment: Experiments = None,
    method: Methods = None,
    n_jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help="Use this many cores, and not all.")] = None,
    run_code: RunCode = False,
    tables: Tables = None,
) -> None:
    """Check stored runs by fitting them again. The exit code is 1 if a result differs or a file is damaged."""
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
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write here, and not into DIR/graphs.")] = None,
    experiment: Experiments = None,
    method: Methods = None,
    seed: Annotated[list[int] | None, typer.Option(metavar="N", help="Use only this seed. It can be repeated.")] = None,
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
    """Compile the numerical code now, so that no first fit waits for it, as in a container or on a cluster."""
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
    true_edges: Annotated[Path, typer.Argument(metavar="TRUE", help="The file of the true graph, or a run's record.")],
    found_edges: Annotated[
        Path | None,
        typer.Argument(metavar="[FOUND]", help="The file of the found graph. A record has both graphs."),
    ] = None,
    encoding: Encoding = None,
    transpose: Annotated[
        bool, typer.Option("--transpose", help="In the found matrix a column causes a row, as in pcalg's.")
    ] = False,
    threshold: Annotated[
        float | None, typer.Option(metavar="T", help="The found graph has scores, and those from T up are its edges.")
    ] = None,
    shift: Annotated[
        int, typer.Option(metavar="N", help="Add N to the number in each found name, so that X0 becomes X1.")
    ] = 0,
    hidden: Annotated[
        list[str] | None, typer.Option(metavar="NODE", help="A true node that was not measured. It can be repeated.")
    ] = None,
) -> None:
    """Score a found graph against a true one. Each is a list of edges, a matrix, or a file of another tool."""
    from experiments.checking.scoring import ScoreOptions, score_files
    from glide.files.spreadsheet import to_csv

    options = ScoreOptions(encoding, transpose, threshold, shift, tuple(hidden or ()))
    scores = score_files(true_edges, found_edges, options)
    rounded = ((name, round(value, 4) if isinstance(value, float) else value) for name, value in scores.items())
    print(to_csv([("metric", "value"), *rounded]), end="")
