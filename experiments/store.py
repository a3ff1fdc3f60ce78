"""One JSON file for each run, under `records/<experiment>/`. docs/format.md describes the fields."""

import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypedDict

from experiments.files.atomic import write_atomically
from experiments.metrics import score
from experiments.metrics.table import OF_COMMITMENTS, Value
from glide.errors import InputError
from glide.graph import Graph

FORMAT_VERSION = 1

Record = dict[str, Any]


class StoredPlan(TypedDict):
    metrics: list[str]
    figure_metrics: list[str]
    runs: dict[str, tuple[str, str, int]]  # by key: the method's label, the case and the seed


class DamagedRecordError(Exception):
    pass


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, experiment: str, key: str) -> Path:
        return self.folder / "records" / experiment / f"{key}.json"

    def paths(self) -> list[Path]:
        return sorted(path for path in self.folder.glob("records/*/*.json") if not path.name.startswith("."))

    def write(self, record: Record) -> None:
        content = {"format_version": FORMAT_VERSION} | record
        content["checksum"] = _checksum(content)
        write_atomically(self.path(record["experiment"], record["key"]), json.dumps(content, separators=(",", ":")))

    def write_plan(self, experiment: str, plan: StoredPlan) -> None:
        write_atomically(self.folder / "plans" / f"{experiment}.json", json.dumps(plan, separators=(",", ":")))

    def plans(self) -> dict[str, StoredPlan]:
        """What the latest command of each experiment asked for. One that cannot be read is like none."""
        found = {}
        for path in sorted(self.folder.glob("plans/*.json")):
            with suppress(OSError, ValueError, TypeError, KeyError):
                content = json.loads(path.read_bytes())
                found[path.stem] = StoredPlan(
                    metrics=content["metrics"], figure_metrics=content["figure_metrics"], runs=content["runs"]
                )
        return found

    def records(self, damaged: list[Path]) -> Iterator[Record]:
        """All that can be read; the others are added to `damaged`."""
        for path in self.paths():
            try:
                yield read_record(path)
            except DamagedRecordError:
                damaged.append(path)


def _checksum(record: Record) -> int:
    return zlib.crc32(json.dumps({key: record[key] for key in record if key != "checksum"}, sort_keys=True).encode())


def read_record(path: Path) -> Record:
    try:
        record = json.loads(path.read_bytes())
    except ValueError:
        raise DamagedRecordError from None
    version = record.get("format_version") if isinstance(record, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, from a later glide-bench. Upgrade, or use another folder.")
    if version != FORMAT_VERSION or record.get("checksum") != _checksum(record) or record["key"] != path.stem:
        raise DamagedRecordError
    return record


def graphs_of(record: Record) -> tuple[Graph, Graph]:
    """The true and the found graph of a run that ended well."""
    return Graph.from_arrows(record["names"], record["truth"]), Graph.from_edges(record["names"], record["found"])


def score_record(record: Record) -> dict[str, Value]:
    """The metrics of a record's graphs. Release 0.1.0 did not store which directions were determined."""
    determined = record.get("determined") and [(cause, effect) for cause, effect in record["determined"]]
    whole, names = record.get("whole"), record["names"]
    whole = None if whole is None else Graph.from_arrows(range(max([len(names) - 1, *map(max, whole)]) + 1), whole)
    true_pag, found_pag = (
        None if record.get(key) is None else Graph.from_edges(names, record[key]) for key in ("true_pag", "found_pag")
    )
    scores = score(*graphs_of(record), determined, record.get("tiers"), whole, true_pag, found_pag)
    if "determined" not in record and record["method"]["name"].startswith("glide"):
        scores |= dict.fromkeys(OF_COMMITMENTS)
    return scores
