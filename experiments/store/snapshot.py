"""Copies of the user's own files in a results folder, so that it can be moved, resumed and verified without them."""

import json
import os
import shutil
import sys
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import yaml

from datagen.graph_files import GraphFile
from datagen.sources.files import copy_of
from datagen.spec import DataSpec
from experiments.config.arguments import FUNCTION_GROUPS
from experiments.config.catalogue import read_yaml
from experiments.config.user_functions import ENVIRONMENT, anchored, is_user_code, named_files, relocated
from experiments.output.console import note
from experiments.output.files import write_files
from experiments.output.privacy import anonymous, shown_path
from experiments.user_code.digests import digest_of, is_code
from experiments.user_code.functions import UserFunction

_MOST_BYTES = 100e6  # of one file
_DEFINITION, TABLES = "definition.json", "sources/tables"


def code_folder(out: Path, name: str, version: str, group: str = "method") -> Path:
    return out / f"sources/{group}s" / _plain(f"{name}-{version}")


def graph_folder(out: Path, digest: str) -> Path:
    return out / "sources/graphs" / _plain(digest)


def _plain(name: str) -> str:
    return "".join(letter if letter.isalnum() or letter in "_-" else "_" for letter in name)


def saved_definition(out: Path, name: str, version: str, group: str = "method") -> dict[str, Any] | None:
    """The entries of a user's function or program, without its parameters. They name the copies of its files."""
    folder = code_folder(out, name, version, group)
    try:
        entries = json.loads((folder / _DEFINITION).read_bytes())
        return anchored(entries, folder) if isinstance(entries, dict) and is_user_code(entries) else None
    except (OSError, ValueError, TypeError, RecursionError):
        return None


def folder_of_code(definition: Mapping[str, Any], place: Path) -> Path | None:
    """The folder of the method's first file among the copies at this place."""
    files = [Path(definition.get("function", "").rpartition(":")[0]), *named_files(definition.get("command", ()))]
    return next((file.resolve().parent for file in files if file.resolve().is_relative_to(place.resolve())), None)


def copy_opened_code(out: Path, function: UserFunction, opened: Mapping[str, str]) -> None:
    """The code among the files that a call has opened, by their paths from the function's first file."""
    identity = function.name, function.version, function.group
    place, definition = code_folder(out, *identity), saved_definition(out, *identity)
    if definition is None or (first := folder_of_code(definition, place)) is None:
        return
    for name, digest in opened.items():
        original, copy = (Path(os.path.normpath(folder / name)) for folder in (function.code.folder, first))
        is_wanted = is_code(original) and copy.is_relative_to(place.resolve()) and not copy.exists()
        if is_wanted and digest_of(original) == digest:
            Snapshot(out.resolve()).copy(original, copy)


def note_on_copied_tables(out: Path) -> list[str]:
    copies = sorted(path for path in (out / TABLES).glob("*/*") if path.is_file() and path.suffix != ".json")
    text = f"{out / TABLES} has copies of tables from an earlier command, such as {copies and copies[0].name}. "
    return [f"{text}Delete it before you hand the results over, unless they may be shared."] if copies else []


class Snapshot:
    def __init__(self, out: Path) -> None:
        self.out = out
        self.copies: dict[str, Path] = {}  # by the absolute path of the original

    def _write(self, files: Mapping[Path, str | bytes]) -> None:
        write_files(self.out, {path.relative_to(self.out).as_posix(): content for path, content in files.items()})

    def copy(self, original: Path, copy: Path) -> None:
        if _is_small(original):
            self._write({copy: original.read_bytes()})
            shutil.copymode(original, copy)
            self.copies[str(original)] = copy

    def add_functions(self, functions: Iterable[UserFunction]) -> None:
        for identity, function in {(one.name, one.version, one.group): one for one in functions}.items():
            files, folder = _files_to_copy(function), code_folder(self.out, *identity)
            for file in files:
                self.copy(
                    file, folder / "files" / file.relative_to(os.path.commonpath([other.parent for other in files]))
                )
            self._write({folder / _DEFINITION: json.dumps(self._relative(function.definition, folder))})

    def add_graphs(self, graphs: Iterable[GraphFile]) -> None:
        for graph in {graph.path: graph for graph in graphs}.values():
            self.copy(graph.path, graph_folder(self.out, graph.digest) / graph.path.name)

    def add_tables(self, cases: Iterable[DataSpec]) -> None:
        for case in {case.content: case for case in cases if case.path}.values():
            table, folder = Path(case.path), self.out / TABLES / case.content
            if table.parent.resolve() == folder.resolve():
                self.copies[case.path] = folder / table.name
            elif _is_small(table):
                name, files = copy_of(table, case.site_column)
                # Releases up to 0.4.0 copied the whole file. Nothing is lost while the original is there.
                with suppress(OSError):
                    if (folder / table.name).read_bytes() == table.read_bytes() != files.get(table.name):
                        (folder / table.name).unlink()
                self._write({folder / file: content for file, content in files.items()})
                self.copies[case.path] = folder / name

    def add_config(self, used: Collection[Path]) -> Path | None:
        """The folder with the copies of these YAML files, each in the folder of its group, if there are any."""
        place = self.out / "sources/conf/any/group"
        files = {Path(path.parent.name, path.name): self._config_file(path, place) for path in sorted(used)}
        folder = self.out / "sources/conf" / sha256(repr(files).encode()).hexdigest()[:8]
        self._write({folder / name: content for name, content in files.items()})
        return folder if files else None

    def _config_file(self, path: Path, place: Path) -> str:
        """That of a function with files of its own is written anew, to name their copies."""
        if path.parent.name in FUNCTION_GROUPS and is_user_code(entries := read_yaml(path)):
            moved = self._relative(anchored(entries, path.parent), place)
            return yaml.safe_dump(moved, sort_keys=False, allow_unicode=True)
        return anonymous(path.read_text(encoding="utf-8", errors="replace"))

    def _relative(self, entries: dict[str, Any], folder: Path) -> dict[str, Any]:
        return self.with_copies(entries, {file: os.path.relpath(copy, folder) for file, copy in self.copies.items()})

    @staticmethod
    def with_copies(entries: dict[str, Any], places: Mapping[str, str]) -> dict[str, Any]:
        """For entries that are `anchored`. A file without a copy is named so that the machine does not show."""
        return relocated(entries, lambda file: places.get(file) or _portable(Path(file)))


def _portable(file: Path) -> str:
    """A program elsewhere keeps the path that the user typed, since it could not be found without it."""
    if file.parent == Path(sys.executable).parent:
        return f"{ENVIRONMENT}/{file.name}"
    if shutil.which(file.name) == str(file):
        return file.name
    if file.is_relative_to(Path.cwd()):
        return f"./{shown_path(file)}"
    return f"~/{file.relative_to(Path.home())}" if file.is_relative_to(Path.home()) else str(file)


def _is_small(file: Path) -> bool:
    if not (is_small := file.stat().st_size <= _MOST_BYTES):
        note(f"{file} is over {_MOST_BYTES / 1e6:.0f} MB and is not copied. Hand it over with the results.")
    return is_small


def _files_to_copy(function: UserFunction) -> list[Path]:
    """A function that is named by its module is found where it is installed."""
    if function.target and not function.target.rpartition(":")[0].endswith(".py"):
        return []
    return [Path(file) for file in function.code.imported]
