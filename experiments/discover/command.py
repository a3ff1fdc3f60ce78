"""`glide-bench discover`: read, check, learn, write."""

import contextlib
import os
import signal
import sys
import tempfile
import textwrap
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from baselines.adapters.descendants import kill_marked, new_mark
from baselines.protocol import Context
from experiments.config.method_config import MethodConfig
from experiments.config.methods import resolve
from experiments.discover.findings import View, describe_findings
from experiments.discover.graph_files import edge_csv
from experiments.discover.learning import as_printed, bootstrap, learn
from experiments.discover.reading import Data, Inputs, read_data
from experiments.output.console import note, showing_progress
from experiments.output.parallel import usable_cores
from experiments.running.gpus import count_gpus
from glide.edge_tables import FREQUENCIES
from glide.errors import InputError, unknown
from glide.files.layout import clean_name
from glide.knowledge import Knowledge
from glide.runtime.checks import check_choice
from glide.runtime.watching import PROGRESS_LOG
from glide.table.placing import PlacedTable, for_resampling, has_lags
from glide.table.table import Table
from glide.table.targets import Targets, mark_targets, read_targets


@dataclass(frozen=True)
class Request:
    inputs: Inputs
    knowledge: Path | None
    targets: Path | None
    method: str
    settings: list[str]
    seed: int
    bootstrap: int
    out: Path | None
    hidden_causes: bool = False
    around: str | None = None
    min_confidence: float | None = None
    device: str = "auto"


def run_discovery(request: Request) -> None:
    config, encoding = _method(request), request.inputs.reading.encoding
    knowledge = None if request.knowledge is None else Knowledge.read(request.knowledge, encoding)
    targets = None if request.targets is None else read_targets(request.targets, encoding)
    if request.out is not None:
        _check_out(request.out, [*request.inputs.files, *filter(None, [request.knowledge, request.targets])])
    if request.inputs.lags is None and config.parameters.get("lags"):
        request = replace(request, inputs=replace(request.inputs, lags=str(config.parameters["lags"])))
    data = read_data(request.inputs)
    _check_method_takes(config, data, request)
    around = None if request.around is None else _column_named(request.around, data.table)
    if isinstance(data.table, PlacedTable):
        config = _for_placed_rows(config, data.table, request)
    context = _context(config, data, knowledge, targets, request)
    if any(column.filled is not None for column in data.table.columns) and not config.load().takes_gaps:
        data.notes.append(
            f"{config.name} takes no gaps, so each is filled from a similar row. That can add or hide edges."
        )
    data.describe()

    with contextlib.redirect_stdout(sys.stderr), _leaving_nothing(config) as scratch:
        context = replace(context, scratch=scratch)
        with showing_progress(PROGRESS_LOG):
            graph = learn(config, data.table, context)
        for text in (*_grouped(graph.models), *graph.notes, *describe_findings(graph), graph.trust):
            if text:
                note(text)
        resampled = None
        assert graph.edge_table is not None  # `learn` gives every method one
        if request.bootstrap:
            found = as_printed(graph, config.returns)
            resampled = bootstrap(
                config, for_resampling(data.table, graph.edge_table), context, found, request.bootstrap
            )
            graph = replace(graph, edge_table=graph.edge_table.join(resampled[FREQUENCIES][: len(found)]))
    view = View(around, request.min_confidence)
    printed = as_printed(replace(graph, edge_table=view.edges_of(graph.edge_table)), config.returns)
    print(edge_csv(printed), end="", flush=True)
    if request.out is not None:
        from experiments.discover.outputs import write_outputs

        heading = {"sources": ", ".join(path.name for path in request.inputs.files), "method": config.label}
        graph = replace(graph, notes=(*data.notes, *graph.notes))
        write_outputs(request.out, heading, view, data.table, graph, config.returns, resampled)
        note(f"Wrote {request.out / 'report.html'} and the graph's files beside it.")


@contextlib.contextmanager
def _leaving_nothing(config: MethodConfig) -> Iterator[Path | None]:
    """Gives the folder for a program's copy of the table. It goes with the program, also if this command is stopped."""
    if not config.command:
        yield None
        return
    for stop in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(stop) == signal.SIG_DFL:
            signal.signal(stop, signal.default_int_handler)
    os.environ.update(mark := new_mark())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            yield Path(folder)
        except KeyboardInterrupt:
            kill_marked(mark)  # the bootstrap's workers are killed before they can stop their programs
            raise


def _column_named(typed: str, table: Table) -> str:
    name = clean_name(typed)
    if name in table.left_out:
        raise InputError(f"--around {name!r} names a column that is left out of the graph. Name one that is in it.")
    if name not in table.names:
        raise unknown("column for --around:", name, table.names)
    return name


def _check_method_takes(config: MethodConfig, data: Data, request: Request) -> None:
    kinds = set(data.table.types().values())
    kind = "mixed" if len(kinds) > 1 else kinds.pop()
    if data.table.summaries and not config.load().takes_summaries:
        raise InputError(f"{config.name} needs rows. From summaries or a matrix, use glide_plus.")
    if data.table.summaries and request.bootstrap:
        raise InputError("--bootstrap draws rows, and there are none. The evidence of glide_plus needs no rows.")
    for key, reason in config.unused_parameters(kind).items():
        raise InputError(f"--set {key} would change nothing: {reason}. Leave it out.")
    if kind not in config.data:
        raise InputError(
            f"{config.name} does not take {kind} tables. Use glide_plus, or --drop or declare --continuous "
            f"the categorical columns: {data.names_of('categorical')}"
        )


def _for_placed_rows(config: MethodConfig, table: PlacedTable, request: Request) -> MethodConfig:
    """GLIDE+ reads the lags and the subjects from the table. A peer gets the lags, and one unbroken series."""
    method = config.load()
    if table.lags and not method.takes_lags:
        raise InputError(f"{config.name} cannot take lags. Use glide_plus, pcmci_plus or var_lingam.")
    if method.takes_lags and method.takes_summaries and not config.normal_scores:
        return config
    if table.has_units:
        raise InputError(f"{config.name} cannot take subjects. Use glide_plus.")
    if table.lags == "auto":
        raise InputError(f"{config.name} cannot choose its lags. Give --lags a number.")
    if len(table.places.with_past(1)) < table.rows - 1 or request.bootstrap:
        raise InputError(f"{config.name} needs one series without gaps, sites or --bootstrap. Use glide_plus.")
    return replace(config, parameters=config.parameters | {"lags": table.lags})


def _context(
    config: MethodConfig, data: Data, knowledge: Knowledge | None, targets: Targets | None, request: Request
) -> Context:
    """Sites are numbered as in the table. It also notes what becomes of them."""
    table, uses_sites = data.table, config.load().takes_sites or targets is not None
    if (count := len(table.site_names)) > 1:
        data.notes.append(
            f"{count} sites." if uses_sites else f"{config.name} cannot use sites, so all {count} are pooled."
        )
    is_target = mark_targets(targets, table)
    return Context(
        request.seed,
        usable_cores(),
        "cuda:0" if count_gpus(request.device, config.uses_gpu) else "cpu",
        None if knowledge is None else _without_left_out(knowledge, table),
        table.sites if uses_sites else None,
        targets=None
        if is_target is None
        else {site: [table.names[i] for i in np.flatnonzero(flags)] for site, flags in enumerate(is_target)},
    )


def _method(request: Request) -> MethodConfig:
    overrides, name = {}, request.method
    if request.hidden_causes and name == "glide_plus":
        name = "glide_plus_hidden"
    if any(setting.partition("=")[0] in ("lags", "unit") for setting in request.settings):
        raise InputError("Lags and subjects describe the table, so give them as --lags and --unit, and not with --set.")
    for key, count in Counter(setting.partition("=")[0] for setting in request.settings).items():
        if count > 1:
            raise InputError(f"--set {key} is given more than once. Give it one value.")
    if request.settings:
        from experiments.config.arguments import method_overrides  # Hydra is slow to import

        overrides = method_overrides([f"method.{name}.{setting}" for setting in request.settings])
    config, *swept = resolve([name], {}, overrides, None)
    if swept:
        raise InputError("--set takes one value for each parameter, not a list.")
    if request.hidden_causes and not (config.parameters.get("hidden_causes") or config.returns == "pag"):
        raise InputError(f"{config.name} cannot allow for hidden causes. Use glide_plus, fci or gfci.")
    if config.true_blankets or config.true_edge_count:
        raise InputError(f"{config.name} needs the true graph, so it cannot discover one. Use glide or glide_plus.")
    if missing := config.missing_library():
        raise InputError(f"{config.name} {missing}")
    if request.knowledge is not None and not config.load().takes_knowledge:
        raise InputError(
            f"{config.name} cannot honour background knowledge. Use glide_plus, glide, pc, fci, gies, xges or boss."
        )
    if request.min_confidence is not None and config.kernels != "GLIDEPlus" and not request.bootstrap:
        raise InputError(
            f"{config.name} gives no confidences for --min-confidence. Use glide_plus, or add --bootstrap."
        )
    check_choice("--device", request.device, ("auto", "cpu", "cuda"))
    if request.device == "cuda" and not config.uses_gpu:
        raise InputError(f"{config.name} does not use a GPU. Leave out --device.")
    if request.targets is not None and not config.load().takes_targets:
        raise InputError(f"{config.name} cannot use targets. Use glide_plus, glide or gies.")
    return config


def _check_out(out: Path, inputs: list[Path]) -> None:
    from experiments.discover.outputs import FILES

    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file. Name a folder.")
    for path in inputs:
        if path.resolve() in {(out / name).resolve() for name in FILES}:
            raise InputError(f"--out {out} would overwrite the input {path}. Choose another folder.")


def _grouped(models: Mapping[Hashable, str]) -> list[str]:
    """A line for each model, with the first few of its columns."""
    names: dict[str, list[str]] = {}
    for name, model in models.items():
        names.setdefault(model, []).append(str(name))
    lines = (f"Model ({model}): {', '.join(alike)}" for model, alike in names.items() if model != "no parents")
    return [textwrap.shorten(line, 200, placeholder=" …") for line in lines]


def _without_left_out(knowledge: Knowledge, table: Table) -> Knowledge:
    """Checked against the table, and in the names of its remaining columns alone."""
    names, constraints = table.names, knowledge.resolve(table.names, table.left_out, has_lags(table))
    forbidden, required = (
        [*constraints.forbidden, *constraints.forbidden_at],
        [*constraints.required, *constraints.required_at],
    )
    return Knowledge(
        tiers=[[names[i] for i in np.flatnonzero(constraints.tier == tier)] for tier in range(len(knowledge.tiers))],
        forbidden=[(names[i], names[j], *lag) for i, j, *lag in sorted(forbidden)],  # type: ignore[misc]
        required=[(names[i], names[j], *lag) for i, j, *lag in required],  # type: ignore[misc]
        forbid_within=knowledge.forbid_within,
    )
