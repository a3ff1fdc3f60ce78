"""Which installed library a file belongs to, and the versions that are installed now."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import glide

_OURS = [Path(glide.__file__).parent.with_name(name) for name in ("glide", "datagen", "baselines", "experiments")]


class Library(NamedTuple):
    name: str
    version: str


def library_of(path: Path) -> Library | None:
    """None for a file of an editable install, which is the user's to change."""
    if any(map(path.is_relative_to, _OURS)):
        return Library("glide-bench", glide.__version__)
    with suppress(OSError):  # a folder in /proc, or a temporary one, may be gone by now
        for folder in path.parents:
            owners, inside = _owners_in(folder, folder.stat().st_mtime_ns), path.relative_to(folder)
            if owners and (found := owners.get(inside.as_posix()) or owners.get(inside.parts[0].partition(".")[0])):
                return found
    return None


@lru_cache(maxsize=1024)
def _owners_in(folder: Path, changed: int) -> dict[str, Library]:
    """By the paths of their files or, for a library that lists none, by its packages. `changed` is the cache's key."""
    owners: dict[str, Library] = {}
    # Outside the folders of libraries, an egg-info belongs to a project that is being worked on.
    for info in folder.glob("*.*-info" if folder.name.endswith("-packages") else "*.dist-info"):
        distribution = metadata.Distribution.at(info)
        if distribution.read_text("METADATA") or distribution.read_text("PKG-INFO"):
            library = Library(distribution.name, distribution.version)
            files = [line.rsplit(",", 2)[0] for line in (distribution.read_text("RECORD") or "").splitlines()]
            packages = (distribution.read_text("top_level.txt") or library.name.replace("-", "_")).split()
            owners |= dict.fromkeys(files or packages, library)
    return owners


def installed_version(name: str, first_in: Sequence[Path] = ()) -> str | None:
    if name == "glide-bench":
        return glide.__version__
    found = metadata.distributions(name=name, path=[*map(str, first_in), *sys.path])
    return next((distribution.version for distribution in found), None)
