"""Writes that leave the old file or the whole new one, whatever happens, with no locks."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from glide.errors import InputError


def as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


@contextmanager
def draft_of(path: Path, content: str | bytes) -> Iterator[Path]:
    """A whole file that can take the place of `path`. It is removed unless it does."""
    # A name of its own for each writer, in the same folder: a rename there is atomic, on NFS too.
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(as_bytes(content))
                file.flush()
                os.fsync(file.fileno())
            yield draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """For the store's own files. What a user may open or edit goes through `write_files`."""
    with draft_of(path, content) as draft:
        draft.replace(path)


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. Free some space or choose another folder, then run the "
        "same command again; what was stored before is whole."
    )
