"""Tables in the typed formats of other programs, each read by its usual library. The first bytes say which it is."""

import io
import json
import re
import tempfile
import warnings
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glide.errors import InputError, unknown
from glide.files.layout import clean_name
from glide.runtime.memory import check_size

_MEANS_MISSING = re.compile(r"missing|refus|do(n.?t| not) know|no (answer|response)|not applicable|^(n/?a|dk)$", re.I)


class Source(NamedTuple):
    raw: bytes
    path: Path
    encoding: str | None
    sheet: str | None  # also names one of several tables in a file of R's
    notes: list[str]


def read_typed(source: Source) -> pd.DataFrame | None:
    """None for text and spreadsheets, whose cells have no types."""
    for magic, name, read in _FORMATS:
        if re.match(magic, source.raw[:64], re.DOTALL):
            try:
                with warnings.catch_warnings(action="ignore"):
                    frame = read(source)
            except (InputError, MemoryError):
                raise
            except Exception as error:  # damage shows anywhere in these libraries, as any kind of error
                cause = " ".join(str(error).split())[:150]
                raise InputError(f"{source.path} is not a readable {name} file ({cause}). Write it again.") from None
            return frame.rename(columns=lambda name: clean_name(str(name)))
    return None


def _library(name: str, source: Source) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"Reading {source.path} needs {name}: pip install {name} (the extra [formats]).") from None


def _parquet(source: Source) -> pd.DataFrame:
    file = import_module("pyarrow.parquet").ParquetFile(io.BytesIO(source.raw))
    check_size(file.metadata.num_rows, file.metadata.num_columns)
    return file.read().to_pandas()


def _feather(source: Source) -> pd.DataFrame:
    table = import_module("pyarrow.feather").read_table(io.BytesIO(source.raw))
    table.validate(full=True)  # pyarrow trusts the offsets in a file
    return table.to_pandas()


def _npy(source: Source) -> pd.DataFrame:
    array = np.load(io.BytesIO(source.raw), allow_pickle=False)
    if array.ndim != (1 if array.dtype.names else 2):
        raise InputError(f"{source.path} holds an array of shape {array.shape}. A table has rows and columns.")
    return _with_names(pd.DataFrame(array.astype(array.dtype.newbyteorder("="))))


def _with_names(frame: pd.DataFrame) -> pd.DataFrame:
    has_none = isinstance(frame.columns, pd.RangeIndex)
    return frame.set_axis([f"X{i + 1}" for i in frame.columns], axis="columns") if has_none else frame


def _stata(source: Source) -> pd.DataFrame:
    with pd.read_stata(io.BytesIO(source.raw), iterator=True) as reader:
        frame, sets = reader.read(convert_categoricals=False), reader.value_labels()
        # pandas has no public way to say which set of labels a column uses, and refuses sets in which a label repeats.
        labels = {name: sets[used] for name, used in zip(frame, reader._lbllist, strict=True) if used in sets}
    return _labelled(frame, labels, source)


def _spss(source: Source) -> pd.DataFrame:
    """The library turns the declared missing codes into gaps."""
    with tempfile.NamedTemporaryFile(suffix=".sav") as file:
        Path(file.name).write_bytes(source.raw)
        frame, described = _library("pyreadstat", source).read_sav(file.name, encoding=source.encoding)
    return _labelled(frame, described.variable_value_labels, source)


def _labelled(frame: pd.DataFrame, labels: Mapping[str, Mapping[Any, str]], source: Source) -> pd.DataFrame:
    """A column whose values all have labels holds categories. They keep their codes, which give signs to edges."""
    for name, of_code in labels.items():
        gaps = {code: label for code, label in of_code.items() if _MEANS_MISSING.search(label.strip())}
        if (is_gap := frame[name].isin(list(gaps))).any():
            frame[name], listed = frame[name].mask(is_gap), ", ".join(map(repr, gaps.values()))
            source.notes.append(f"In {name!r}, the values labelled {listed} are read as missing.")
        if frame[name].dropna().isin(list(of_code)).all():
            frame[name] = frame[name].astype("category")
    return frame


def _sas(source: Source) -> pd.DataFrame:
    kind = "xport" if source.raw.startswith(b"HEADER") else "sas7bdat"
    if kind == "xport" and b"LIBV8" in source.raw[:80]:
        with tempfile.NamedTemporaryFile(suffix=".xpt") as file:
            Path(file.name).write_bytes(source.raw)
            return _library("pyreadstat", source).read_xport(file.name, encoding=source.encoding)[0]
    frame = pd.read_sas(io.BytesIO(source.raw), format=kind, encoding=source.encoding or "latin-1")
    # pandas reads the zero of a transport file as 5.4e-79.
    numbers = frame.select_dtypes("float")
    frame[numbers.columns] = numbers.mask(numbers.abs() < 1e-78, 0.0)
    return frame


def _r(source: Source) -> pd.DataFrame:
    rdata, is_workspace = _library("rdata", source), source.raw.startswith(b"RD")
    parsed = rdata.parser.parse_data(source.raw, extension=".rda" if is_workspace else ".rds")
    content = rdata.conversion.convert(parsed, default_encoding=source.encoding or "utf-8")
    objects = content if isinstance(content, dict) else {"": content}
    tables = {str(name): value for name, value in objects.items() if getattr(value, "ndim", 0) == 2}
    if not tables:
        raise InputError(f"{source.path} holds no data frame or matrix. Save one with saveRDS.")
    name = source.sheet or max(tables, key=lambda name: tables[name].size)
    if name not in tables:
        raise unknown(f"table of {source.path}:", name, tables)
    if len(tables) > 1 and not source.sheet:
        source.notes.append(f"{source.path}: read its largest table, {name!r}; --sheet names another.")
    table = tables[name]
    return _with_names(table.to_pandas() if hasattr(table, "to_pandas") else pd.DataFrame(table))


def read_json(text: str, path: Path) -> pd.DataFrame | None:
    """Any layout of pandas' `to_json`, a list of records under one key, or JSON Lines. None if it is not JSON."""
    if not re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text):
        return None
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line) for line in text.split("\n") if line.strip()]
        return _with_names(_json_table(content)).rename(columns=lambda name: clean_name(str(name)))
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a table in JSON ({error}). Write it as a list with an object for each row."
        ) from None


def _json_table(content: Any) -> pd.DataFrame:
    if isinstance(content, list):
        has_header = content and isinstance(content[0], list) and all(isinstance(cell, str) for cell in content[0])
        if has_header and not set(content[0]) & {cell for row in content[1:] for cell in row if isinstance(cell, str)}:
            return pd.DataFrame(content[1:], columns=content[0])
        return pd.DataFrame(content)
    if isinstance(content.get("columns"), list) and "data" in content:
        return pd.DataFrame(content["data"], columns=content["columns"])
    records = [value for value in content.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
    if len(records) == 1:
        return pd.DataFrame(records[0])
    frame = pd.DataFrame(content)
    is_by_row = all(map(str.isdecimal, content)) and not all(str(label).isdecimal() for label in frame.index)
    return frame.T.infer_objects() if is_by_row else frame


_FORMATS: tuple[tuple[bytes, str, Callable[[Source], pd.DataFrame]], ...] = (
    (rb"PAR1", "Parquet", _parquet),
    (rb"ARROW1\0|FEA1\0", "Feather", _feather),
    (rb"\x93NUMPY", "NumPy", _npy),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "Stata", _stata),
    (rb"\$FL[23]", "SPSS", _spss),
    (rb"HEADER RECORD\*{7}|\0{12}\xc2\xea\x81\x60", "SAS", _sas),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n", "R", _r),
)
