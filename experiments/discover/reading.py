"""What `discover` and `summarize` make of their files: one checked table, or the summaries of sites."""

import textwrap
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.output.console import note
from glide.errors import InputError, unknown
from glide.files.matrices import Matrix
from glide.files.tables import ReadOptions, read_table_or_matrix
from glide.runtime.notes import arranged, listed
from glide.table.codes import MissingValues
from glide.table.gate import Declared, validate
from glide.table.joining import join
from glide.table.placing import Lags
from glide.table.summary import Summary, is_summary_file
from glide.table.table import Table
from glide.table.targets import site_text


@dataclass(frozen=True)
class Inputs:
    """As they were typed."""

    files: list[Path]
    reading: ReadOptions
    columns: dict[str, list[str]]  # under "categorical", "continuous" and "drop"
    missing: list[str] | None = None
    count: str | None = None
    site: str | None = None
    rows: int | None = None  # behind a covariance matrix
    independent_rows: bool = False
    lags: str | None = None
    time: str | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Data:
    table: Table
    notes: list[str]

    def names_of(self, kind: str) -> str:
        return ", ".join(str(name) for name, read_as in self.table.types().items() if read_as == kind)

    def describe(self) -> None:
        for kind in ("continuous", "categorical"):
            if names := self.names_of(kind):
                note(
                    textwrap.fill(
                        f"{kind}: {names}",
                        120,
                        subsequent_indent="  ",
                        break_on_hyphens=False,
                        max_lines=4,
                        placeholder=" …",
                    )
                )
        note("\n".join(self.notes))


def read_data(inputs: Inputs) -> Data:
    frames, summaries, notes = [], [], []
    for path in inputs.files:
        if is_summary_file(path):
            if inputs.reading != ReadOptions(encoding=inputs.reading.encoding):
                raise InputError(f"{path} is a summary, to which the options for reading a table do not apply.")
            summaries.append(Summary.read(path))
            continue
        content, own_notes = read_table_or_matrix(path, replace(inputs.reading, id_column=inputs.unit))
        notes += own_notes
        if isinstance(content, Matrix):
            summaries.append(_summary_of_matrix(content, path, inputs, notes))
        else:
            frames.append(content)
    if inputs.rows is not None and (frames or is_summary_file(inputs.files[0])):
        raise InputError(f"--rows is for a covariance matrix, and {inputs.files[0]} is not one. Leave it out.")
    if summaries and (frames or inputs.site):
        raise InputError("Each summary is one site, so it goes with no table and no --site. Summarize the tables too.")
    if summaries and (inputs.lags or inputs.time or inputs.unit):
        raise InputError(
            "A summary has no rows, so it has no order and no subjects. Leave out --lags, --time and --unit."
        )
    if summaries:
        table = join(summaries, _declared(inputs, [name for summary in summaries for name in summary.columns]))
    else:
        frame, sites = _pooled(frames, inputs)
        frames.clear()
        try:
            table = validate(frame, sites, _declared(inputs, list(frame.columns)))
        except InputError as error:
            raise InputError("\n".join([str(error), *notes])) from None
    # With lags, the method says how many of the rows it fits.
    size = f"{table.rows} rows and {len(table.columns)} columns are {'read' if _lags(inputs.lags) else 'used'}."
    return Data(table, [size, *arranged([*notes, *table.notes])])


def _summary_of_matrix(matrix: Matrix, path: Path, inputs: Inputs, notes: list[str]) -> Summary:
    if len(inputs.files) > 1:
        raise InputError(f"{path} is a covariance matrix, which lacks the means that sites need. Use summarize.")
    rows = inputs.rows or matrix.rows
    if rows is None:
        raise InputError(
            f"{path} is a covariance or correlation matrix. Say how many rows it was computed from, with --rows N."
        )
    notes.append(f"{path} is read as the covariances of {rows} rows, so only straight relations can be found.")
    try:
        return Summary.from_covariance(matrix.covariance, rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _pooled(frames: list[pd.DataFrame], inputs: Inputs) -> tuple[pd.DataFrame, np.ndarray | None]:
    """All files as one table, and the site of each row. A file's site is its name without the ending."""
    pooled, sites = frames[0], None
    if len(frames) > 1:
        for path, frame in zip(inputs.files, frames, strict=True):
            different = set(frame.columns) ^ set(frames[0].columns)
            if different or frame.columns.has_duplicates:
                names = listed(sorted(different or frame.columns[frame.columns.duplicated()]))
                raise InputError(f"Sites need the same columns, each once, but {path} differs in {names}.")
            unit, numbers = (frame.index.name, frame.index) if frame.index.name else ("row", frame.index + 1)
            frame.index = pd.Index([f"{path.name}, {unit} {number}" for number in numbers], name="place")
        stems = [path.name.partition(".")[0] for path in inputs.files]
        labels = stems if len(set(stems)) == len(stems) else [f"{i + 1}: {path}" for i, path in enumerate(inputs.files)]
        pooled, sites = pd.concat(frames), np.repeat(np.array(labels, dtype=object), [len(frame) for frame in frames])
    if inputs.site is not None:
        if list(pooled.columns).count(inputs.site) != 1:
            raise unknown("site column", inputs.site, set(pooled.columns) - {inputs.site})
        sites = pooled.pop(inputs.site).astype(object).map(site_text, na_action="ignore").to_numpy()
    return pooled, sites


def _declared(inputs: Inputs, columns: Sequence[Hashable]) -> Declared:
    def names(role: str) -> list[Hashable]:
        """A name that holds a comma is taken whole."""
        given = inputs.columns.get(role, [])
        return [name for text in given for name in ([text] if text in columns else map(str.strip, text.split(",")))]

    return Declared(
        names("categorical"),
        names("continuous"),
        names("drop"),
        _missing(inputs.missing, columns),
        inputs.count,
        inputs.independent_rows,
        _lags(inputs.lags),
        inputs.time,
        inputs.unit,
    )


def _lags(given: str | None) -> Lags:
    if given == "auto":
        return "auto"
    if given is not None and not given.isdecimal():
        raise InputError(f"--lags takes a number of steps or auto, not {given!r}.")
    return int(given or 0)


def _missing(given: list[str] | None, columns: Sequence[Hashable]) -> MissingValues:
    """Each is VALUES for all columns, or COLUMN=VALUES. Values are separated by commas."""
    if not given:
        return None
    by_column: dict[Hashable, list[str]] = {name: [] for name in columns}
    for text in given:
        name, is_for_one, values = text.rpartition("=")
        if is_for_one and name not in by_column:
            raise unknown("column in --missing:", name, by_column)
        for column in [name] if is_for_one else by_column:
            by_column[column] += filter(None, map(str.strip, values.split(",")))
    return {name: values for name, values in by_column.items() if values} or []
