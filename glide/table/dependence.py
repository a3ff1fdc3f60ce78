"""Notices a table that looks like a time series, or like several rows for each subject."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from glide.notes import listed
from glide.table.roles import is_named_as_id
from glide.table.table import Column

_NAMES_A_TIME = re.compile(r"(?i)(^|[\W_])(date(time)?|time(stamp)?|t|year|month|week|day|hour|step|wave)($|[\W_])")
_MOST_ROWS, _MOST_COLUMNS, _FEWEST_ROWS, _FEWEST_SUBJECTS = 2000, 100, 40, 10
_FAR_LAG, _NEAR_OVER_FAR, _LEAST_SERIAL_SHARE = 20, 0.33, 0.25
_LEAST_SHARE_OF_SUBJECT = 0.25  # of a column's variance


def note_on_dependence(frame: pd.DataFrame, columns: list[Column]) -> str | None:
    """`frame` still has the columns that were left out, since a date or an identifier is among those."""
    numbers = sorted((column for column in columns if not column.categorical), key=lambda column: str(column.name))
    numbers = numbers[:: -(-len(numbers) // _MOST_COLUMNS) or 1]
    if len(numbers) < 2 or len(frame) < _FEWEST_ROWS:
        return None
    ranks = pd.DataFrame({column.name: column.values[:_MOST_ROWS] for column in numbers}).rank()
    ranks = ranks.fillna(ranks.mean()).loc[:, ranks.std() > 0]
    for name in _may_name_subjects(frame, columns):
        if _share_a_level(ranks.drop(columns=[name], errors="ignore"), _first_codes(frame[name]), is_named_as_id(name)):
            return (
                f"Rows with the same {name!r} are alike, as several rows of one subject are. That makes false edges; "
                f"--unit {name} allows for it."
            )
    if serial := _serial_columns(ranks):
        times = sorted((name for name in frame.columns if _NAMES_A_TIME.search(str(name))), key=str)
        return (
            f"Each row is close to the one before it in {listed(serial, 6)}, as in a time series. That makes false "
            f"edges; --lags auto{f' --time {times[0]}' if times else ''} learns from it as a series."
        )
    return None


def _first_codes(series: pd.Series) -> np.ndarray:
    return pd.factorize(series.iloc[:_MOST_ROWS].astype(str))[0]


def _may_name_subjects(frame: pd.DataFrame, columns: list[Column]) -> list[Hashable]:
    """Labels that repeat, and that either come in unbroken runs or are named as identifiers."""
    fractions = {column.name for column in columns if not column.categorical and column.values[0] % 1 > 0}
    found = []
    for name in sorted((name for name in frame.columns if name not in fractions), key=str)[: 5 * _MOST_COLUMNS]:
        codes = _first_codes(frame[name])
        if _FEWEST_SUBJECTS <= codes.max() + 1 <= 0.6 * len(codes) and (
            is_named_as_id(name) or (np.diff(codes) >= 0).all()
        ):
            found.append(name)
    return sorted(found, key=lambda name: not is_named_as_id(name))


def _share_a_level(ranks: pd.DataFrame, subjects: np.ndarray, is_named: bool) -> bool:
    """The levels of subjects jump from one to the next. In a table that is only sorted, they change smoothly."""
    means = ranks.groupby(subjects).mean()
    within = ((ranks - means.to_numpy()[subjects]) ** 2).sum() / (len(ranks) - len(means))
    jumps = is_named | ((means.diff() ** 2).mean() > means.var())
    is_shared = (1 - within / ranks.var() > _LEAST_SHARE_OF_SUBJECT) & jumps
    return bool(is_shared.sum() >= max(2, len(is_shared) / 2))


def _serial_columns(ranks: pd.DataFrame) -> list[Hashable]:
    """In a series, neighbours are closer than rows a little apart. In a table that is only sorted, they are not."""
    values = ranks.to_numpy().T
    lag = min(_FAR_LAG, values.shape[1] // 8)
    near, far = (np.mean((values[:, gap:] - values[:, :-gap]) ** 2, axis=1) for gap in (1, lag))
    is_close = near < _NEAR_OVER_FAR * (1 - 2 / np.sqrt(values.shape[1])) * far
    if is_close.sum() < max(2, _LEAST_SERIAL_SHARE * len(values)):
        return []
    # The keys of a sort are close to their neighbours too, but they stay the same for many rows. So do counters, which
    # differ from the keys in that several rise together without being functions of each other.
    close, changes = ranks.loc[:, is_close], np.diff(values[is_close])
    rises, falls = (changes > 0).mean(axis=1), (changes < 0).mean(axis=1)
    is_counter = (falls < 0.25 * rises) & [not _NAMES_A_TIME.search(str(name)) for name in close]
    no_function = close.groupby(close[close.nunique().idxmax()].to_numpy()).nunique().max() > 1
    is_series = (np.minimum(rises, falls) > 0.15).sum() >= 2 or (is_counter & no_function).sum() >= 2
    return close.columns.tolist() if is_series else []
