"""Rare labels that look like slips in typing a common one."""

import re
from difflib import SequenceMatcher

import numpy as np

from glide.table.table import Column

_RARE_COUNT, _RARE_SHARE, _TIMES_AS_COMMON = 2, 0.005, 5
_SHORTEST_WORD = 5


def note_on_stray_labels(column: Column) -> list[str]:
    if column.labels is None or column.numbers is not None:
        return []
    counts = np.bincount(column.values[column.values >= 0])
    notes = []
    for rare in np.flatnonzero(counts <= max(_RARE_COUNT, _RARE_SHARE * len(column.values))):
        common = (i for i in np.argsort(-counts, kind="stable") if counts[i] >= _TIMES_AS_COMMON * counts[rare])
        if (like := next((i for i in common if _resemble(column.labels[rare], column.labels[i])), None)) is not None:
            notes.append(
                f"{column.name!r} has {column.labels[rare]!r} in {counts[rare]} of its rows, which resembles "
                f"{column.labels[like]!r}. It is kept as a category of its own; if it is a slip, mend it in the table."
            )
    return notes


def _resemble(rare: str, common: str) -> bool:
    """Labels that differ in a digit or a sign, such as `grade 1` and `grade 2` or `A+` and `A-`, are meant to."""
    if re.findall(r"\d+|[+<>=]|-$", rare) != re.findall(r"\d+|[+<>=]|-$", common):
        return False
    rare, common = (re.sub(r"[\W_]", "", label.casefold()) for label in (rare, common))
    if rare == common:
        return bool(rare)
    shared = sum(block.size for block in SequenceMatcher(None, rare, common).get_matching_blocks())
    is_one_slip = shared >= max(len(rare), len(common)) - 1
    return is_one_slip and rare[:1] == common[:1] and len(common) >= _SHORTEST_WORD
