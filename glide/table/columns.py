"""What one column holds: numbers, categories, or something that cannot be a variable."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from glide.files.blanks import ALWAYS_MISSING, MISSING_AMONG_NUMBERS, SPREADSHEET_ERROR
from glide.files.dates import DATE
from glide.runtime.notes import Note, Weight
from glide.runtime.threads import Threads
from glide.table.labels import note_on_stray_labels, spellings
from glide.table.roles import is_named_as_weight, note_on_role, numbers_rows
from glide.table.table import Column, where

FEW_VALUES = 10  # a number column with no more distinct values is read as categories
MOST_CATEGORIES = 255
_PROBE_ROWS = 512
_YES_AND_NO = dict.fromkeys(("no", "n", "false", "off"), 0.0) | dict.fromkeys(("yes", "y", "true", "on"), 1.0)

_CODE_WITH_LETTER = re.compile(r"[a-z]?\d+[a-z]?")


@dataclass
class Reading:
    """The column if it can be used; notes on decisions taken; a problem that only the user can mend."""

    column: Column | None = None
    notes: list[str] = field(default_factory=list)
    problem: str | None = None


def plain_numbers(frame: pd.DataFrame, threads: Threads) -> dict[Hashable, Column]:
    """The float columns that `read_column` would pass as they are, found in bulk: wide tables have little else."""
    is_float = np.array([dtype == np.float64 and not is_named_as_weight(name) for name, dtype in frame.dtypes.items()])
    floats = frame if is_float.all() else frame.loc[:, is_float]
    names, matrix = floats.columns.tolist(), floats.to_numpy(np.float64).T

    def read_range(start: int, stop: int) -> list[Column]:
        block = _read_only(matrix[start:stop])
        head = np.sort(block[:, : 2 * FEW_VALUES])
        many_values = (head[:, 1:] > head[:, :-1]).sum(axis=1) >= FEW_VALUES
        plain = many_values & (block[:, 0] != np.floor(block[:, 0])) & np.isfinite(block).all(axis=1)
        return [Column(names[start + i], block[i], False, known_complete=True) for i in np.flatnonzero(plain)]

    return {column.name: column for piece in threads.over_ranges(read_range, len(names)) for column in piece}


def _read_only(values: np.ndarray) -> np.ndarray:
    """It may be the caller's own memory."""
    values = np.ascontiguousarray(values).view()
    values.flags.writeable = False
    return values


def read_column(series: pd.Series, declared: str | None) -> Reading:
    """`declared` is "categorical", "continuous" or None."""
    dtype = series.dtype
    if isinstance(dtype, pd.CategoricalDtype) and declared != "continuous":
        labels = dtype.categories
        are_numbers = types.is_numeric_dtype(labels.dtype) and not types.is_complex_dtype(labels.dtype)
        if are_numbers:
            return _categories(series, series.array.codes, declared, labels.to_numpy(float))
        return _categories(
            series,
            series.array.codes,
            declared,
            None,
            folded if (folded := labels.map(str).str.casefold()).is_unique else labels.map(str),
        )
    if types.is_complex_dtype(dtype):
        return Reading(problem=f"{series.name!r} holds complex numbers. Split it into real columns or drop it.")
    if types.is_datetime64_any_dtype(dtype) or isinstance(dtype, pd.PeriodDtype):
        return _left_out(series, "holds dates")
    if types.is_timedelta64_dtype(dtype):
        return _numbers(series, series.dt.total_seconds().to_numpy(), declared)
    if types.is_numeric_dtype(dtype):
        plain = dtype == np.float64
        return _numbers(series, series.to_numpy() if plain else series.to_numpy(np.float64, na_value=np.nan), declared)
    return _text(series, declared)


def _left_out(series: pd.Series, reason: str) -> Reading:
    return Reading(
        notes=[Note(f"{series.name!r} {reason} and is left out.", Weight.CHANGES_DATA, reason[:12], series.name)]
    )


def _categories(
    series: pd.Series, codes: np.ndarray, declared: str | None, numbers: np.ndarray | None, words: Any = None
) -> Reading:
    """`codes` is any numbering of the categories, with -1 for a gap. Each has one of `numbers`, or else of `words`."""
    # All categories usually appear early, which spares a pass over the rows.
    distinct = pd.unique(codes[:_PROBE_ROWS])
    if np.count_nonzero(distinct >= 0) <= codes.max():
        distinct = pd.unique(codes)
    distinct = distinct[distinct >= 0]
    if len(distinct) > MOST_CATEGORIES:
        reason = f"has more than {MOST_CATEGORIES} categories ({len(distinct)})"
        if declared:
            return Reading(problem=f"{series.name!r} {reason}. Merge some, or drop the column.")
        return _left_out(series, f"{reason}, like an identifier or free text,")
    renumbered = np.full(int(codes.max()) + 2, -1, dtype=np.int16)
    renumbered[distinct] = np.arange(len(distinct))
    numbers = None if numbers is None else numbers[distinct]
    labels = np.asarray(words, dtype=object)[distinct] if numbers is None else _as_labels(numbers)
    return Reading(Column(series.name, renumbered.take(codes), categorical=True, numbers=numbers, labels=labels))


def _as_labels(numbers: np.ndarray) -> np.ndarray:
    return np.array([repr(number + 0.0).removesuffix(".0") for number in numbers.tolist()], dtype=object)


def _numbers(series: pd.Series, values: np.ndarray, declared: str | None) -> Reading:
    values = _read_only(values)
    infinite = np.isinf(values)
    if infinite.any():
        place = where(series, int(infinite.argmax()))
        return Reading(problem=f"{series.name!r} is infinite in {place}. Replace the value or leave the cell blank.")
    if declared == "categorical" or (declared is None and _has_few_values(values)):
        codes, numbers = pd.factorize(values)
        reading = _categories(series, codes, declared, numbers)
        reading.notes += note_on_role(series.name, values, is_categorical=True) if declared is None else []
        return reading
    if declared is None and numbers_rows(str(series.name), values):
        text = f"{series.name!r} numbers the rows, like an identifier, and is left out. --continuous keeps it."
        return Reading(notes=[Note(text, Weight.CHANGES_DATA, "row numbers", series.name)])
    notes = note_on_role(series.name, values, is_categorical=False) if declared is None else []
    return Reading(Column(series.name, values, categorical=False), notes)


def _has_few_values(values: np.ndarray) -> bool:
    if len({value for value in values[: 2 * FEW_VALUES].tolist() if value == value}) > FEW_VALUES:
        return False
    return len(pd.unique(values[~np.isnan(values)])) <= FEW_VALUES


def _text(series: pd.Series, declared: str | None) -> Reading:
    try:
        codes, cells = pd.factorize(series)
    except TypeError:
        return _left_out(series, "holds lists or other objects")
    errors = [
        i
        for i, cell in enumerate(cells)
        if isinstance(cell, str) and SPREADSHEET_ERROR.fullmatch(cell.strip().casefold())
    ]
    if errors:
        rows = np.flatnonzero(is_error := np.isin(codes, errors))
        reading = _text(series.mask(is_error), declared)
        text = (
            f"{series.name!r} has a spreadsheet's error in {len(rows)} cells, such as {series.iloc[rows[0]].strip()} "
            f"in {where(series, rows[0])}; read as missing."
        )
        reading.notes.append(Note(text, Weight.CHANGES_DATA, "errors", series.name))
        return reading
    words = pd.Series([" ".join(str(cell).split()) for cell in cells] + [""], dtype=object)  # code -1 reads the ""
    folded = words.str.casefold()
    numbers = pd.to_numeric(words.str.replace("−", "-"), errors="coerce").to_numpy(np.float64)
    has_stars = folded.str.fullmatch(r"\*{2,}").any()  # as a rating has, whose lowest is one star
    blank = folded.isin(ALWAYS_MISSING - {"*"} if has_stars else ALWAYS_MISSING).to_numpy()
    is_word = np.isnan(numbers) & ~blank & ~folded.isin(MISSING_AMONG_NUMBERS).to_numpy()
    word_rows = np.flatnonzero(is_word[codes])
    number_cells = int((~np.isnan(numbers))[codes].sum())

    few_words = len(word_rows) <= max(1, number_cells // 100) and len(word_rows) < number_cells
    if declared != "categorical" and (few_words or not len(word_rows) and number_cells):
        reading = _numbers(series, numbers[codes], declared)
        if len(word_rows):
            reading.notes.append(
                Note(f"{_stray_words(series, word_rows)}; read as missing.", Weight.CHANGES_DATA, "words", series.name)
            )
        return reading
    many_numbers = len(np.unique(numbers[~np.isnan(numbers)])) > FEW_VALUES and number_cells > len(word_rows)
    # Whole numbers beside such as 207a are the labels of subjects or places.
    are_labels = folded[is_word].map(_CODE_WITH_LETTER.fullmatch).notna().all() and not (numbers % 1 > 0).any()
    if len(word_rows) and (declared == "continuous" or (declared is None and many_numbers and not are_labels)):
        return Reading(problem=f"{_stray_words(series, word_rows)}. Mend them, or declare the column categorical.")

    labels = folded[~blank]
    if declared is None and len(labels) and labels.head(200).map(DATE.fullmatch).notna().mean() > 0.9:
        return _left_out(series, "holds dates")
    if declared is None and labels.nunique() > max(FEW_VALUES, (~blank)[codes].sum() / 2):
        return _left_out(series, "differs in most rows, like an identifier or free text,")
    spelling, notes = spellings(words, series.name)
    spelling = spelling.where(np.isnan(numbers), pd.Series(numbers).map(repr))  # 1 and 1.0 are one label
    label_codes, labels = pd.factorize(spelling.where(~blank))
    answers = np.array([_YES_AND_NO.get(label.casefold(), np.nan) for label in labels])
    reading = _categories(series, label_codes[codes], declared, answers if sorted(answers) == [0, 1] else None, labels)
    if reading.column:
        reading.notes += note_on_stray_labels(reading.column)
    reading.notes += notes
    if many_numbers and declared is None and reading.column:
        text = (
            f"{_stray_words(series, word_rows)}, so all its values are read as labels. If it is a quantity, mend them."
        )
        reading.notes.append(Note(text, kind="numbers as labels", column=series.name))
    for label in words[folded.isin(MISSING_AMONG_NUMBERS)].unique():
        text = f"{series.name!r} has {label!r} as a category. If it means missing, say so with --missing."
        reading.notes.append(Note(text, Weight.INFORMS, "word for missing", series.name))
    return reading


def _stray_words(series: pd.Series, rows: np.ndarray) -> str:
    shown = ", ".join(f"{str(series.iloc[row])[:30]!r} in {where(series, row)}" for row in rows[:3].tolist())
    more = f" and {len(rows) - 3} more" if len(rows) > 3 else ""
    return f"{series.name!r} should hold numbers but has {shown}{more}"


def codes_among_categories(columns: list[Column], declared: set[object]) -> list[Column]:
    """In a table that is otherwise categorical, whole numbers from 0 or 1 up to 100 are category codes too."""
    numeric = [column for column in columns if not column.categorical]

    def is_code(column: Column) -> bool:
        values = column.values[~column.missing()]
        in_range = 0 <= values.min() <= 1 and values.max() <= min(100, len(values) / 20)
        return column.name not in declared and in_range and bool((values % 1 == 0).all())

    if 4 * len(numeric) > len(columns) or not all(map(is_code, numeric)):
        return columns
    return [column if column.categorical else _as_categories(column) for column in columns]


def _as_categories(column: Column) -> Column:
    codes, numbers = pd.factorize(column.values)
    return Column(column.name, codes.astype(np.int16), categorical=True, numbers=numbers, labels=_as_labels(numbers))
