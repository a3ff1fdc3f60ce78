"""Tables in the typed formats of other programs, each read by its usual library. The first bytes say which it is."""

import io
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glide.errors import InputError, unknown
from glide.files.layout import clean_name
from glide.runtime.memory import check_size
from glide.runtime.notes import Note, Weight

# The whole label must say so: "Missing teeth" and "Refused treatment" are answers.
_MEANS_MISSING = re.compile(
    r"(?i)[\W\d]*(?:[/, ]*(?:or )?(?:(?:system )?missing(?: values?| data)?|refus(?:ed|al)(?: to answer)?"
    r"|do(?:n.?t| not) know|no (?:answer|response)|n/?a|dk))+\W*"
)
_MEANS_NO_AMOUNT = re.compile(r"(?i)not applicable")  # among amounts. Among categories it is one more
_FORMAT_OF_DATE = re.compile(r"(?i)%-?[td]|[a-z]*(date|yy|qyr|moyr|wkyr|8601|ymdhms)|dtime|time|julian")


class Source(NamedTuple):
    raw: bytes
    path: Path
    encoding: str | None
    sheet: str | None  # also names one of several tables in a file of R's
    notes: list[str]


def read_typed(source: Source) -> pd.DataFrame | None:
    """None for text and spreadsheets, whose cells have no types."""
    for magic, name, read in _FORMATS:
        if re.match(magic, source.raw[:600], re.DOTALL):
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
    return _from_arrow(file.read())


def _feather(source: Source) -> pd.DataFrame:
    table = import_module("pyarrow.feather").read_table(io.BytesIO(source.raw))
    table.validate(full=True)  # pyarrow trusts the offsets in a file
    return _from_arrow(table)


def _from_arrow(table: Any) -> pd.DataFrame:
    try:
        return table.to_pandas()
    except (ValueError, OverflowError):
        is_date = [str(kind).startswith(("date", "timestamp", "time")) for kind in table.schema.types]
        dates = [name for name, flag in zip(table.column_names, is_date, strict=True) if flag]
        return _without_dates(table.drop_columns(dates).replace_schema_metadata().to_pandas(), dates)


def _without_dates(frame: pd.DataFrame, dates: list[str]) -> pd.DataFrame:
    """A date that cannot be converted must not cost the file. These columns become dates that are all unknown."""
    return frame.assign(**dict.fromkeys(dates, pd.Series(pd.NaT, frame.index, dtype="datetime64[s]")))


def _npy(source: Source) -> pd.DataFrame:
    array = np.load(io.BytesIO(source.raw), allow_pickle=False)
    if array.ndim != (1 if array.dtype.names else 2):
        raise InputError(f"{source.path} holds an array of shape {array.shape}. A table has rows and columns.")
    return with_names(pd.DataFrame(array.astype(array.dtype.newbyteorder("="))))


def with_names(frame: pd.DataFrame) -> pd.DataFrame:
    has_none = isinstance(frame.columns, pd.RangeIndex)
    return frame.set_axis([f"X{i + 1}" for i in frame.columns], axis="columns") if has_none else frame


def _stata(source: Source) -> pd.DataFrame:
    with pd.read_stata(io.BytesIO(source.raw), iterator=True) as reader:
        frame, sets = reader.read(convert_categoricals=False, convert_dates=False), reader.value_labels()
        dates = [name for name, form in zip(frame, reader._fmtlist, strict=True) if _FORMAT_OF_DATE.match(form)]
        # pandas has no public way to say which set of labels a column uses, and refuses sets in which a label repeats.
        labels = {name: sets[used] for name, used in zip(frame, reader._lbllist, strict=True) if used in sets}
    return _labelled(_without_dates(frame, dates), labels, source)


def _readstat(reader: str, source: Source) -> pd.DataFrame:
    """SPSS and SAS, in the encoding that the file declares. The library turns declared missing codes into gaps."""
    library = import_module("pyreadstat")
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(source.raw)
        read = partial(getattr(library, reader), file.name, disable_datetime_conversion=True)
        try:
            frame, described = read(
                **({"encoding": source.encoding} if source.encoding and reader != "read_por" else {})
            )
        except UnicodeDecodeError:
            if source.encoding or reader == "read_por":
                raise
            frame, described = read(encoding="windows-1252")
            source.notes.append(
                f"{source.path} declares no encoding, and was read as Windows-1252; --encoding names another."
            )
    dates = [name for name, form in described.original_variable_types.items() if _FORMAT_OF_DATE.match(form or "")]
    return _labelled(_without_dates(frame, dates), described.variable_value_labels, source)


def _labelled(frame: pd.DataFrame, labels: Mapping[str, Mapping[Any, str]], source: Source) -> pd.DataFrame:
    """A column whose values all have labels holds categories. They keep their codes, which give signs to edges."""
    for name, of_code in labels.items():
        is_amount = not frame[name].dropna().isin(list(of_code)).all()
        gaps = {
            code: label
            for code, label in of_code.items()
            if _MEANS_MISSING.fullmatch(label.strip()) or is_amount and _MEANS_NO_AMOUNT.search(label)
        }
        if (is_gap := frame[name].isin(list(gaps))).any():
            frame[name], listed = frame[name].mask(is_gap), ", ".join(map(repr, gaps.values()))
            text = f"In {name!r}, the values labelled {listed} are read as missing."
            source.notes.append(Note(text, Weight.CHANGES_DATA, "labelled missing", name))
        if frame[name].dropna().isin(list(of_code)).all():
            frame[name] = frame[name].astype("category")
    return frame


def _r(source: Source) -> pd.DataFrame:
    rdata, is_workspace = _library("rdata", source), source.raw.startswith(b"RD")
    parsed = rdata.parser.parse_data(source.raw, extension=".rda" if is_workspace else ".rds")
    content = rdata.conversion.convert(parsed, default_encoding=source.encoding or "utf-8")
    tables = dict(_tables_within(content, ""))
    if not tables:
        raise InputError(f"{source.path} holds no data frame or matrix. Save one with saveRDS.")
    name = source.sheet or max(tables, key=lambda name: tables[name].size)
    if name not in tables:
        raise unknown(f"table of {source.path}:", name, tables)
    if len(tables) > 1 and not source.sheet:
        source.notes.append(f"{source.path}: read its largest table, {name!r}; --sheet names another.")
    table = tables[name]
    return with_names(table.to_pandas() if hasattr(table, "to_pandas") else pd.DataFrame(table))


def _tables_within(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Each under the name by which R would reach it, such as `study$visits`."""
    if getattr(value, "ndim", 0) == 2:
        yield name, value
    elif isinstance(value, dict):
        for key, member in value.items():
            yield from _tables_within(member, f"{name}${key}" if name else str(key))
    elif isinstance(value, list):
        for place, member in enumerate(value, start=1):
            yield from _tables_within(member, f"{name}[[{place}]]")


_FORMATS: tuple[tuple[bytes, str, Callable[[Source], pd.DataFrame]], ...] = (
    (rb"PAR1", "Parquet", _parquet),
    (rb"ARROW1\0|FEA1\0", "Feather", _feather),
    (rb"\x93NUMPY", "NumPy", _npy),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "Stata", _stata),
    (rb"\$FL[23]", "SPSS", partial(_readstat, "read_sav")),
    (rb".{0,200}SPSS PORT FILE.*S\s*P\s*S\s*S\s*P\s*O\s*R\s*T", "SPSS", partial(_readstat, "read_por")),
    (rb"HEADER RECORD\*{7}", "SAS", partial(_readstat, "read_xport")),
    (rb"\0{12}\xc2\xea\x81\x60", "SAS", partial(_readstat, "read_sas7bdat")),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n", "R", _r),
)
