"""From a user's file to its text."""

import logging
import unicodedata

from glide.errors import InputError

# Short names give no detector enough to tell code pages apart. The last of these can read any bytes.
_UNLESS_MARKED = ["utf-8", "windows-1252", "latin-1"]


def decode(raw: bytes, source: object, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if the encoding had to be assumed."""
    text, notes = (_as_named(raw, source, encoding), []) if encoding else _as_detected(raw, source)
    if "\0" in text:
        raise InputError(
            f"{source} is not a text file, or is UTF-16 without a byte-order mark. Save it as CSV, Excel or Parquet, "
            "or give --encoding utf-16."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text), notes  # macOS may store an accent apart from its letter


def _as_named(raw: bytes, source: object, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252, cp1250 or shift_jis.") from None
    except UnicodeError:
        raise InputError(f"{source} is not valid {encoding}. Save it as UTF-8.") from None


def _as_detected(raw: bytes, source: object) -> tuple[str, list[str]]:
    from bs4.dammit import UnicodeDammit

    read = UnicodeDammit(raw, user_encodings=_UNLESS_MARKED) if raw else None
    if read is None or read.original_encoding not in _UNLESS_MARKED[1:]:
        return (read and read.unicode_markup) or "", []
    note = f"{source} is not UTF-8 and was read as Windows-1252. If names look wrong, name its --encoding."
    return read.unicode_markup or "", [note]


def decode_beside_table(raw: bytes, source: object, encoding: str | None) -> str:
    """For a file of edges or knowledge. It may be UTF even if the table's `encoding` is not. Notes go to the log."""
    text, notes = _as_detected(raw, source)
    text, notes = decode(raw, source, encoding if notes or "\0" in text else None)
    for note in notes:
        logging.getLogger("glide").warning("%s", note)
    return text
