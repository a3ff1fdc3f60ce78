"""The ways in which a cell says that it has no value."""

import re

ALWAYS_MISSING = frozenset({"", "nan", "*", "?"})
# Among numbers these mean "no value". Among words they may well be a category.
MISSING_AMONG_NUMBERS = frozenset({"na", "n/a", "#n/a", "<na>", "none", "null", "-", "--", ".", "–", "—"})
SPREADSHEET_ERROR = re.compile(r"#[^\s#]{1,12}[!?]|#(?:nv|n/[bd]|nom|name)|err:\d{3}|#{3,}")  # in many languages


def means_missing(cell: str) -> bool:
    """Among numbers."""
    folded = cell.strip().casefold()
    return folded in ALWAYS_MISSING or folded in MISSING_AMONG_NUMBERS or bool(SPREADSHEET_ERROR.fullmatch(folded))
