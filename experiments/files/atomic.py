"""Writes that leave the old file or the whole new one, whatever happens, with no locks."""

import os
import uuid
from pathlib import Path

from glide.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    # A name of its own for each writer, in the same folder: a rename there is atomic, on NFS too.
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. Free some space or choose another folder, then run the "
        "same command again; what was stored before is whole."
    )
