"""The version of a user's method or simulator, among those that have stored runs.

A plan knows only what the method loads at its import. Each record also states what its fit loaded, and a stored
version stands for as long as none of that has changed. Otherwise the method gets a new one, and is fitted again.
"""

import os
import shutil
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from datagen.spec import DataSpec
from experiments.config.method_config import MethodConfig
from experiments.config.user_functions import named_files
from experiments.config.user_methods import statement_of
from experiments.store.folder import Store
from experiments.store.record import GRAPH_FIELDS, Record
from experiments.store.snapshot import code_folder, folder_of_code, saved_definition
from experiments.user_code.digests import digest_of
from experiments.user_code.fingerprints import Code, StoredCode, short_hash


class _Stored(NamedTuple):
    folder: Path
    record: Record


class StoredVersions:
    def __init__(self, stores: Sequence[Store]) -> None:
        self._stores = [store for store in stores if not store.is_reference]

    @cached_property
    def _by_method(self) -> dict[str, dict[str, list[_Stored]]]:
        """By name and version."""
        found: dict[str, dict[str, list[_Stored]]] = defaultdict(lambda: defaultdict(list))
        for store in self._stores:
            for record in store.records([], GRAPH_FIELDS):
                found[record.method.name][record.method.version].append(_Stored(store.folder, record))
        return found

    def versioned(self, method: MethodConfig) -> MethodConfig:
        if (code := method.code) is None:
            return method
        versions, stated = self._by_method[method.name], {}
        for version, runs in sorted(versions.items(), key=lambda entry: (-len(entry[1]), entry[0])):
            stated[version] = [run.record.code for run in runs if run.record.code]
        standing = _version_among(stated, code, _site_packages_of(method))
        for version, codes in stated.items():
            if version == standing:
                break
            if (
                not codes
                and (opened := _opened_by_earlier_release(method, code, version, versions[version])) is not None
            ):
                return replace(method, version=version, code=replace(code, opened=opened))
        return replace(method, version=standing)

    def versioned_case(self, case: DataSpec) -> DataSpec:
        if not case.is_of_simulator:
            return case
        stated: dict[str, list[StoredCode]] = defaultdict(list)
        for record in (
            run.record for versions in self._by_method.values() for runs in versions.values() for run in runs
        ):
            if record.data.dataset == case.dataset and record.data_code:
                stated[record.data.origin].append(record.data_code)
        version = _version_among(stated, case.model.function.code)
        return replace(case, origin=version, model=case.model.with_version(version))


def _version_among(stated: Mapping[str, Sequence[StoredCode]], code: Code, site_packages: Sequence[Path] = ()) -> str:
    """The first of these versions whose calls loaded nothing that has changed, or else a new one."""
    changes = set[tuple[str, str]]()
    for version, codes in stated.items():
        if codes and all(stored.fingerprint == code.fingerprint for stored in codes):
            if not (changed := code.changes_since(codes, site_packages)):
                return version
            changes |= changed
    version = code.fingerprint
    while version in stated:
        version = short_hash(repr((version, sorted(changes))).encode())
    return version


def _site_packages_of(method: MethodConfig) -> list[Path]:
    """A program may be the Python of another environment."""
    program = method.command and shutil.which(method.command[0])
    return sorted(Path(program).parent.parent.glob("lib/python*/site-packages")) if program else []


def _opened_by_earlier_release(
    method: MethodConfig, code: Code, version: str, runs: Sequence[_Stored]
) -> dict[str, str] | None:
    """Records up to 0.4.0 do not say what they loaded, so the copies in their folder stand for it.

    None unless these runs are of the present code, and free of the faults that those releases had.
    """
    out, packages = runs[0].folder, runs[0].record.machine.packages
    if any(run.record.data.content for run in runs):  # their columns were not shuffled
        return None
    if any(packages.get(name, now) != now for name, now in code.libraries.items()):
        return None
    definition, place = saved_definition(out, method.name, version), code_folder(out, method.name, version)
    copies = [path for path in place.glob("files/**/*") if path.is_file() and "__pycache__" not in path.parts]
    first = folder_of_code(definition, place) if definition else None
    copied = {os.path.relpath(path, first): digest_of(path) for path in copies} if first else {}
    if any(digest_of(code.folder / name) != digest for name, digest in copied.items()):
        return None
    is_in_copies = definition and copied and set(code.imported.values()) <= set(copied.values())
    is_as_copied = is_in_copies and method.function and statement_of(definition or {}) == code.statement
    if not is_as_copied and version not in _versions_of_releases(method, code):
        return None
    if _was_misread(copies, runs) or _shared_a_module(copies, place):
        return None
    return {
        name: digest for name, digest in copied.items() if os.path.normpath(code.folder / name) not in code.imported
    }


def _versions_of_releases(method: MethodConfig, code: Code) -> tuple[str, str]:
    """Those of 0.4.0, and of the releases before it, in which comments counted."""
    files, statement = named_files(method.command) or [Path(file) for file in code.imported], code.statement.encode()
    digests, contents = "".join(map(digest_of, files)).encode(), b"".join(path.read_bytes() for path in files)
    return short_hash(statement + digests), short_hash(statement + contents)


def _was_misread(copies: Sequence[Path], runs: Sequence[_Stored]) -> bool:
    """A graph of pgmpy's was read as the empty one."""
    is_empty = all(not run.record.metrics.get("found_edges") for run in runs)
    return is_empty and any(b"pgmpy" in path.read_bytes() for path in copies)


def _shared_a_module(copies: Sequence[Path], place: Path) -> bool:
    """Two methods with different modules of one name both got the first one's."""
    modules = {path.relative_to(place): digest_of(path) for path in copies if len(copies) > 1}
    name = place.name.rpartition("-")[0]
    others = [other for other in place.parent.glob("*") if other.name.rpartition("-")[0] != name]
    return any(digest_of(other / module) not in ("", digest) for other in others for module, digest in modules.items())
