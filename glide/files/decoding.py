"""From a user's file to its text."""

import codecs
import logging
import unicodedata

from glide.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# For each byte that is not UTF-8, as `surrogateescape` marks it. Windows leaves five unassigned.
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0x100)}


def decode(raw: bytes, source: object, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if the encoding had to be assumed."""
    notes = []
    encoding = encoding or _marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252, cp1250 or shift_jis.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{source} is not valid {encoding}. Save it as UTF-8.") from None
        # Short names give no detector enough to tell code pages apart, and only names and labels are at stake.
        text = raw.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)
        notes.append(f"{source} is not UTF-8 and was read as Windows-1252. If names look wrong, name its --encoding.")
    if "\0" in text:
        raise InputError(f"{source} is not a text file. Save it as CSV, Excel or Parquet.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text), notes  # macOS may store an accent apart from its letter


def decode_beside_table(raw: bytes, source: object, encoding: str | None) -> str:
    """For a file of edges or knowledge. It may be UTF even if the table's `encoding` is not. Notes go to the log."""
    try:
        text, notes = decode(raw, source)
        is_unicode = not notes
    except InputError:
        if encoding is None:
            raise
        is_unicode = False
    if encoding and not is_unicode:
        text, notes = decode(raw, source, encoding)
    for note in notes:
        logging.getLogger("glide").warning("%s", note)
    return text


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:4000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None
