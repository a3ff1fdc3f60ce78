"""The one gate through which every table passes, from Python or from the command line."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from glide.errors import InputError, unknown
from glide.inputs import missing, redundancy
from glide.inputs.columns import MOST_CATEGORIES, codes_among_categories, plain_numbers, read_column
from glide.inputs.table import CleanTable, Column
from glide.runtime.memory import check_size
from glide.runtime.threads import Threads

FEWEST_ROWS = 20

Names = Sequence[Hashable] | None


class TypedTable(NamedTuple):
    """Columns that may still have gaps."""

    columns: list[Column]
    sites: np.ndarray | None
    left_out: list[Hashable]
    notes: list[str]


def validate(
    data: Any,
    sites: Any = None,
    categorical: Names = None,
    continuous: Names = None,
    drop: Names = None,
    threads: Threads | None = None,
    rough_fill: bool = False,
) -> CleanTable:
    """Type and check every column. Raises one InputError that names all problems; never changes `data`."""
    columns, site_codes, left_out, notes = read_columns(data, sites, categorical, continuous, drop, threads)
    columns, kept_rows, gap_notes = missing.complete(columns, rough_fill)
    if site_codes is not None and kept_rows is not None:
        site_codes = pd.factorize(site_codes[kept_rows])[0]
    if site_codes is not None and site_codes.max() == 0:
        site_codes = None
        notes.append("All rows are from one site, so sites are not used.")
    constant, copy_of, redundancy_notes = _redundancies(columns)
    return CleanTable(columns, site_codes, constant, copy_of, left_out, notes + gap_notes + redundancy_notes)


def read_columns(
    data: Any,
    sites: Any = None,
    categorical: Names = None,
    continuous: Names = None,
    drop: Names = None,
    threads: Threads | None = None,
) -> TypedTable:
    frame = _as_frame(data)
    site_codes = None if sites is None else _site_codes(sites, len(frame))
    declared = _declarations(frame, categorical=categorical, continuous=continuous, drop=drop)

    columns: list[Column] = []
    notes: list[str] = []
    problems: list[str] = []
    plain = plain_numbers(frame, threads or Threads())
    for place, name in enumerate(frame.columns.tolist()):
        role = declared.get(name)
        if role == "drop":
            continue
        if name in plain and role != "categorical":
            columns.append(plain[name])
            continue
        reading = read_column(frame.iloc[:, place], role)
        notes += reading.notes
        if reading.problem:
            problems.append(reading.problem)
        elif reading.column:
            present = np.count_nonzero(~reading.column.missing())
            if present < min(len(frame) / 2, missing.FEWEST_VALUES):
                notes.append(f"{name!r} has a value in only {present} of the {len(frame)} rows and is left out.")
            else:
                columns.append(reading.column)
    if not problems and len(columns) < 2:
        problems.append(f"A causal graph needs at least 2 usable columns; the table has {len(columns)}.")
    if problems:
        raise InputError("\n".join(problems + notes))
    kept = {column.name for column in columns}
    left_out = [name for name in frame.columns if name not in kept]
    return TypedTable(codes_among_categories(columns, set(declared)), site_codes, left_out, notes)


def _as_frame(data: Any) -> pd.DataFrame:
    if scipy.sparse.issparse(data):
        raise InputError("Sparse matrices are not supported. Pass data.toarray().")
    if not isinstance(data, pd.DataFrame):
        try:
            dimensions = 2 if isinstance(data, dict) else np.ndim(data)
            data = pd.DataFrame(data, copy=False) if dimensions == 2 else None
        except (ValueError, TypeError):
            data = None
        if data is None:
            raise InputError("Expected a table: a DataFrame or a 2-D array with one row for each observation.")
    rows, width = data.shape
    check_size(rows, width)
    problems = []
    texts = pd.Index([str(name) for name in data.columns])
    if texts.has_duplicates:
        repeated = ", ".join(map(repr, texts[texts.duplicated()].unique()))
        problems.append(f"Column names are repeated: {repeated}. Give each column a name of its own.")
    if width < 2:
        problems.append(f"A causal graph needs at least 2 columns; the table has {width}.")
    if rows < FEWEST_ROWS:
        problems.append(f"Too few rows: the table has {rows}, and at least {FEWEST_ROWS} are needed.")
    if problems:
        raise InputError("\n".join(problems))
    return data


def _site_codes(sites: Any, rows: int) -> np.ndarray:
    if np.ndim(sites) != 1 or len(sites) != rows:
        raise InputError(f"sites needs one label for each of the {rows} rows, such as a column of the table.")
    codes = pd.factorize(pd.Series(sites))[0]
    if codes.min() < 0:
        raise InputError(f"The site is missing in row {codes.argmin() + 1}. Give every row a site.")
    if codes.max() >= min(MOST_CATEGORIES, rows // 5):
        raise InputError(f"{codes.max() + 1} sites are too many for {rows} rows. Merge some, or name another column.")
    return codes


def _declarations(frame: pd.DataFrame, **lists: Names) -> dict[Hashable, str]:
    declared: dict[Hashable, str] = {}
    for role, names in lists.items():
        for name in [] if names is None else [names] if isinstance(names, str) else names:
            if name not in frame.columns:
                raise unknown("column", name, frame.columns)
            if declared.setdefault(name, role) != role:
                raise InputError(f"{name!r} is listed under both {declared[name]} and {role}. Choose one.")
    return declared


def _redundancies(columns: list[Column]) -> tuple[list[int], dict[int, int], list[str]]:
    def listed(indices: list[int]) -> str:
        return ", ".join(repr(columns[i].name) for i in indices)

    constant = redundancy.find_constants(columns)
    varying = sorted(set(range(len(columns))) - set(constant))
    copy_of = redundancy.find_copies(columns, varying)
    notes = [f"Constant, so kept without edges: {listed(constant)}."] if constant else []
    for copy, twin in copy_of.items():
        notes.append(f"{listed([copy])} is a copy of {listed([twin])} and is joined to it alone.")
    for group in redundancy.find_sums(columns, [i for i in varying if i not in copy_of]):
        notes.append(
            f"One of {listed(group)} is an exact weighted sum of the others. Edges near them are unreliable; "
            "drop the one that was computed."
        )
    return constant, copy_of, notes
