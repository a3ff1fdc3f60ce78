"""A folder of runs: a JSON file for each under `records/<experiment>/`, or many to a file under `packs/`.

docs/format.md describes the fields.
"""

import json
import math
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

import conf
from experiments.config.roles import is_ours
from experiments.files.atomic import write_atomically
from experiments.files.output import move_aside
from experiments.files.privacy import anonymous
from experiments.packs import DamagedPackError, read_pack, write_pack
from glide.edge_scores import EdgeScores
from glide.errors import InputError
from glide.graph import Graph
from glide.metrics import score
from glide.metrics.table import METRICS, OF_COMMITMENTS, OF_SCORES, Value

FORMAT_VERSION = 1
REFERENCE = "reference"
GRAPH_FIELDS = (
    *("names", "truth", "tiers", "whole", "true_class", "true_pag"),
    *("found", "determined", "found_pag", "found_lagged", "scores"),
)
_FREE_TEXT = ("command", "reason", "traceback", "reused_from")
_OF_THE_GRAPH = {name for name, metric in METRICS.items() if metric.compute}

Record = dict[str, Any]


class StoredPlan(TypedDict):
    metrics: list[str]
    figure_metrics: list[str]
    paper_items: list[str]
    runs: dict[str, tuple[str, str, int]]  # by key: the method's label, the case and the seed


class DamagedRecordError(Exception):
    pass


def reference_folder() -> Path:
    return conf.shipped_results(REFERENCE)


def folder_named(name: str | Path) -> Path:
    """The word `reference` stands for the results that ship with the package, unless a folder has that name."""
    return reference_folder() if str(name) == REFERENCE and not Path(name).is_dir() else Path(name).expanduser()


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @property
    def is_reference(self) -> bool:
        return self.folder.resolve() == reference_folder().resolve()

    @property
    def name(self) -> str:
        return REFERENCE if self.is_reference else str(self.folder)

    def path(self, experiment: str, key: str) -> Path:
        return self.folder / "records" / experiment / f"{key}.json"

    def paths(self) -> list[Path]:
        return self._visible("records/*/*.json")

    def pack_paths(self) -> list[Path]:
        return self._visible("packs/*.parquet")

    def _visible(self, pattern: str) -> list[Path]:
        return sorted(path for path in self.folder.glob(pattern) if not path.name.startswith("."))

    def check_holds_runs(self) -> None:
        if not self.paths() and not self.pack_paths():
            raise InputError(
                f"{self.folder} holds no stored runs. Name the `out` folder of a `glide-bench run`, or {REFERENCE}."
            )

    def write(self, record: Record) -> None:
        content = {"format_version": FORMAT_VERSION} | _anonymous(record)
        content["checksum"] = _checksum(content)
        self._replace(self.path(record["experiment"], record["key"]), content, read_record)

    def _replace(self, path: Path, content: object, read: Callable[[Path], object]) -> None:
        """A file that cannot be `read` as one of ours has been edited or damaged, and is kept."""
        try:
            read(path)
        except DamagedRecordError:
            self.move_aside(path)
        except (FileNotFoundError, NotADirectoryError):
            pass
        write_atomically(path, json.dumps(content, separators=(",", ":")))

    def move_aside(self, path: Path, why: str = "it has been edited or damaged") -> None:
        move_aside(self.folder, [path.relative_to(self.folder).as_posix()], why)

    def write_pack(self, records: Sequence[Record]) -> Path:
        """The file has one checksum for all its records."""
        rows: list[Record] = [{"format_version": FORMAT_VERSION} | without(record, ["checksum"]) for record in records]
        rows.sort(key=lambda row: (json.dumps(row["data"]), row["seed"], row["method"]["name"], row["key"]))
        return write_pack(self.folder / "packs", rows)

    def write_plan(self, experiment: str, plan: StoredPlan) -> None:
        self._replace(self.folder / "plans" / f"{experiment}.json", plan, _read_plan)

    def plans(self, damaged: list[Path]) -> dict[str, StoredPlan]:
        """What the latest command of each experiment asked for. Those that cannot be read are added to `damaged`."""
        found = {}
        for path in self._visible("plans/*.json"):
            try:
                found[path.stem] = _read_plan(path)
            except (OSError, DamagedRecordError):
                damaged.append(path)
        return found

    def packed(self, damaged: list[Path], leave_out: Collection[str] = ()) -> list[Record]:
        """A record in a later pack replaces that of the same run and experiment in an earlier one."""
        latest: dict[tuple[str, str], Record] = {}
        for path in self.pack_paths():
            try:
                records = read_pack(path, leave_out)
            except DamagedPackError:
                damaged.append(path)
                continue
            for record in records:
                _check_is_not_later(record.get("format_version"), path)
            if all(map(_has_its_fields, records)):
                latest |= {(record["experiment"], record["key"]): record for record in records}
            else:
                damaged.append(path)
        return list(latest.values())

    def records(self, damaged: list[Path], leave_out: Collection[str] = ()) -> Iterator[Record]:
        """All that can be read, perhaps without the fields to `leave_out`. The other files are added to `damaged`."""
        yield from self.packed(damaged, leave_out)
        for path in self.paths():
            try:
                record = read_record(path)
                yield without_graphs(record) if "found" in leave_out else record
            except DamagedRecordError:
                damaged.append(path)


def without(record: Record, fields: Collection[str]) -> Record:
    return {field: value for field, value in record.items() if field not in fields}


def _anonymous(record: Record) -> Record:
    """Also for the record of an earlier release, when it is copied into another folder."""
    texts = {field: anonymous(record[field]) for field in _FREE_TEXT if isinstance(record.get(field), str)}
    return record | texts | {"machine": record["machine"] | {"host": None}}


def _read_plan(path: Path) -> StoredPlan:
    try:
        return _checked_plan(json.loads(path.read_bytes()))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise DamagedRecordError from None


def _checked_plan(content: Any) -> StoredPlan:
    def names(listed: Any) -> list[str]:
        if not isinstance(listed, list) or not all(isinstance(name, str) for name in listed):
            raise TypeError
        return listed

    runs = content["runs"]
    if any([type(part) for part in run] != [str, str, int] for run in runs.values()):
        raise TypeError
    return StoredPlan(
        metrics=names(content["metrics"]),
        figure_metrics=names(content["figure_metrics"]),
        paper_items=names(content.get("paper_items", [])),
        runs=runs,
    )


def _checksum(record: Record) -> int:
    return zlib.crc32(json.dumps(without(record, ["checksum"]), sort_keys=True).encode())


def _check_is_not_later(version: object, path: Path) -> None:
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, from a later glide-bench. Upgrade, or use another folder.")


def _has_its_fields(record: Record) -> bool:
    kinds = {"key": str, "experiment": str, "status": str, "seed": int, "data": dict, "method": dict, "machine": dict}
    is_whole = all(isinstance(record.get(field), kind) for field, kind in kinds.items())
    # These two become the names of a folder and a file.
    is_whole = is_whole and all(
        record[field].strip(".") and "/" not in record[field] for field in ("experiment", "key")
    )
    return is_whole and record.get("format_version") == FORMAT_VERSION


def read_record(path: Path, under_its_key: bool = True) -> Record:
    try:
        record = json.loads(path.read_bytes())
        checksum = _checksum(record)
    except (ValueError, AttributeError, RecursionError):
        raise DamagedRecordError from None
    _check_is_not_later(record.get("format_version"), path)
    if record.get("checksum") != checksum or not _has_its_fields(record):
        raise DamagedRecordError
    if under_its_key and record["key"] != path.stem:
        raise DamagedRecordError
    return record


def graphs_of(record: Record) -> tuple[Graph, Graph]:
    """The true and the found graph of a run that ended well."""
    names, stated = record["names"], record.get("true_class")
    truth = Graph.from_edges(names, stated) if stated else Graph.from_arrows(names, record["truth"])
    scores = EdgeScores.unpacked(record["scores"], len(names)) if "scores" in record else None
    lagged = record.get("found_lagged") and [(i, j, lag, lag > 0) for i, j, lag in record["found_lagged"]]
    determined = None if record.get("determined") is None else frozenset(map(tuple, record["determined"]))
    return truth, replace(Graph.from_edges(names, record["found"]), scores=scores, lagged=lagged, determined=determined)


def graph_digest(record: Record) -> str | None:
    """Stands for the found graph where a pack leaves that out. None if the record has neither."""
    if "found" not in record:
        return record.get("found_digest")
    found = [record.get(field) for field in ("found", "determined", "found_pag", "found_lagged")]
    return f"{zlib.crc32(json.dumps(found).encode()):08x}"


def without_graphs(record: Record) -> Record:
    return without(record, GRAPH_FIELDS) | ({"found_digest": graph_digest(record)} if "found" in record else {})


def agree(first: Record, second: Record) -> bool:
    """Whether two records of a run that ended well have the same result: by their graphs, or else by their metrics."""
    if (digest := graph_digest(first)) and graph_digest(second):
        return digest == graph_digest(second)
    if "statistics" in first:
        return are_close(first["statistics"], second.get("statistics"))
    # A metric is also blank in a record from before it was added.
    pairs = ((first.get("metrics", {}).get(name), second.get("metrics", {}).get(name)) for name in _OF_THE_GRAPH)
    return all(are_close(mine, theirs) for mine, theirs in pairs if mine is not None and theirs is not None)


def are_close(first: Any, second: Any) -> bool:
    """Packs keep six digits."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(are_close(first[key], second[key]) for key in first)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(are_close, first, second))
    is_number = isinstance(first, int | float) and isinstance(second, int | float)
    return math.isclose(first, second, rel_tol=1e-5) if is_number else first == second


def score_record(record: Record) -> dict[str, Value]:
    """The metrics of a record's graphs. Release 0.1.0 did not store which directions were determined."""
    truth, found = graphs_of(record)
    whole, names = record.get("whole"), record["names"]
    whole = None if whole is None else Graph.from_arrows(range(max([len(names) - 1, *map(max, whole)]) + 1), whole)
    true_pag, found_pag = (
        None if record.get(key) is None else Graph.from_edges(names, record[key]) for key in ("true_pag", "found_pag")
    )
    scores = score(truth, found, found.determined, record.get("tiers"), whole, true_pag, found_pag)
    if "determined" not in record and is_ours(record["method"]["name"]):
        scores |= dict.fromkeys(OF_COMMITMENTS)
    if "scores" not in record:  # the reference keeps their metrics alone
        scores |= {name: record.get("metrics", {}).get(name) for name in OF_SCORES}
    return scores
