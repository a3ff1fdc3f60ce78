"""A folder for data sets and logs while a sweep runs."""

import os
import platform
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from experiments.output.atomic import cannot_write


@contextmanager
def scratch_folder(out: Path, has_users_tables: bool = False) -> Iterator[Path]:
    """Inside `out`, since /tmp is often small or in memory. Clears away what killed sweeps left on this host.

    A user's tables stay out of `out`, where a sweep that is killed would leave them.
    """
    out = Path(tempfile.gettempdir()) if has_users_tables else out
    prefix = f".scratch-{zlib.crc32(platform.node().encode()):08x}-"
    for stale in out.glob(".scratch-*"):
        owner = stale.name.removeprefix(prefix)
        if owner.isdecimal() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(stale, ignore_errors=True)
    folder = out / f"{prefix}{os.getpid()}"
    try:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(mode=0o700, parents=True)
    except OSError as error:
        raise cannot_write(out, error) from None
    try:
        yield folder
    finally:
        with suppress(OSError):
            shutil.rmtree(folder)
