"""Keeps what is slow to draw or to measure, so that it is not done twice. It lies beside the compiled kernels."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import msgspec

import conf
from experiments.output.atomic import write_atomically
from glide.errors import InputError
from glide.runtime.cache_folder import cache_root

T = TypeVar("T")

_MOST_BYTES = 300e6
_PACKAGES = ("baselines", "conf", "datagen", "experiments", "glide")
_LIBRARIES = ("adjustText", "jinja2", "matplotlib", "numpy", "pandas", "scipy")


def remembered(inputs: object, compute: Callable[[], T]) -> T:
    """`inputs` holds, as plain values and records, all that the result depends on beside our code and libraries."""
    if (folder := folder_of_results()) is None:
        return compute()
    path = folder / hashlib.sha256(_installation() + msgspec.msgpack.encode(inputs, enc_hook=repr)).hexdigest()
    with suppress(Exception):  # a damaged pickle can raise anything
        result = pickle.loads(path.read_bytes())
        path.touch()
        return result
    result = compute()
    with suppress(InputError, OSError):  # a full disk costs only time
        write_atomically(path, pickle.dumps(result))
        _remove_oldest(folder)
    return result


def folder_of_results() -> Path | None:
    """The kernels' folder may be shared, and a report is private."""
    folder = cache_root() / f"drawn-{os.getuid()}"
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        return folder if folder.lstat().st_uid == os.getuid() else None
    return None


@cache
def _installation() -> bytes:
    root = Path(__file__).parents[2]
    digest = hashlib.sha256(repr([sys.version, *map(version, _LIBRARIES)]).encode())
    for path in sorted(path for package in _PACKAGES for path in (root / package).rglob("*.*")):
        if path.suffix not in (".pyc", ".parquet") and path.is_file():
            digest.update(path.read_bytes())
    for path in sorted(conf.shipped_results("published").glob("*.csv")):
        digest.update(path.read_bytes())
    return digest.digest()


def _remove_oldest(folder: Path) -> None:
    total = 0
    for status, path in sorted(
        ((path.stat(), path) for path in folder.iterdir()), key=lambda entry: -entry[0].st_mtime
    ):
        if (total := total + status.st_size) > _MOST_BYTES:
            path.unlink(missing_ok=True)
