"""`glide-bench generate`: the very data that the methods get, as files."""

import csv
from collections.abc import Sequence
from pathlib import Path

from datagen.datasets import VERSION, generate
from datagen.fingerprints import fingerprint
from datagen.spec import Dataset
from experiments.analysis.frames import CASE
from experiments.config.arguments import refuse_unused
from experiments.config.case_names import file_stem
from experiments.config.grid import cases_of
from experiments.config.loading import load
from experiments.output.console import note
from experiments.output.files import write_files
from experiments.running.ignored import notes_on_cases
from experiments.running.plan import seeds_of
from experiments.user_code.hosting import FunctionFailedError, HostEndedError
from glide.errors import InputError
from glide.files.spreadsheet import restore, to_csv
from glide.graph import DIRECTED
from glide.metrics.comparison import directions

_MANIFEST, _MANIFEST_HEADER = "manifest.csv", ["file", "fingerprint", "seed", "data_version", *CASE]
_USED_KEYS = {"experiment", "budget", "include", "grid", "cases", "tracks", "standardize", "seeds", "first_seed"}
_USED_KEYS |= {"out", "config_dir", "dry_run", "dataset"}


def export_datasets(arguments: Sequence[str]) -> None:
    """Prints the path of each table, and lists it in a manifest. Pooled data has a last column `site`."""
    named, experiments = load(arguments)
    unused = {key.partition(".")[0] for key in named.typed} - _USED_KEYS
    refuse_unused(named.typed, unused, "generate", "It writes tables and fits nothing, so leave the key out.")
    out = Path(named.config.out or Path("results", named.name, "data")).expanduser()
    wanted = dict.fromkeys(
        (spec, seed)
        for experiment in experiments
        for spec, settings in cases_of(experiment).items()
        for seed in seeds_of(experiment, spec, settings)
    )
    for text in notes_on_cases(named, experiments):
        note(text)
    manifest = _read_manifest(out / _MANIFEST)
    for spec, seed in wanted:
        path = out / f"{file_stem(spec, seed)}.csv"
        if not named.config.dry_run:
            try:
                dataset = generate(spec, seed)
            except (FunctionFailedError, HostEndedError) as error:
                raise InputError(f"The simulator {spec.dataset} failed on seed {seed}: {error}") from None
            described = [getattr(spec, field) for field in CASE]
            manifest[path.name] = [path.name, fingerprint(dataset), seed, VERSION, *described]
            listing = to_csv([_MANIFEST_HEADER, *(manifest[name] for name in sorted(manifest))])
            write_files(out, _files_of(dataset, path.stem) | {_MANIFEST: listing})
        print(path)


def _files_of(dataset: Dataset, stem: str) -> dict[str, str]:
    table = dataset.table.copy()
    if dataset.sites is not None:
        table["site"] = [f"s{site}" for site in dataset.sites]
    files = {f"{stem}.csv": table.to_csv(index=False)}
    if dataset.targets:
        targets = [(f"s{site}", name) for site, names in dataset.targets.items() for name in names]
        files[f"{stem}.targets.csv"] = to_csv([("site", "column"), *targets])
    if dataset.tiers is None:
        return files | {f"{stem}.truth.csv": to_csv(_true_edges(dataset))}
    tiers = [(name, tier) for name, tier in zip(dataset.truth.names, dataset.tiers, strict=True) if tier >= 0]
    return files | ({f"{stem}.tiers.csv": to_csv([("column", "tier"), *tiers])} if tiers else {})


def _true_edges(dataset: Dataset) -> list[tuple[object, ...]]:
    names, graph = dataset.truth.names, dataset.pag or dataset.truth
    if dataset.lagged is not None:
        return [("cause", "effect", "lag"), *((names[i], names[j], lag) for i, j, lag in dataset.lagged)]
    # Without marks, two opposite arrows could be read back as an undirected edge.
    if len(directions(graph)) < len(graph.edges) or any(marks != DIRECTED for *_, marks in graph.edges):
        return [("cause", "effect", "marks"), *((names[i], names[j], marks) for i, j, marks in graph.edges)]
    return [("cause", "effect"), *((names[i], names[j]) for i, j in graph.arrows)]


def _read_manifest(path: Path) -> dict[str, list[object]]:
    """The rows of the tables that an earlier command wrote and that are still there, by their files."""
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else []
    rows = [[restore(row.get(key) or "") for key in _MANIFEST_HEADER] for row in csv.DictReader(lines)]
    return {row[0]: list(row) for row in rows if (path.parent / row[0]).is_file()}
