"""Copies of the user's own files in a results folder, so that it can be moved, resumed and verified without them."""

import json
import os
import shutil
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from typing import Any

import yaml

import conf
from datagen.spec import DataSpec
from datagen.truth_files import find_targets, find_truth
from experiments.config.catalogue import read_yaml, user_folder
from experiments.config.method_config import MethodConfig
from experiments.config.own_methods import anchored, is_own, relocated
from experiments.config.sources import local_sources
from experiments.console import note
from experiments.files.atomic import write_atomically

_MOST_BYTES = 100e6  # of one file
_DEFINITION = "definition.json"


def method_folder(out: Path, name: str, version: str) -> Path:
    return out / "sources/methods" / f"{''.join(c if c.isalnum() or c in '_-' else '_' for c in name)}-{version}"


def table_copy(out: Path, case: DataSpec) -> Path:
    return out / "sources/tables" / case.content / Path(case.dataset).name


def saved_definition(out: Path, name: str, version: str) -> dict[str, Any] | None:
    """The entries of a user's method, without its parameters. They name the copies of its files."""
    folder = method_folder(out, name, version)
    try:
        return anchored(json.loads((folder / _DEFINITION).read_bytes()), folder)
    except (OSError, ValueError, TypeError, RecursionError):
        return None


class Snapshot:
    def __init__(self, out: Path) -> None:
        self.out = out
        self.copies: dict[str, Path] = {}  # by the absolute path of the original

    def _copy(self, original: Path, copy: Path) -> None:
        if original.stat().st_size > _MOST_BYTES:
            note(f"{original} is over {_MOST_BYTES / 1e6:.0f} MB and is not copied. Hand it over with the results.")
            return
        _write_if_changed(copy, original.read_bytes())
        shutil.copymode(original, copy)
        self.copies[str(original)] = copy

    def add_methods(self, methods: Iterable[MethodConfig]) -> None:
        for method in {(own.name, own.version): own for own in methods if own.sources}.values():
            files, folder = _files_to_copy(method), method_folder(self.out, method.name, method.version)
            for file in files:
                self._copy(file, folder / "files" / file.relative_to(os.path.commonpath([own.parent for own in files])))
            _write_if_changed(folder / _DEFINITION, json.dumps(self._relative(method.definition, folder)).encode())

    def add_tables(self, cases: Iterable[DataSpec]) -> None:
        for case in {case.content: case for case in cases if case.path}.values():
            table = Path(case.path)
            for file in filter(None, (table, find_truth(table), find_targets(table))):
                self._copy(file, table_copy(self.out, case).with_name(file.name))

    def add_config(self, config_dir: str | None) -> Path | None:
        """The folder with the copies of the user's YAML files, if there are any."""
        files, place = {}, self.out / "sources/conf/any/group"
        for group in ("method", "experiment", "budget", "launcher"):
            for path in sorted((user_folder(config_dir) / group).glob("*.yaml")):
                if not (conf.FOLDER / group / path.name).exists():
                    files[Path(group, path.name)] = (
                        self._method_file(path, place) if group == "method" else path.read_bytes()
                    )
        folder = self.out / "sources/conf" / sha256(repr(files).encode()).hexdigest()[:8]
        for name, content in files.items():
            _write_if_changed(folder / name, content)
        return folder if files else None

    def _method_file(self, path: Path, place: Path) -> bytes:
        """One that names files which were copied is written anew, to name the copies."""
        try:
            entries = anchored(read_yaml(path), path.parent)
        except ValueError:  # a faulty file of a method that this command does not use
            return path.read_bytes()
        moved = self._relative(entries, place) if is_own(entries) else entries
        return (
            path.read_bytes()
            if moved == entries
            else yaml.safe_dump(moved, sort_keys=False, allow_unicode=True).encode()
        )

    def _relative(self, entries: dict[str, Any], folder: Path) -> dict[str, Any]:
        return relocated(entries, {file: os.path.relpath(copy, folder) for file, copy in self.copies.items()})


def _files_to_copy(method: MethodConfig) -> list[Path]:
    """Neither an installed module nor an interpreter, which work only where they lie."""
    files = [Path(file) for file, _ in method.sources]
    if method.function:
        return files if method.function.rpartition(":")[0].endswith(".py") else []
    if (program := Path(method.command[0])) in files and program.parent.name in ("bin", "Scripts"):
        files.remove(program)
    return list(
        dict.fromkeys(own for file in files for own in (local_sources(file) if file.suffix == ".py" else [file]))
    )


def _write_if_changed(path: Path, content: bytes) -> None:
    if not path.is_file() or path.read_bytes() != content:
        write_atomically(path, content)
