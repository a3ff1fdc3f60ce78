"""The user's own tables: NAME.csv, perhaps beside NAME.truth.csv or NAME.tiers.csv, or a folder of them.

NAME.targets.csv may say which columns an experiment changed at each site.
"""

import hashlib
import io
import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from datagen import table_copies
from datagen.graph_files import format_of_network
from datagen.sources.protocol import Source
from datagen.spec import Dataset, DataSpec, dataset_with, seeded, with_shuffled_columns
from datagen.table_copies import ReadTable
from datagen.truth_files import StatedTruth, find_targets, find_truth, is_truth, stem_of, truth_beside
from glide.errors import InputError
from glide.files.tables import ReadOptions, read_table
from glide.table.gate import TypedTable, read_columns
from glide.table.table import Table
from glide.table.targets import mark_targets, read_targets

_TABLE_SUFFIXES = {
    ".csv",
    ".tsv",
    ".xlsx",
    ".xls",
    ".parquet",
    ".feather",
    ".dta",
    ".sav",
    ".rds",
    ".gz",
    ".bz2",
    ".xz",
    ".zip",
}
_log = logging.getLogger("glide")


class Files(Source):
    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], str] = {}  # by content and site column, so that a plan reads each file once

    def names(self) -> Sequence[str]:
        return ()

    def takes(self, spec: DataSpec) -> bool:
        """A name that looks like a path is taken even if nothing is there, for the sake of the message."""
        return bool(spec.content or set(spec.dataset) & set("./")) or os.path.exists(spec.dataset)

    def members(self, dataset: str) -> list[str]:
        folder = Path(dataset).expanduser()
        if not folder.is_dir():
            return [dataset]
        files = [path for path in sorted(folder.iterdir()) if path.is_file() and not is_truth(path)]
        files = [path for path in files if path.name != "manifest.csv" or find_truth(path)]  # as `generate` writes
        tables = [path for path in files if find_truth(path)] or list(filter(is_table, files))
        if not tables:
            raise InputError(f"There is no table in {dataset}. Check the path in grid.dataset.")
        if alone := [path.name for path in files if path not in tables and is_table(path)]:
            _log.warning("Left out of %s, since no truth or tiers lie beside them: %s.", dataset, ", ".join(alone))
        return [str(path) for path in tables]

    def checked(self, spec: DataSpec) -> DataSpec:
        path = Path(spec.path or spec.dataset).expanduser().absolute()
        if format_of_network(path):
            raise InputError(f"{path.name} is a network. Give it as grid.graph, with grid.mechanism=[original].")
        whole, notes, content, read = _read(path, _hash_of(path), spec.site_column)
        if spec.content not in ("", content):
            raise InputError(f"{path} or its truth has changed since the command began. Run the command again.")
        if not spec.content and (content, spec.site_column) not in self._kinds:
            for text in notes:
                _log.warning("%s", text if text.startswith(str(path)) else f"{path.name}: {text}")
        is_category = [isinstance(dtype, pd.CategoricalDtype) for dtype in whole.table.dtypes]
        self._kinds[content, spec.site_column] = (
            "categorical" if all(is_category) else "mixed" if any(is_category) else "continuous"
        )
        rows = min(spec.rows or len(whole.table), len(whole.table))
        sites = 1 if whole.sites is None else int(whole.sites.max()) + 1
        sized = spec.as_measured(len(whole.truth.names), len(whole.truth.edges), rows, sites)
        return replace(sized, dataset=read.name, content=content, path=str(path), has_truth=bool(find_truth(path)))

    def kind(self, spec: DataSpec) -> str:
        if (spec.content, spec.site_column) not in self._kinds:
            self.checked(spec)
        return self._kinds[spec.content, spec.site_column]

    def has_targets(self, spec: DataSpec) -> bool:
        return find_targets(Path(spec.path)) is not None

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        """With fewer rows than the file has, each seed draws its own. Of a series, they are one block.

        Each seed also shuffles the columns.
        """
        whole = whole_table(spec)
        rng, spare = seeded(seed, spec.content), len(whole.table) - spec.rows
        if whole.lagged is None:
            rows = np.sort(rng.permutation(len(whole.table))[: spec.rows])
            whole = replace(whole, is_scattered=spare > 0)
        else:
            rows = rng.integers(spare + 1) + np.arange(spec.rows)
        table, sites = whole.table.iloc[rows].reset_index(drop=True), None if whole.sites is None else whole.sites[rows]
        return with_shuffled_columns(replace(whole, table=table, sites=sites), seed)


FILES = Files()


def is_table(path: Path) -> bool:
    return path.suffix.lower() in _TABLE_SUFFIXES and path.is_file() and not is_truth(path)


def whole_table(spec: DataSpec) -> Dataset:
    return _read(Path(spec.path), _hash_of(Path(spec.path)), spec.site_column)[0]


def _hash_of(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path in grid.dataset.")
    return _digest([path, *_files_beside(path)])


def _files_beside(path: Path) -> list[Path]:
    return list(filter(None, (find_truth(path), find_targets(path))))


def _digest(parts: Sequence[Path | bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        with io.BytesIO(part) if isinstance(part, bytes) else part.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:12]


def has_content(path: Path, content: str) -> bool:
    """Whether this is the table of a case with that `content`, or a copy of it. The table is not parsed."""
    digest = _hash_of(path)
    digest = (table_copies.stated_beside(path, digest) or {}).get("original_digest", digest)
    return content in (digest, _rehashed(digest))


def _rehashed(digest: str) -> str:
    return hashlib.sha256(digest.encode()).hexdigest()[:12]


def copy_of(path: Path, site_column: str = DataSpec.site_column) -> tuple[str, dict[str, bytes]]:
    """The name of the copy, and all its files by their names. A plain file of which all is used stays as it is."""
    _, notes, _, read = _read(path, _hash_of(path), site_column)
    beside = {file.name: file.read_bytes() for file in _files_beside(path)}
    is_plain = path.suffix.lower() in (".csv", ".tsv") and not notes and read.digest == _hash_of(path)
    if is_plain and read.names == list(read.table.columns):
        return path.name, {path.name: path.read_bytes()} | beside
    copy, cells = Path(f"{stem_of(path)}.csv"), table_copies.as_csv(read).encode()
    description = table_copies.described(read, _digest([cells, *beside.values()])).encode()
    return copy.name, {copy.name: cells, table_copies.description_of(copy).name: description} | beside


@lru_cache(maxsize=2)
def _read(path: Path, digest: str, site_column: str) -> tuple[Dataset, list[str], str, ReadTable]:
    """All rows, notes on what was assumed, the `content` for keys, and the table as it was read."""
    if description := table_copies.stated_beside(path, digest):
        read, notes = table_copies.read_copy(path, description), list[str]()
        stated = truth_beside(path, [name for name in read.names if name != site_column])
    else:
        read, stated, notes = _read_original(path, digest, site_column)
    truth, tiers = stated.over(read.names, path)
    dataset = dataset_with(read.table, truth, read.sites, tiers, read.targets)
    # Releases up to 0.3.0 read each stated pair as a plain arrow, so their runs stand only where that was right.
    was_misread = (
        truth.lagged is not None
        or len(truth.graph.arrows) < len(truth.graph.edges)
        or len(stated.graph.edges) < len(stated.graph.table)
    )
    return dataset, notes, _rehashed(read.digest) if was_misread else read.digest, read


def _read_original(path: Path, digest: str, site_column: str) -> tuple[ReadTable, StatedTruth, list[str]]:
    frame, notes = read_table(path, ReadOptions())
    stated, labels = truth_beside(path, [name for name in frame if name != site_column]), None
    if list(frame.columns).count(site_column) == 1 and site_column not in stated.graph.names:
        labels = frame.pop(site_column).map(lambda label: label.strip() if isinstance(label, str) else label)
    try:
        typed = read_columns(frame, labels)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    table = pd.DataFrame({column.name: column.to_series() for column in typed.columns})
    sites = typed.sites if typed.sites is not None and typed.sites.any() else None
    # In a series, a row without any value is a step that was missed.
    if not stated.graph.has_lags and not (has_values := table.notna().any(axis=1).to_numpy()).all():
        notes = [*notes, f"{(~has_values).sum()} rows have no value, and are left out."]
        table, sites = table[has_values].reset_index(drop=True), None if sites is None else sites[has_values]
    read = ReadTable(path.name, digest, list(frame.columns), table, sites, _targets_of(path, typed))
    return read, stated, notes + typed.notes


def _targets_of(path: Path, typed: TypedTable) -> dict[int, list[str]] | None:
    if not (file := find_targets(path)):
        return None
    table = Table(typed.columns, typed.sites, [], {}, typed.left_out, [], [], typed.site_names)
    try:
        marks = mark_targets(read_targets(file), table)
    except InputError as error:
        raise InputError(f"{file} does not fit {path.name}. {error}") from None
    assert marks is not None
    return {site: [str(table.names[i]) for i in np.flatnonzero(own)] for site, own in enumerate(marks)}
