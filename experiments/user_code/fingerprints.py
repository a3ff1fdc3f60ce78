"""The code of a user's function, as a plan knows it and as a record states it."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from experiments.user_code.digests import digest_of, is_code
from experiments.user_code.libraries import installed_version
from experiments.user_code.tracing import Loaded, was_changed


@dataclass(frozen=True)
class StoredCode:
    fingerprint: str  # of all that is known before any fit
    imported: list[str]  # the digests of the files that are known by then
    opened: dict[str, str]  # those of the further files that the fit loaded, by their paths from the first file
    libraries: dict[str, str]

    @property
    def digests(self) -> set[str]:
        """Of all files that the fit loaded."""
        return {*self.imported, *self.opened.values()}


@dataclass(frozen=True)
class Code:
    statement: str  # what the method's YAML says of how it is called and read
    folder: Path  # of its first file
    imported: dict[str, str]  # digests by absolute paths: what importing the function loads, or the command names
    libraries: dict[str, str] = field(default_factory=dict)
    opened: dict[str, str] = field(default_factory=dict)  # for stored runs that do not say what they loaded
    planned_at: float = field(default=0, compare=False)

    @property
    def fingerprint(self) -> str:
        """Moving the files does not change it."""
        return short_hash(repr((self.statement, [*self.imported.values()], sorted(self.libraries.items()))).encode())

    def edited_file(self, loaded: Loaded | None = None) -> str | None:
        """One that has changed since the plan was made, also among those that a fit has `loaded`."""
        edited = [file for file, digest in self.imported.items() if digest_of(Path(file)) != digest]
        further = [Path(file) for file in (loaded.files if loaded else ()) if file not in self.imported]
        edited += [str(path) for path in further if is_code(path) and was_changed(path, self.planned_at)]
        return next(iter(edited), None)

    def changes_since(self, stated: Iterable[StoredCode], site_packages: Sequence[Path] = ()) -> set[tuple[str, str]]:
        """The files and libraries that are no longer what these calls loaded, each with what it is now."""
        files, libraries = set[tuple[str, str]](), set[tuple[str, str]]()
        for stored in stated:
            files |= stored.opened.items()
            libraries |= {entry for entry in stored.libraries.items() if entry[0] not in self.libraries}
        now = [(name, then, digest_of(Path(os.path.normpath(self.folder / name)))) for name, then in files]
        now += [(name, then, installed_version(name, site_packages) or then) for name, then in libraries]
        return {(name, present) for name, then, present in now if present != then}

    def stored(self, loaded: Loaded | None = None) -> StoredCode:
        """With what a fit has `loaded`."""
        loaded = loaded or Loaded()
        further = {path: digest for path, digest in loaded.files.items() if path not in self.imported}
        return StoredCode(
            fingerprint=self.fingerprint,
            imported=list(self.imported.values()),
            opened=self.opened | {os.path.relpath(path, self.folder): digest for path, digest in further.items()},
            libraries=dict(sorted((loaded.libraries | self.libraries).items())),
        )


def short_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]
