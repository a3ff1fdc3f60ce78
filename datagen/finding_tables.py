"""Finds the user's table of stored runs by the hash of its content, since a results folder does not say where it is."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from datagen.sources.files import has_content, is_table
from datagen.truth_files import find_truth, is_truth
from glide.errors import InputError

_NEARBY = ("", "*/", "*/*/")


def find_table(content: str, name: str, results: Path, places: Sequence[Path] = ()) -> Path | None:
    for path in candidates(content, name, results, places):
        with suppress(InputError, OSError):
            if has_content(path, content):
                return path.absolute()
    return None


def candidates(content: str, name: str, results: Path, places: Sequence[Path] = ()) -> Iterator[Path]:
    """The folder's copy, the `places` that the user names, and then the tables near the folder and the user."""
    yield from _tables_in(results / "sources/tables" / Path(content).name, [""], "*")
    for place in places:
        yield from _tables_in(place, ["**/"], "*") if place.is_dir() else [place]
    same_name = glob.escape(Path(name).name)
    nearby = [
        _tables_in(Path.cwd(), _NEARBY, same_name),
        *(_tables_in(near, _NEARBY[:2], same_name) for near in results.resolve().parents[:2]),
    ]
    yield from sorted(dict.fromkeys(path for tables in nearby for path in tables), key=lambda path: path.name != name)


def _tables_in(folder: Path, levels: Sequence[str], pattern: str) -> Iterator[Path]:
    """Those that have a truth beside them, and then all whose names fit the pattern."""
    truths = (path for level in levels for kind in ("truth", "tiers") for path in folder.glob(f"{level}*.{kind}.*"))
    for parent in dict.fromkeys(truth.parent for truth in truths):
        for path in sorted(parent.iterdir()):
            with suppress(InputError):
                if path.is_file() and not is_truth(path) and find_truth(path):
                    yield path
    yield from (path for level in levels for path in sorted(folder.glob(f"{level}{pattern}")) if is_table(path))
