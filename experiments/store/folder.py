"""A folder of runs: a JSON file for each under `records/<experiment>/`, or many to a file under `packs/`."""

import json
import zlib
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace as evolve

import conf
from experiments.output.atomic import write_atomically
from experiments.output.files import move_aside
from experiments.output.privacy import anonymous
from experiments.store.packs import Where, read_pack, write_pack
from experiments.store.plans import StoredPlan, read_plan
from experiments.store.record import FORMAT_VERSION, DamagedError, Record
from glide.errors import InputError

REFERENCE = "reference"
_FREE_TEXT = ("command", "reason", "traceback", "reused_from")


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
        content = _anonymous(record).as_json()
        self._replace(self.path(record.experiment, record.key), content | {"checksum": _checksum(content)}, read_record)

    def _replace(self, path: Path, content: object, read: Callable[[Path], object]) -> None:
        """A file that cannot be `read` as one of ours has been edited or damaged, and is kept."""
        try:
            read(path)
        except DamagedError:
            self.move_aside(path)
        except (FileNotFoundError, NotADirectoryError):
            pass
        write_atomically(path, json.dumps(content, separators=(",", ":")))

    def move_aside(self, path: Path, why: str = "it has been edited or damaged") -> None:
        move_aside(self.folder, [path.relative_to(self.folder).as_posix()], why)

    def write_pack(self, records: Sequence[Record]) -> Path:
        """The file has one checksum for all its records."""
        in_order = sorted(records, key=lambda record: (repr(record.data), record.seed, record.method.name, record.key))
        return write_pack(self.folder / "packs", [record.as_json() for record in in_order])

    def write_plan(self, experiment: str, plan: StoredPlan) -> None:
        self._replace(self.folder / "plans" / f"{experiment}.json", msgspec.to_builtins(plan), read_plan)

    def plans(self, damaged: list[Path]) -> dict[str, StoredPlan]:
        """By experiment. Those that cannot be read are added to `damaged`."""
        found = {}
        for path in self._visible("plans/*.json"):
            try:
                found[path.stem] = read_plan(path)
            except (OSError, DamagedError):
                damaged.append(path)
        return found

    def packed(self, damaged: list[Path], leave_out: Collection[str] = (), where: Where | None = None) -> list[Record]:
        """A later pack overwrites the records of an earlier one, as a new file would."""
        latest: dict[tuple[str, str], Record] = {}
        where = where and _or_of_another_format(where)
        for path in self.pack_paths():
            try:
                records = [_record_of(content, path) for content in read_pack(path, leave_out, where)]
            except DamagedError:
                damaged.append(path)
            else:
                latest |= {(record.experiment, record.key): record for record in records}
        return list(latest.values())

    def records(self, damaged: list[Path], leave_out: Collection[str] = (), where: Where | None = None) -> list[Record]:
        """The latest first, perhaps without the fields to `leave_out`. Unreadable files are added to `damaged`.

        `where` spares time on the packs, and single files are all read.
        """
        records = self.packed(damaged, leave_out, where)
        for path in self.paths():
            try:
                record = read_record(path)
                records.append(record.without_graphs() if "found" in leave_out else record)
            except DamagedError:
                damaged.append(path)
        return latest_first(records)


def _or_of_another_format(where: Where) -> Where:
    """So that such a record stops the command, and is never passed over."""
    return Where(
        ("format_version", *where.fields), lambda version, *values: version != FORMAT_VERSION or where.holds(*values)
    )


def latest_first(records: Sequence[Record]) -> list[Record]:
    return sorted(records, key=lambda record: record.finished, reverse=True)


def _anonymous(record: Record) -> Record:
    """Also for the record of an earlier release, when it is copied into another folder."""
    texts = {field: anonymous(text) for field in _FREE_TEXT if (text := getattr(record, field))}
    return evolve(record, **texts, machine=evolve(record.machine, host=None))


def _checksum(content: dict[str, Any]) -> int:
    fields = {field: value for field, value in content.items() if field != "checksum"}
    return zlib.crc32(json.dumps(fields, sort_keys=True).encode())


def _record_of(content: dict[str, Any], path: Path) -> Record:
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, from a later glide-bench. Upgrade, or use another folder.")
    if version != FORMAT_VERSION:
        raise DamagedError
    return Record.from_json(content)


def read_record(path: Path, under_its_key: bool = True) -> Record:
    try:
        content = json.loads(path.read_bytes())
        checksum = _checksum(content)
    except (ValueError, AttributeError, RecursionError):
        raise DamagedError from None
    record = _record_of(content, path)
    if content.get("checksum") != checksum or (under_its_key and record.key != path.stem):
        raise DamagedError
    return record
