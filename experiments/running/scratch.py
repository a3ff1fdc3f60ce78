"""A folder for data sets and logs while a sweep runs."""

import os
import platform
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from experiments.files.atomic import cannot_write


@contextmanager
def scratch_folder(out: Path) -> Iterator[Path]:
    """Inside `out`, since /tmp is often small or in memory. Clears away what killed sweeps left on this host."""
    prefix = f".scratch-{platform.node()}-"
    for stale in out.glob(".scratch-*"):
        owner = stale.name.removeprefix(prefix)
        if owner.isdecimal() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(stale, ignore_errors=True)
    folder = out / f"{prefix}{os.getpid()}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(out, error) from None
    try:
        yield folder
    finally:
        with suppress(OSError):
            shutil.rmtree(folder)
