"""Runs that other folders have stored, which `reuse=` takes in place of fitting them again."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from experiments.console import note
from experiments.store import DamagedRecordError, Record, Store, folder_named, read_record, without


class Donors:
    def __init__(self, stores: Sequence[Store] = ()) -> None:
        self._packed: dict[str, list[tuple[Store, Record]]] = defaultdict(list)
        self._files: dict[str, list[tuple[Store, Path]]] = defaultdict(list)
        self._order = {store.folder: place for place, store in enumerate(stores)}
        for store in stores:
            damaged: list[Path] = []
            for record in store.packed(damaged):
                self._packed[record["key"]].append((store, record))
            for path in store.paths():
                self._files[path.stem].append((store, path))
            for path in damaged:
                note(f"{path} is damaged, so its runs are not reused.")

    @classmethod
    def named(cls, names: Sequence[str]) -> "Donors":
        stores = [Store(folder_named(name)) for name in names]
        for store in stores:
            store.check_holds_runs()
        return cls(stores)

    def records(self, key: str) -> list[Record]:
        """Those that ended well come first, in the order of their folders. Each says where it is from."""
        found = list(self._packed.get(key, ()))
        for store, path in self._files.get(key, ()):
            try:
                found.append((store, read_record(path)))
            except DamagedRecordError:
                note(f"{path} is damaged, so its run is not reused.")
        found.sort(key=lambda source: source[1]["finished"], reverse=True)
        found.sort(key=lambda source: (source[1]["status"] != "ok", self._order[source[0].folder]))
        return [without(record, ["checksum"]) | {"reused_from": store.name} for store, record in found]
