"""`glide-bench discover`: read, check, learn, write."""

import contextlib
import sys
import textwrap
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from baselines.protocol import Context, kind_of
from experiments.config.loading import method_overrides
from experiments.config.methods import MethodConfig, resolve
from experiments.console import note
from experiments.discover.learning import FREQUENCIES, bootstrap, learn
from experiments.files.edges import edge_csv
from experiments.running.resources import count_gpus, pick_device, usable_cores
from glide.errors import InputError, unknown
from glide.inputs.files.tables import ReadOptions, read_table
from glide.inputs.gate import validate
from glide.inputs.table import CleanTable
from glide.knowledge import Knowledge


@dataclass(frozen=True)
class Request:
    files: list[Path]
    reading: ReadOptions
    columns: dict[str, list[str]]  # under "categorical", "continuous" and "drop"
    site: str | None
    knowledge: Path | None
    method: str
    settings: list[str]
    seed: int
    bootstrap: int
    out: Path | None


def run_discovery(request: Request) -> None:
    config = _method(request)
    knowledge = None if request.knowledge is None else Knowledge.read(request.knowledge)
    if request.out is not None:
        _check_out(request.out, [*request.files, *filter(None, [request.knowledge])])
    frame, sites, notes = _read(request)
    categorical, continuous, drop = (
        _names(request.columns.get(role, []), frame) for role in ("categorical", "continuous", "drop")
    )
    try:
        table = validate(frame, sites, categorical, continuous, drop, rough_fill=True)
    except InputError as error:
        raise InputError("\n".join([str(error), *notes])) from None
    clean = table.to_frame()
    if kind_of(clean) not in config.data:
        raise InputError(
            f"{config.name} does not take {kind_of(clean)} tables. Use glide_plus, or --drop or declare --continuous "
            f"the categorical columns: {_listed(table, 'categorical')}"
        )
    uses_sites = config.load().takes_sites
    notes = [f"{table.rows} rows and {len(table.columns)} columns are used.", *notes, *table.notes]
    if table.sites is not None:
        count = table.sites.max() + 1
        notes.append(f"{count} sites." if uses_sites else f"{config.name} cannot use sites, so all {count} are pooled.")
    if clean.isna().any(axis=None) and not config.load().takes_gaps:
        notes.append(f"{config.name} takes no gaps, so each is filled from a similar row. That can add or hide edges.")
    for kind in ("continuous", "categorical"):
        if names := _listed(table, kind):
            note(textwrap.fill(f"{kind}: {names}", 120, subsequent_indent="  ", break_on_hyphens=False))
    note("\n".join(notes))

    device = pick_device(count_gpus("auto", config.uses_torch), [])
    known = None if knowledge is None else _without_left_out(knowledge, table)
    context = Context(request.seed, usable_cores(), device, known, table.sites if uses_sites else None)
    with contextlib.redirect_stdout(sys.stderr):
        learned = learn(config, clean, context)
        learned = replace(learned, notes=[text for text in learned.notes if text not in notes])
        for text in (*_grouped(learned.models), *learned.notes):
            note(text)
        edges, resampled = learned.edges, None
        if request.bootstrap:
            resampled = bootstrap(config, clean, context, edges, request.bootstrap)
            edges = edges.join(resampled[FREQUENCIES])
    print(edge_csv(edges), end="", flush=True)
    if request.out is not None:
        from experiments.discover.outputs import write_outputs

        sources = ", ".join(path.name for path in request.files)
        write_outputs(request.out, sources, config, table.types(), notes + learned.notes, learned, edges, resampled)
        note(f"Wrote {request.out / 'report.html'} and the graph's files beside it.")


def _method(request: Request) -> MethodConfig:
    overrides = method_overrides([f"method.{request.method}.{setting}" for setting in request.settings])
    config, *swept = resolve([request.method], {}, overrides, None)
    if swept:
        raise InputError("--set takes one value for each parameter, not a list.")
    if config.true_blankets:
        raise InputError(f"{config.name} needs the true graph, so it cannot discover one. Use glide or glide_plus.")
    if missing := config.missing_library():
        raise InputError(f"{config.name} {missing}")
    if request.knowledge is not None and not config.load().takes_knowledge:
        raise InputError(
            f"{config.name} cannot honour background knowledge. Use glide_plus, glide, pc, gies, xges, boss or lingam."
        )
    return config


def _check_out(out: Path, inputs: list[Path]) -> None:
    from experiments.discover.outputs import FILES

    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file. Name a folder.")
    for path in inputs:
        if path.resolve() in {(out / name).resolve() for name in FILES}:
            raise InputError(f"--out {out} would overwrite the input {path}. Choose another folder.")


def _read(request: Request) -> tuple[pd.DataFrame, np.ndarray | None, list[str]]:
    """All files as one table, the site of each row, and notes."""
    frames: list[pd.DataFrame] = []
    notes = []
    for path in request.files:
        frame, own_notes = read_table(path, request.reading)
        notes += own_notes
        if len(request.files) > 1:
            different = set(frame.columns) ^ set((frames or [frame])[0].columns)
            if different or frame.columns.has_duplicates:
                names = ", ".join(map(repr, sorted(different or frame.columns[frame.columns.duplicated()])))
                raise InputError(f"Sites need the same columns, each once, but {path} differs in {names}.")
            places = frame.index if frame.index.name == "place" else [f"row {i + 1}" for i in range(len(frame))]
            frame.index = pd.Index([f"{path.name}, {place}" for place in places], name="place")
        frames.append(frame)
    pooled = pd.concat(frames) if len(frames) > 1 else frames[0]
    sites = np.repeat(np.arange(len(frames)), [len(frame) for frame in frames]) if len(frames) > 1 else None
    if request.site is not None:
        if list(pooled.columns).count(request.site) != 1:
            raise unknown("site column", request.site, set(pooled.columns) - {request.site})
        sites = (
            pooled.pop(request.site).map(lambda label: label.strip() if isinstance(label, str) else label).to_numpy()
        )
    return pooled, sites, notes


def _names(given: list[str], frame: pd.DataFrame) -> list[Hashable]:
    """A name that holds a comma is taken whole."""
    return [name for text in given for name in ([text] if text in frame.columns else map(str.strip, text.split(",")))]


def _grouped(models: Mapping[Hashable, str]) -> list[str]:
    """A line for each model, with the first few of its columns."""
    names: dict[str, list[str]] = {}
    for name, model in models.items():
        names.setdefault(model, []).append(str(name))
    lines = (f"Model ({model}): {', '.join(alike)}" for model, alike in names.items() if model != "no parents")
    return [textwrap.shorten(line, 200, placeholder=" …") for line in lines]


def _listed(table: CleanTable, kind: str) -> str:
    return ", ".join(str(name) for name, read_as in table.types().items() if read_as == kind)


def _without_left_out(knowledge: Knowledge, table: CleanTable) -> Knowledge:
    """Checked against the table, and in the names of its remaining columns alone."""
    names, constraints = table.names, knowledge.resolve(table.names, table.left_out)
    return Knowledge(
        tiers=[[names[i] for i in np.flatnonzero(constraints.tier == tier)] for tier in range(len(knowledge.tiers))],
        forbidden=[(names[i], names[j]) for i, j in sorted(constraints.forbidden)],
        required=[(names[i], names[j]) for i, j in constraints.required],
        forbid_within=knowledge.forbid_within,
    )
