"""Runs that other folders have stored, which `reuse=` takes in place of fitting them again."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path

from msgspec.structs import replace as evolve

from experiments.output.console import note
from experiments.store.folder import Store, folder_named, latest_first, read_record
from experiments.store.packs import Where
from experiments.store.record import DamagedError, Record


class _Donor:
    """Its packs are read at once, and its single files only when their runs are asked for."""

    def __init__(self, store: Store, where: Where | None) -> None:
        self._name = store.name
        self._packed: dict[str, list[Record]] = defaultdict(list)
        self._files: dict[str, list[Path]] = defaultdict(list)
        for record in store.packed(damaged := list[Path](), where=where):
            self._packed[record.key].append(record)
        for path in store.paths():
            self._files[path.stem].append(path)
        for path in damaged:
            note(f"{path} is damaged, so its runs are not reused.")

    def records(self, key: str) -> list[Record]:
        found = list(self._packed.get(key, ()))
        for path in self._files.get(key, ()):
            try:
                found.append(read_record(path))
            except DamagedError:
                note(f"{path} is damaged, so its run is not reused.")
        return [evolve(record, reused_from=self._name) for record in latest_first(found)]


class Donors:
    def __init__(self, names: Sequence[str] = (), methods: Collection[str] | None = None) -> None:
        """With `methods`, only their runs are read."""
        where = None if methods is None else Where(("method",), lambda method: method["name"] in methods)
        stores = [Store(folder_named(name)) for name in names]
        for store in stores:
            store.check_holds_runs()
        self._donors = [_Donor(store, where) for store in stores]

    def records(self, key: str) -> list[Record]:
        """In the order of their folders. Each says where it is from."""
        return [record for donor in self._donors for record in donor.records(key)]
