"""Errors that name a cause and its mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The user's table, file or setting cannot be used as it is."""


class InputWarning(UserWarning):
    """The table was usable, but some columns or cells needed a decision."""


def unknown(what: str, given: object, choices: Iterable[object]) -> InputError:
    """The error for a name outside `choices`, with the nearest valid one."""
    names = sorted(str(choice) for choice in choices)
    by_folded = {name.casefold(): name for name in names}
    nearest = get_close_matches(str(given).casefold(), by_folded, n=1, cutoff=0.4)
    message = f"Unknown {what} {given!r}."
    if nearest:
        message += f" Did you mean {by_folded[nearest[0]]!r}?"
    if 0 < len(names) <= 30:
        message += f" Choices: {', '.join(names)}."
    return InputError(message)
