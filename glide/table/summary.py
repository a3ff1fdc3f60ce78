"""One site's counts and moments, with no rows, and the file that holds them. docs/sites.md describes that file."""

import json
import re
import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from glide.errors import InputError, InputWarning
from glide.files.covariance import matrix_in_frame
from glide.files.decoding import decode
from glide.files.nested import load_json
from glide.files.unpacking import read_bytes
from glide.runtime.checks import check_number
from glide.runtime.memory import check_size
from glide.runtime.notes import listed
from glide.table.codes import MissingValues
from glide.table.gate import FEWEST_ROWS, Declared, Names, validate
from glide.table.missing import with_gaps_matched
from glide.table.table import Column, Table

FORMAT, VERSION = "glide-summary", 1
FEWEST_SUMMARISED_ROWS, FEWEST_IN_CATEGORY = 30, 5
_ROUNDING = 0.02  # by which an eigenvalue of printed correlations may fall below 0


@dataclass(frozen=True, eq=False)
class Summary:
    """A column of numbers is one feature, and a column of categories has one for each, which is 1 in its rows."""

    rows: int
    columns: dict[Hashable, tuple[str, ...] | None]  # the labels of each column's categories, or None for numbers
    means: np.ndarray  # of the features
    covariance: np.ndarray  # of the features, with `rows` as its divisor
    site: str | None = None

    @staticmethod
    def from_covariance(matrix: Any, rows: int) -> "Summary":
        """From a covariance or correlation matrix, and the number of rows that it was computed from."""
        check_number("rows", rows, FEWEST_ROWS, whole=True)
        whole = matrix_in_frame(pd.DataFrame(matrix))
        if whole is None or whole.columns.has_duplicates:
            raise InputError("Expected a symmetric matrix with a positive diagonal, and each name once.")
        covariance = whole.to_numpy()
        _check_is_covariance(covariance, "The matrix")
        return Summary(int(rows), dict.fromkeys(whole.columns), np.zeros(len(whole)), covariance)

    @staticmethod
    def read(path: str | PathLike[str]) -> "Summary":
        """A summary that names no site gets the file's name."""
        try:
            content = load_json(decode(read_bytes(path), path)[0], path)
            if content["format"] != FORMAT:
                raise ValueError(f"its format is not {FORMAT}")
            if content["version"] != VERSION:
                raise InputError(
                    f"{path} is a summary of version {content['version']}. Upgrade glide-bench to read it."
                )
            summary = _from_content(content, Path(path).name.partition(".")[0])
        except InputError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
            raise InputError(f"{path} is not a whole summary ({error}). Make it again with summarize.") from None
        _check_is_covariance(summary.covariance, f"The covariance in {path}")
        return summary

    def to_json(self) -> str:
        """A line for each column, and for each row of the lower triangle of the covariance."""
        means = iter(self.means.tolist())
        columns = [
            {"name": str(name), "mean": next(means)}
            if labels is None
            else {"name": str(name), "counts": {label: round(next(means) * self.rows) for label in labels}}
            for name, labels in self.columns.items()
        ]
        triangle = [row[: i + 1] for i, row in enumerate(self.covariance.tolist())]
        head = json.dumps(
            {"format": FORMAT, "version": VERSION, "site": self.site, "rows": self.rows}, ensure_ascii=False
        )
        lines = (",\n  ".join(json.dumps(item, ensure_ascii=False) for item in items) for items in (columns, triangle))
        return '{},\n "columns": [\n  {}],\n "covariance": [\n  {}]}}\n'.format(head[:-1], *lines)

    def write(self, path: str | PathLike[str]) -> None:
        Path(path).write_text(self.to_json(), encoding="utf-8")


def is_summary_file(path: str | PathLike[str]) -> bool:
    """A pipe is never taken for one, since looking into it would use it up."""
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        head = file.read(1000).replace(b"\0", b"")
        file.seek(max(0, Path(path).stat().st_size - 1000))
        return bool(re.search(rf'"format"\s*:\s*"{FORMAT}"'.encode(), head + file.read().replace(b"\0", b"")))


def _from_content(content: Any, default_site: str) -> Summary:
    rows, columns, means = content["rows"], {}, []
    if not isinstance(rows, int) or not FEWEST_ROWS <= rows < 2**53:
        raise ValueError(f"it has {rows} rows")
    for column in content["columns"]:
        counts = column.get("counts")
        if str(column["name"]) in columns or (counts is not None and sum(counts.values()) != rows):
            raise ValueError(f"the column {column['name']!r} is repeated, or its counts do not add up to the rows")
        if not all(type(count) in (int, float) and count >= 0 and count % 1 == 0 for count in (counts or {}).values()):
            raise ValueError(f"a count of {column['name']!r} is negative or not whole")
        columns[str(column["name"])] = None if counts is None else tuple(counts)
        means += [float(column["mean"])] if counts is None else [count / rows for count in counts.values()]
    if [len(row) for row in content["covariance"]] != list(range(1, len(means) + 1)):
        raise ValueError("its covariance does not have a row for each feature")
    covariance = np.zeros((len(means), len(means)))
    covariance[np.tril_indices(len(means))] = np.concatenate(content["covariance"])
    if not np.isfinite([*means, np.abs(covariance).max()]).all():
        raise ValueError("it holds a number that is not finite")
    site = str(content.get("site") or default_site)
    summary = Summary(rows, dict(columns.items()), np.array(means), covariance + np.tril(covariance, -1).T, site)
    _check_counts_fit_covariance(summary)
    return summary


def _check_counts_fit_covariance(summary: Summary) -> None:
    """The covariances of one column's categories follow from their shares."""
    start = 0
    for name, labels in summary.columns.items():
        own = slice(start, start := start + len(labels or "x"))
        shares = summary.means[own]
        if labels and not np.allclose(
            summary.covariance[own, own], np.diag(shares) - np.outer(shares, shares), atol=_ROUNDING
        ):
            raise ValueError(f"no table has both the counts of {name!r} and their covariances")


def _check_is_covariance(covariance: np.ndarray, what: str) -> None:
    spread = np.sqrt(np.abs(np.diag(covariance)))
    spread[spread == 0] = 1
    try:
        np.linalg.cholesky(covariance / spread / spread[:, None] + _ROUNDING * np.eye(len(spread)))
    except np.linalg.LinAlgError:
        raise InputError(
            f"{what} is not positive definite, so no table has it. Compute it from complete rows, and keep more digits."
        ) from None


def summarize(
    table: Any,
    *,
    site: str | None = None,
    categorical: Names = None,
    continuous: Names = None,
    drop: Names = None,
    missing: MissingValues = None,
    count: Hashable | None = None,
) -> Summary:
    """What the estimators need of one site's table. The other parameters are theirs.

    It reveals the number of rows, the names and labels, each mean and count, and each covariance. This is not
    differential privacy: two summaries that differ in one row give that row away.
    """
    clean = validate(table, None, Declared(categorical, continuous, drop, missing, count))
    if clean.notes:
        warnings.warn("\n".join(clean.notes), InputWarning, stacklevel=2)
    return summary_of(clean, site)


def summary_of(table: Table, site: str | None) -> Summary:
    table = with_gaps_matched(table)
    _refuse_if_revealing(table)
    # In the order of the alphabet, since that of first appearance would tell of the first rows.
    labels = {c.name: None if c.labels is None else tuple(sorted(map(str, c.labels))) for c in table.columns}
    check_size(table.rows, len(labels), 2 * sum(len(own or "x") for own in labels.values()))
    features = np.concatenate([_features(column) for column in table.columns], dtype=float)
    means = features.mean(axis=1)
    features -= means[:, None]
    features[np.ptp(features, axis=1) == 0] = 0
    return Summary(table.rows, labels, means, features @ features.T / table.rows, site)


def _features(column: Column) -> np.ndarray:
    return column.values[None] if column.labels is None else column.values == np.argsort(column.labels)[:, None]


def _refuse_if_revealing(table: Table) -> None:
    """The covariance of a category with another column is the sum of that column over the category's few rows."""
    features = sum(1 if column.labels is None else len(column.labels) - 1 for column in table.columns)
    if table.rows < (fewest := max(FEWEST_SUMMARISED_ROWS, features + 2)):
        raise InputError(
            f"A summary of only {table.rows} rows could give them away; these columns need at least {fewest}. "
            "Add rows, or --drop columns."
        )
    rare = []
    for column in table.columns:
        if column.labels is not None:
            counts = zip(column.labels, np.bincount(column.values), strict=True)
            rare += [f"{column.name} = {label}" for label, count in counts if count < FEWEST_IN_CATEGORY]
        elif (
            0
            < np.count_nonzero(column.values != np.median(column.values[: 3 * FEWEST_IN_CATEGORY]))
            < FEWEST_IN_CATEGORY
        ):
            rare.append(f"{column.name} at other than its usual value")
    if rare:
        raise InputError(
            f"Fewer than {FEWEST_IN_CATEGORY} rows have {listed(rare)}, so a summary would give those rows away. "
            "Merge the rare categories, declare the column --continuous, or --drop it."
        )
