"""Labels that may be one and the same: in another case, or with a slip in typing."""

import re
from collections.abc import Hashable
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from glide.runtime.notes import Note, Weight
from glide.table.table import Column

_RARE_COUNT, _RARE_SHARE, _TIMES_AS_COMMON = 2, 0.005, 5
_SHORTEST_WORD = 5


def spellings(words: pd.Series, name: Hashable) -> tuple[pd.Series, list[str]]:
    """The label that each word stands for. Yes and yes are one, but not the codes M and m, or AA and Aa."""
    folded = words.str.casefold()
    # Sites match their labels by this spelling, so it must stay as it is in summaries that have been written.
    is_short_code = words.str.len().le(2) & words.str.isalpha() & ~folded.isin({"no", "y", "n", "t", "f", "m", "ok"})
    spelling = folded.where(~is_short_code | (words[is_short_code].nunique() <= 2), words)
    is_twin = words.groupby(folded).transform("nunique") > 1
    twins = words[is_twin].drop_duplicates()
    if twins.empty:
        return spelling, []
    if all(map(_is_word_in_usual_case, twins)):
        text = f"{name!r} has labels that differ only in case; they count as one."
        return spelling.mask(is_twin, folded), [Note(text, Weight.CHANGES_DATA, "merged case", name)]
    first, second = twins[twins.str.casefold() == twins.iloc[0].casefold()].iloc[:2]
    text = f"{name!r} has both {first!r} and {second!r}, which are kept apart. If they are one label, spell them alike."
    return spelling.mask(is_twin, words), [Note(text, kind="kept case", column=name)]


def _is_word_in_usual_case(label: str) -> bool:
    is_word = len(set(filter(str.isalpha, label.casefold()))) > 2 or label.casefold() in ("no", "ok", "off", "all")
    return is_word and label in (label.lower(), label.upper(), label.title(), label.capitalize())


def note_on_stray_labels(column: Column) -> list[str]:
    if column.labels is None or column.numbers is not None:
        return []
    counts = np.bincount(column.values[column.values >= 0])
    notes: list[str] = []
    for rare in np.flatnonzero(counts <= max(_RARE_COUNT, _RARE_SHARE * len(column.values))):
        common = (i for i in np.argsort(-counts, kind="stable") if counts[i] >= _TIMES_AS_COMMON * counts[rare])
        if (like := next((i for i in common if _resemble(column.labels[rare], column.labels[i])), None)) is not None:
            text = (
                f"{column.name!r} has {column.labels[rare]!r} in {counts[rare]} of its rows, which resembles "
                f"{column.labels[like]!r}. It is kept as a category of its own; if it is a slip, mend it in the table."
            )
            notes.append(Note(text, kind="slip", column=column.name))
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
