"""Notices a table that looks like a time series, or like several rows for each subject."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from glide.runtime.notes import listed
from glide.table.placing import Places
from glide.table.roles import is_named_as_id
from glide.table.table import Column

NOTHING_DETERMINED = "No direction is marked as determined; --independent-rows overrides that."
_NAMES_A_TIME = re.compile(r"(?i)(^|[\W_])(date(time)?|time(stamp)?|t|year|month|week|day|hour|step|wave)($|[\W_])")
_NAMES_A_SUBJECT = re.compile(r"(?i)person|subj(ect)?|patient|participant|respondent|individual|household|firm")
_MOST_ROWS, _MOST_COLUMNS, _FEWEST_ROWS, _FEWEST_SUBJECTS = 2000, 100, 40, 10
_MOST_CANDIDATES, _MOST_LABELS, _FEWEST_SCATTERED_SUBJECTS = 5, 200_000, 30
_LEAST_AUTOCORRELATION = 0.1
_FAR_LAG, _NEAR_OVER_FAR, _LEAST_SERIAL_SHARE = 20, 0.33, 0.25
_LEAST_SHARE_OF_SUBJECT = 0.25  # of a column's variance


def note_on_dependence(frame: pd.DataFrame, columns: list[Column]) -> str | None:
    """`frame` still has the columns that were left out, since a date or an identifier is among those."""
    numbers = sorted((column for column in columns if not column.categorical), key=lambda column: str(column.name))
    numbers = numbers[:: -(-len(numbers) // _MOST_COLUMNS) or 1]
    if len(numbers) < 2 or len(frame) < _FEWEST_ROWS:
        return None
    for name, subjects in _may_name_subjects(frame, columns):
        # All rows of some subjects, wherever they are in the table.
        rows = np.argsort(subjects, kind="stable")[:_MOST_ROWS]
        ranks = _ranks([column for column in numbers if column.name != name], rows)
        if _share_a_level(ranks, subjects[rows], _is_named_as_subject(name)):
            return (
                f"Rows with the same {name!r} are alike, as several rows of one subject are. That makes false edges; "
                f"--unit {name} allows for it."
            )
    if serial := _serial_columns(_ranks(numbers, slice(_MOST_ROWS))):
        times = sorted((name for name in frame.columns if _NAMES_A_TIME.search(str(name))), key=str)
        return (
            f"Each row is close to the one before it in {listed(serial, 6)}, as in a time series. That makes false "
            f"edges; --lags auto{f' --time {times[0]}' if times else ''} learns from it as a series."
        )
    return None


def note_on_autocorrelation(columns: list[Column], places: Places) -> list[str]:
    """By von Neumann's ratio within subjects, which is 1 if the order of a subject's rows means nothing."""
    numbers, rows = [column for column in columns if not column.categorical], places.with_past(1)
    if len(numbers) < 2 or len(rows) < _FEWEST_ROWS:
        return []
    ranks = _ranks(numbers, slice(None))
    within = ((ranks - ranks.groupby(places.run).transform("mean")) ** 2).sum() / (
        len(ranks) - len(np.unique(places.run))
    )
    ratios = (ranks.diff().iloc[rows] ** 2).mean() / (2 * within)
    serial = sorted(ratios.index[1 - ratios > max(_LEAST_AUTOCORRELATION, 4 / np.sqrt(len(rows)))], key=str)
    text = (
        f"Within a subject, each row is close to the one before it in {listed(serial, 6)}, as in a time series. That "
        f"makes false edges; --lags auto allows for it. {NOTHING_DETERMINED}"
    )
    return [text] if len(serial) >= 2 else []


def _ranks(numbers: list[Column], rows: np.ndarray | slice) -> pd.DataFrame:
    ranks = pd.DataFrame({column.name: column.values[rows] for column in numbers}).rank()
    ranks = ranks.loc[:, ranks.std() > 0]
    return ranks.fillna(ranks.mean()) if ranks.isna().any(axis=None) else ranks


def _is_named_as_subject(name: Hashable) -> bool:
    return is_named_as_id(name) or bool(_NAMES_A_SUBJECT.fullmatch(str(name)))


def _may_name_subjects(frame: pd.DataFrame, columns: list[Column]) -> list[tuple[Hashable, np.ndarray]]:
    """With a code for each row: labels that repeat, and are named so, come in runs, or are many and equal in size."""
    fractions = {column.name for column in columns if not column.categorical and column.values[0] % 1 > 0}
    few = {column.name for column in columns if column.categorical and len(column.labels) < _FEWEST_SUBJECTS}  # type: ignore[arg-type]
    found = []
    for name in sorted(set(frame.columns) - fractions - few, key=str)[: 5 * _MOST_COLUMNS]:
        labels = frame[name].iloc[:_MOST_LABELS]
        labels = labels if labels.dtype.kind in "iuf" else labels.astype(str)
        codes = pd.factorize(labels, use_na_sentinel=False)[0]
        sizes = np.bincount(codes)
        if not _FEWEST_SUBJECTS <= len(sizes) <= 0.6 * len(codes):
            continue
        if _is_named_as_subject(name) or (np.diff(codes) >= 0).all():
            found.append((name, codes))
        elif len(sizes) >= _FEWEST_SCATTERED_SUBJECTS and sizes.max() <= 2 * np.median(sizes):
            found.append((name, pd.factorize(labels, sort=True, use_na_sentinel=False)[0]))
    return sorted(found, key=lambda own: not _is_named_as_subject(own[0]))[:_MOST_CANDIDATES]


def _share_a_level(ranks: pd.DataFrame, subjects: np.ndarray, is_named: bool) -> bool:
    """The levels of subjects jump from one to the next. In a table that is only sorted, they change smoothly."""
    if ranks.empty or not _FEWEST_SUBJECTS <= subjects.max() + 1 < len(subjects):
        return False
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
