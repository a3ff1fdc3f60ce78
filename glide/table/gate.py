"""The one gate through which every table passes, from Python or from the command line."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from glide.errors import InputError, unknown
from glide.files.covariance import matrix_in_frame
from glide.runtime.checks import check_number
from glide.runtime.memory import check_size
from glide.runtime.notes import Note, Weight, arranged
from glide.runtime.threads import Threads
from glide.table import missing, redundancy
from glide.table.codes import MissingValues, without_codes
from glide.table.columns import MOST_CATEGORIES, codes_among_categories, plain_numbers, read_column
from glide.table.dependence import note_on_autocorrelation
from glide.table.ordering_rows import runs_of, timing_of, with_index_as_columns
from glide.table.placing import MOST_LAGS, Lags, PlacedTable, Places
from glide.table.rows import check_independence, note_on_frequencies, rows_for_counts
from glide.table.table import Column, Table

FEWEST_ROWS = 20

Names = Sequence[Hashable] | None


@dataclass(frozen=True)
class Declared:
    """What the user says of the columns. The estimators document each."""

    categorical: Names = None
    continuous: Names = None
    drop: Names = None
    missing: MissingValues = None
    count: Hashable | None = None
    independent_rows: bool = False
    lags: Lags = 0
    time: Hashable | None = None
    unit: Hashable | None = None

    @property
    def places_rows(self) -> bool:
        return self.lags != 0 or self.time is not None or self.unit is not None


class TypedTable(NamedTuple):
    """Columns that may still have gaps."""

    columns: list[Column]
    sites: np.ndarray | None
    site_names: list[Hashable]
    left_out: list[Hashable]
    notes: list[str]


_NOTHING = Declared()


def validate(
    data: Any,
    sites: Any = None,
    declared: Declared = _NOTHING,
    threads: Threads | None = None,
) -> Table:
    """Type and check every column. Raises one InputError that names all problems; never changes `data`."""
    frame, places, time_notes = as_frame(data), None, list[str]()
    if declared.places_rows:
        frame, sites, declared, places, time_notes = _in_order(frame, sites, declared)
    columns, site_codes, site_names, left_out, notes = read_columns(frame, sites, declared, threads)
    notes += time_notes
    has_dependent_rows = False
    if declared.count is None and not declared.independent_rows and places is None:
        row_notes, has_dependent_rows = check_independence(frame, columns)
        notes += row_notes
    elif places and not (declared.lags or declared.independent_rows):
        row_notes = note_on_autocorrelation(columns, places)
        notes, has_dependent_rows = notes + row_notes, bool(row_notes)
    columns, kept_rows, gap_notes = missing.complete(columns)
    if site_codes is not None and kept_rows is not None:
        site_codes, kept_sites = pd.factorize(site_codes[kept_rows])
        site_names = [site_names[code] for code in kept_sites]
    if site_codes is not None and site_codes.max() == 0:
        site_codes = None
        notes.append("All rows are from one site, so sites are not used.")
    redundant = redundancy.survey(columns)
    table = Table(
        columns,
        site_codes,
        redundant.constant,
        redundant.copy_of,
        left_out,
        arranged([*notes, *gap_notes, *redundant.notes]),
        redundant.dummies,
        site_names,
        has_dependent_rows,
        redundant.near_functions,
        redundant.shares,
    )
    if places is None:
        return table
    places = places if kept_rows is None else places.take(kept_rows)
    return PlacedTable(**vars(table), places=places, lags=declared.lags, has_units=declared.unit is not None)


def _in_order(
    frame: pd.DataFrame, sites: Any, declared: Declared
) -> tuple[pd.DataFrame, Any, Declared, Places, list[str]]:
    """Sorted by subject and time, which are no variables and so join the dropped columns. An empty row is a gap."""
    lags, time, unit = declared.lags, declared.time, declared.unit
    if declared.count is not None:
        raise InputError("A table of counts has no order and no subjects. Leave out --count, or --lags and --unit.")
    if lags != "auto":
        check_number('lags, unless it is "auto",', lags, 0, MOST_LAGS, whole=True)
        lags = int(lags)
    if time is not None and not lags and unit is None:
        raise InputError("A time is of use only with lags or subjects. Add --lags auto, or --unit.")
    _check_sites_fit(frame, sites)
    frame = with_index_as_columns(frame, time, unit)
    if not (is_used := frame.notna().any(axis=1).to_numpy()).all() and (time is not None or unit is not None):
        frame, sites = frame[is_used], None if sites is None else pd.Series(sites).iloc[is_used]
    _check_shape(frame, [])
    roles = _declarations(frame, categorical=declared.categorical, continuous=declared.continuous, drop=declared.drop)
    runs = runs_of(frame, sites, unit)
    steps, time, notes = timing_of(frame, runs, time, bool(lags), {*roles, unit})
    if unit is not None:
        fewest, most = np.bincount(runs).min(), np.bincount(runs).max()
        rows = f"{fewest}{f' to {most}' if most > fewest else ''} rows each"
        notes.append(Note(f"{unit!r} names {runs.max() + 1} subjects, with {rows}.", Weight.DESCRIBES))
    drop = [*(name for name in roles if roles[name] == "drop"), *{time, unit} - {None}]
    order = np.lexsort((steps, runs))
    order = order[frame.drop(columns=drop).notna().any(axis=1).to_numpy()[order]]
    return (
        frame.iloc[order],
        None if sites is None else pd.Series(sites).iloc[order],
        replace(declared, drop=drop, lags=lags),
        Places(runs, steps).take(order),
        notes,
    )


def _check_sites_fit(frame: pd.DataFrame, sites: Any) -> None:
    if sites is not None and (np.ndim(sites) != 1 or len(sites) != len(frame)):
        raise InputError(f"sites needs one label for each of the {len(frame)} rows, such as a column of the table.")


def resample(table: Table, rng: np.random.Generator) -> Table:
    """Rows drawn with replacement within each site. A rare value may then be gone, and leave a constant or a copy."""
    if isinstance(table, PlacedTable):
        drawn: Table = table.resampled(rng)
    else:
        sites = np.zeros(table.rows) if table.sites is None else table.sites
        members = [np.flatnonzero(sites == site) for site in np.unique(sites)]
        drawn = table.on_rows(np.concatenate([rng.choice(of_site, len(of_site)) for of_site in members]))
    redundant = redundancy.survey(drawn.columns)
    return replace(drawn, constant=redundant.constant, copy_of=redundant.copy_of)


def read_columns(
    data: Any, sites: Any = None, declared: Declared = _NOTHING, threads: Threads | None = None
) -> TypedTable:
    frame = as_frame(data)
    _check_sites_fit(frame, sites)
    roles = _declarations(frame, categorical=declared.categorical, continuous=declared.continuous, drop=declared.drop)
    if declared.count is None:
        notes = note_on_frequencies(frame)
    else:
        rows, notes = rows_for_counts(frame, declared.count), []
        frame, sites = frame.iloc[rows], None if sites is None else pd.Series(sites).iloc[rows]
        roles[declared.count] = "drop"
    _check_shape(frame, notes)
    site_codes, site_names = (None, []) if sites is None else _site_codes(sites)
    frame, code_notes = without_codes(frame, declared.missing, {name for name in roles if roles[name] != "continuous"})
    notes += code_notes

    columns: list[Column] = []
    problems: list[str] = []
    plain = plain_numbers(frame, threads or Threads())
    for place, name in enumerate(frame.columns.tolist()):
        role = roles.get(name)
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
                text = f"{name!r} has a value in only {present} of the {len(frame)} rows and is left out."
                notes.append(Note(text, Weight.CHANGES_DATA, "few values", name))
            else:
                columns.append(reading.column)
    if not problems and len(columns) < 2:
        problems.append(f"A causal graph needs at least 2 usable columns; the table has {len(columns)}.")
    if problems:
        raise InputError("\n".join(problems + arranged(notes)))
    kept = {column.name for column in columns}
    left_out = [name for name in frame.columns if name not in kept]
    return TypedTable(codes_among_categories(columns, set(roles)), site_codes, site_names, left_out, arranged(notes))


def as_frame(data: Any) -> pd.DataFrame:
    if scipy.sparse.issparse(data):
        raise InputError("Sparse matrices are not supported. Pass data.toarray().")
    if is_arrow_table(data):
        data = _from_arrow(data)
    if not isinstance(data, pd.DataFrame):
        try:
            dimensions = 2 if isinstance(data, dict) else np.ndim(data)
            data = pd.DataFrame(data, copy=False) if dimensions == 2 else None
        except (ValueError, TypeError):
            data = None
        if data is None:
            raise InputError("Expected a table: a DataFrame or a 2-D array with one row for each observation.")
    check_size(*data.shape)
    data = _with_plain_times(data)
    if matrix_in_frame(data) is not None:
        raise InputError(
            "This is a covariance or correlation matrix, and not a table of rows. Pass "
            "glide.Summary.from_covariance(matrix, rows), with the number of rows that it was computed from."
        )
    return data


def _with_plain_times(frame: pd.DataFrame) -> pd.DataFrame:
    """Dates and durations that Arrow backs pass none of pandas' tests for those types."""
    for place, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, pd.ArrowDtype) and dtype.kind in "mM":
            import pyarrow

            frame = frame.copy(deep=False)
            frame.isetitem(place, pyarrow.array(frame.iloc[:, place]).to_pandas(date_as_object=False).array)
    return frame


def is_arrow_table(data: Any) -> bool:
    """As from polars, Arrow or DuckDB. A frame of pandas offers the same stream, and needs no converting."""
    return not isinstance(data, pd.DataFrame) and (hasattr(data, "__arrow_c_stream__") or _is_polars_table(data))


def _is_polars_table(data: Any) -> bool:
    return type(data).__module__.startswith("polars.") and hasattr(data, "lazy")


def _from_arrow(data: Any) -> pd.DataFrame | None:
    """None for a single column. A polars frame converts itself, since Arrow cannot pass on all its types to pandas."""
    import pyarrow

    if _is_polars_table(data):
        # Arrow has no integers of 128 bits. As text they keep their digits, and are read as numbers later.
        too_wide = {name: str for name, dtype in data.collect_schema().items() if str(dtype).endswith("Int128")}
        data = data.lazy().cast(too_wide).collect()
    try:
        frame = data.to_pandas() if hasattr(data, "to_pandas") else pyarrow.table(data).to_pandas()
    except (pyarrow.ArrowException, TypeError):
        return None
    return frame if isinstance(frame, pd.DataFrame) else None


def _check_shape(data: pd.DataFrame, notes: list[str]) -> None:
    rows, width = data.shape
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
        raise InputError("\n".join(problems + notes))


def _site_codes(sites: Any) -> tuple[np.ndarray, list[Hashable]]:
    (codes, names), rows = pd.factorize(pd.Series(sites)), len(sites)
    if codes.min() < 0:
        raise InputError(f"The site is missing in row {codes.argmin() + 1}. Give every row a site.")
    if codes.max() >= min(MOST_CATEGORIES, rows // 5):
        raise InputError(f"{codes.max() + 1} sites are too many for {rows} rows. Merge some, or name another column.")
    return codes, names.tolist()


def _declarations(frame: pd.DataFrame, **lists: Names) -> dict[Hashable, str]:
    declared: dict[Hashable, str] = {}
    for role, names in lists.items():
        for name in [] if names is None else [names] if isinstance(names, str) else names:
            if name not in frame.columns:
                raise unknown("column", name, frame.columns)
            if declared.setdefault(name, role) != role:
                raise InputError(f"{name!r} is listed under both {declared[name]} and {role}. Choose one.")
    return declared
