"""Columns of numbers that may be no quantities: row numbers, coded groups and survey weights."""

import re
from collections.abc import Hashable

import numpy as np

from glide.runtime.notes import Note


def _word(words: str) -> str:
    return rf"(?i:(?:^|[\W_])(?:{words})(?:$|[\W_\d]))"


_NAMES_AN_ID = re.compile(_word("id|unnamed|rownames?") + "|[a-z]I[dD]$")
_NAMES_A_QUANTITY = re.compile(
    _word("(?:hour|day|week|month|quarter|year|yr|age|wave|period|time|rank|ranking|dose)s?")
)
_NAMES_A_GROUP = re.compile(
    r"(?i:(?:^|[\W_])(?:code|zip|fips|clinic|site|cent(?:er|re)|hospital|batch|cluster|stratum|psu)$)"
)
_NAMES_A_WEIGHT = re.compile(_word("weights?|wts?|wgts?|w"))
_NAMES_A_SURVEY_WEIGHT = re.compile(r"(?i)(samp(le|ling)?|survey|svy|design|final|fnl|^[ps])[\W_]?(weight|wg?t)s?$")
_ROWS_OF_GROUP = 3


def is_named_as_weight(name: Hashable) -> bool:
    return bool(_NAMES_A_WEIGHT.search(str(name)) or _NAMES_A_SURVEY_WEIGHT.search(str(name)))


def is_named_as_id(name: Hashable) -> bool:
    return bool(_NAMES_AN_ID.search(str(name)))


def numbers_rows(name: str, values: np.ndarray) -> bool:
    """Whole numbers that count the rows in their order, or that are all distinct under a name such as `id`."""
    if values[0] % 1 != 0 or not (values % 1 == 0).all():
        return False
    counts_up, may_be_quantity = np.diff(values) == 1, _NAMES_A_QUANTITY.search(name)
    if not is_named_as_id(name):
        return bool(counts_up.all() and values[0] in (0, 1) and not may_be_quantity)
    # Pooled files restart their row numbers.
    return bool(len(np.unique(values)) == len(values) or counts_up.mean() > 0.9 and not may_be_quantity)


def note_on_role(name: Hashable, values: np.ndarray, is_categorical: bool) -> list[str]:
    """The column is used as it is either way."""
    text, present = str(name), values[~np.isnan(values)]
    if len(present) and present.min() > 0 and _are_survey_weights(text, present):
        advice = (
            f"{name!r} looks like survey weights, so the rows look unequally sampled. That can add edges and turn "
            "arrows, and no method here corrects it. It is used as a variable; --drop leaves it out."
        )
        return [Note(advice, kind="survey weights", column=name)]
    if is_categorical or not len(present) or present[0] % 1 != 0 or not (present % 1 == 0).all():
        return []
    distinct = np.unique(present)
    if (is_named_as_id(text) or _NAMES_A_GROUP.search(text)) and _ROWS_OF_GROUP * len(distinct) <= len(present):
        advice = (
            f"{name!r} looks like the codes of {len(distinct)} groups, but is used as a quantity, which can make false "
            "edges. --categorical or --site reads it as groups."
        )
        return [Note(advice, kind="coded groups", column=name)]
    if len(distinct) == len(values) == np.ptp(distinct) + 1 and not _NAMES_A_QUANTITY.search(text):
        advice = f"{name!r} has each whole number once, and is used as a quantity. If it is an identifier, --drop it."
        return [Note(advice, kind="each number once", column=name)]
    return []


def _are_survey_weights(name: str, values: np.ndarray) -> bool:
    """Most columns called weight are of bodies or things. Survey weights average 1, or are 1 over a round chance."""
    if _NAMES_A_SURVEY_WEIGHT.search(name):
        return True
    if not _NAMES_A_WEIGHT.search(name) or (values % 1 == 0).all():
        return False
    percents = 100 / values
    return bool(
        abs(values.mean() - 1) < 0.005 or values.min() >= 1 and np.allclose(percents, percents.round(), rtol=1e-3)
    )
