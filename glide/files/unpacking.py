"""From a path to the bytes of the one file that it holds, compressed or not."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import IO, Any

from glide.errors import InputError
from glide.runtime.memory import largest_file

ZIP = b"PK\x03\x04"
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_BESIDE_A_TABLE = re.compile(r"(^|/)(__MACOSX/|\.|readme|licen[cs]e|thumbs\.db)|\.(md|pdf|docx?|html?)$|/$", re.I)
_MOST_LAYERS = 3
_CHUNK = 1 << 24


def read_bytes(path: str | PathLike[str]) -> bytes:
    """The content, unpacked if its first bytes say so. An Excel workbook stays the zip that it is."""
    try:
        with Path(path).open("rb") as file:
            raw = _read_if_it_fits(file, path, "is", Path(path).stat().st_size)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    try:
        for _ in range(_MOST_LAYERS):
            inner = _unpacked(raw, path)
            if inner is None:
                break
            raw = inner
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{path} is a damaged compressed file, or has a password. Copy or compress it again."
        ) from None
    return raw


def _unpacked(raw: bytes, path: object) -> bytes | None:
    for magic, opened in _COMPRESSIONS.items():
        if re.match(magic, raw):
            return _read_if_it_fits(opened(io.BytesIO(raw)), path, "unpacks to")
    if not raw.startswith(ZIP):
        return None
    archive = zipfile.ZipFile(io.BytesIO(raw))
    _check_fits(sum(member.file_size for member in archive.infolist()), path, "unpacks to")
    if "[Content_Types].xml" in archive.namelist():
        return None
    if "content.xml" in archive.namelist():
        raise InputError(f"{path} is an OpenDocument file. Save it as .xlsx or CSV.")
    tables = [name for name in archive.namelist() if not _BESIDE_A_TABLE.search(name)]
    if len(tables) != 1:
        held = ", ".join(map(repr, tables[:5])) or "no table"
        raise InputError(f"{path} should hold one table, but holds {held}. Unpack it, and name the file to read.")
    return _read_if_it_fits(archive.open(tables[0]), path, "unpacks to")


def _read_if_it_fits(file: IO[bytes], path: object, verb: str, stated_size: int = 0) -> bytes:
    """Piece by piece, since a pipe or a compressed stream does not state its size."""
    _check_fits(stated_size, path, verb)
    pieces, size = [], 0
    while piece := file.read(max(_CHUNK, stated_size - size)):
        pieces.append(piece)
        size += len(piece)
        _check_fits(size, path, verb)
    return b"".join(pieces)


def _check_fits(size: int, path: object, verb: str) -> None:
    if size > largest_file():
        raise InputError(
            f"{path} {verb} over {largest_file() / 1e9:.2f} GB, which is more than the memory here can read. "
            "Use fewer rows or columns."
        )
