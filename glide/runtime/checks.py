"""Checks of arguments, which raise an InputError that names the valid range."""

from numbers import Integral, Real

from glide.errors import InputError, unknown


def check_number(name: str, value: object, low: float, high: float = float("inf"), whole: bool = False) -> None:
    """Whole numbers may equal a bound; other numbers must lie strictly between."""
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        number = float(value)
        if low <= number <= high if whole else low < number < high:
            return
    if whole:
        wanted = f"a whole number from {low:g}" + (" up" if high == float("inf") else f" to {high:g}")
    else:
        wanted = f"a number above {low:g}" + ("" if high == float("inf") else f" and below {high:g}")
    raise InputError(f"{name} must be {wanted}, not {value!r}.")


def check_not_negative(name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < float("inf"):
        raise InputError(f"{name} must be a number from 0 up, not {value!r}.")


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise unknown(name, value, choices)
