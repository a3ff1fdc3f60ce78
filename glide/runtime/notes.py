"""Notes for the user, and the order in which they are worth reading."""

from collections.abc import Hashable, Iterable, Sequence
from enum import IntEnum

_MOST_NAMED = 6


class Weight(IntEnum):
    CHANGES_DATA = 0  # cells, rows or columns are not used as they were written
    WARNS = 1  # the result may mislead
    INFORMS = 2
    DESCRIBES = 3  # says what was read, and so is no cause for a warning


class Note(str):
    """Notes of one `kind`, each about its own `column`, are joined. The page shows the `full` text."""

    weight: Weight
    kind: str
    column: Hashable
    full: str

    def __new__(
        cls, text: str, weight: Weight = Weight.WARNS, kind: str = "", column: Hashable = None, full: str = ""
    ) -> "Note":
        note = super().__new__(cls, text)
        note.weight, note.kind, note.column, note.full = weight, kind, column, full or text
        return note


def listed(names: Sequence[Hashable], most: int = 12) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def naming(text: str, names: Sequence[Hashable], weight: Weight = Weight.WARNS) -> Note:
    """The first `{}` in the text becomes the first few names, and all of them on the page."""
    short, full = (text.replace("{}", listed(names, most), 1) for most in (_MOST_NAMED, len(names)))
    return Note(short, weight, full=full)


def arranged(texts: Iterable[str]) -> list[str]:
    """Those that change the result come first, and alike ones are joined. Plain text counts as a warning."""
    groups: dict[str, list[Note]] = {}
    for note in (text if isinstance(text, Note) else Note(text) for text in texts):
        groups.setdefault(note.kind or note, []).append(note)
    joined = sorted(map(_joined, groups.values()), key=lambda note: note.weight)
    return list(joined)


def _joined(alike: list[Note]) -> Note:
    first = alike[0]
    others = list(dict.fromkeys(note.column for note in alike if note.column != first.column))
    if len(set(alike)) == 1:
        return first
    more = f"Likewise {listed(others, _MOST_NAMED)}." if others else f"Likewise {len(alike) - 1} more."
    return Note(f"{first} {more}", first.weight, full=" ".join(note.full for note in alike))


def in_full(text: str) -> str:
    return text.full if isinstance(text, Note) else text


def weight_of(text: str) -> Weight:
    return text.weight if isinstance(text, Note) else Weight.WARNS
