"""The one way in which commands write their output. It removes and replaces only what it wrote itself.

Each folder has a manifest with the digest of every file that was written there. A file with another digest has been
edited, and one that is not listed is of unknown origin.
"""

import fcntl
import hashlib
import json
import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from enum import Enum, auto
from functools import cache
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from experiments.output.atomic import as_bytes, cannot_write, draft_of
from experiments.output.console import note

Files = Mapping[str, str | bytes]  # by their paths within a folder

MANIFEST, ASIDE = ".glide-bench-files", "moved-aside"
_MOST_NAMED = 4


class _Entry(NamedTuple):
    name: str
    digest: str
    group: str


class _Origin(Enum):
    ABSENT, OURS, EDITED, UNKNOWN = auto(), auto(), auto(), auto()


def write_files(out: Path, files: Files, group: str = "", outdated: Collection[str] = ()) -> None:
    """Writes all new files first, and only then lets them take the places of the old ones.

    A file that the user has edited stays, and the new one is written beside it. One of unknown origin is moved aside.
    What an earlier call wrote for the same `group` and this one lacks is removed, as are the `outdated` names.
    """
    contents = {name: as_bytes(content) for name, content in files.items()}
    with _locked_manifest(out) as manifest, ExitStack() as drafts:
        known = list(_entries_in(manifest))
        written_as: dict[str, set[str]] = {}
        for entry in known:
            written_as.setdefault(entry.name, set()).add(entry.digest)

        def origin(name: str) -> _Origin:
            return _origin(out / name, written_as.get(name, set()), contents.get(name))

        edited = [name for name in contents if origin(name) is _Origin.EDITED]
        for name in edited:
            contents[_beside(name)] = contents.pop(name)
        ready = {name: drafts.enter_context(draft_of(out / name, content)) for name, content in contents.items()}
        fresh = [_Entry(name, _digest(content), group) for name, content in contents.items()]
        # Until the end both versions are listed, so that a command which is killed leaves no file that looks edited.
        _append(manifest, fresh)
        move_aside(out, [name for name in contents if origin(name) in (_Origin.EDITED, _Origin.UNKNOWN)])
        for name, draft in ready.items():
            draft.replace(out / name)

        dropped = {*outdated, *(entry.name for entry in known if group and entry.group == group)} - {*files, *contents}
        for name in (name for name in dropped if origin(name) is _Origin.OURS):
            (out / name).unlink()
        left = sorted(name for name in dropped if os.path.lexists(out / name))
        kept = [entry for entry in known if entry.name not in contents and entry.name not in dropped - set(left)]
        manifest.truncate(0)
        _append(manifest, [*kept, *fresh])
    if edited:
        note(f"In {out} you have edited {_listed(edited)}, which stays. See {_listed(map(_beside, edited))} beside it.")
    if left:
        note(f"In {out}, {_listed(left)} is not from this command, and stays as it is.")


def move_aside(out: Path, names: Sequence[str], why: str = "glide-bench has no record of writing it") -> None:
    """Into a folder for this command, under the same names."""
    folder = out / ASIDE / _start_of_command(os.getpid())
    for name in names:
        place = folder / name
        while os.path.lexists(place):
            place = place.with_name(f"{place.name}~")
        place.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):  # another shard was quicker
            shutil.move(out / name, place)
    if names:
        note(f"Moved {_listed(names)} to {folder}, since {why}.")


@cache
def _start_of_command(process: int) -> str:
    return f"{datetime.now(UTC):%Y-%m-%d_%H-%M-%S}_{process}"


def _origin(path: Path, written_as: Collection[str], new: bytes | None) -> _Origin:
    if not os.path.lexists(path):
        return _Origin.ABSENT
    if path.is_symlink() or not path.is_file():
        return _Origin.UNKNOWN
    content = path.read_bytes()
    if content == new or _digest(content) in written_as:
        return _Origin.OURS
    return _Origin.EDITED if written_as else _Origin.UNKNOWN


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _beside(name: str) -> str:
    path = PurePosixPath(name)
    return str(path.with_name(f"{path.stem}.new{path.suffix}"))


def _listed(names: Iterable[str]) -> str:
    shown = list(names)
    more = f" and {len(shown) - _MOST_NAMED} more" if len(shown) > _MOST_NAMED else ""
    return ", ".join(shown[:_MOST_NAMED]) + more


@contextmanager
def _locked_manifest(out: Path) -> Iterator[IO[bytes]]:
    """Shards write into one folder at the same time. Not every file system has locks."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        # In a folder from someone else, a link could lead to a file of the user's.
        with open(
            out / MANIFEST, "a+b", opener=lambda path, flags: os.open(path, flags | os.O_NOFOLLOW, 0o666)
        ) as file:
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_EX)
            yield file
    except OSError as error:
        raise cannot_write(out, error) from None


def _entries_in(manifest: IO[bytes]) -> Iterator[_Entry]:
    """A line that was cut short, or that names a file outside the folder, is passed over."""
    manifest.seek(0)
    for line in manifest.read().splitlines():
        with suppress(ValueError, TypeError, RecursionError):
            entry = _Entry(*map(str, json.loads(line)))
            if not entry.name.startswith("/") and ".." not in entry.name.split("/"):
                yield entry


def _append(manifest: IO[bytes], entries: Iterable[_Entry]) -> None:
    manifest.write("".join(f"\n{json.dumps(entry)}" for entry in entries).encode())
    manifest.flush()


def write_listed_files(out: Path, files: Files, group: str) -> None:
    """Releases up to 0.4.0 listed their figures and tables without digests. Those that are outdated would mislead."""
    write_files(out, files, group)
    if (listing := out / f".{group}-files").is_file():
        listed = set(listing.read_text(encoding="utf-8", errors="replace").splitlines())
        present = (path.relative_to(out).as_posix() for path in (*out.glob("figures/*"), *out.glob("tables/*")))
        move_aside(out, sorted(listed.intersection(present) - files.keys()))
        listing.unlink(missing_ok=True)
