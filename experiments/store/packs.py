"""Many records in one Parquet file: a row for each record, and a column of JSON text for each field."""

import hashlib
import io
import json
from collections.abc import Callable, Collection, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from experiments.output.atomic import write_atomically
from experiments.store.record import DamagedError


class Where(NamedTuple):
    """Which records of a pack are wanted, so that the others are never decoded."""

    fields: tuple[str, ...]
    holds: Callable[..., bool]  # of their values, as JSON has them


def write_pack(folder: Path, records: Sequence[dict[str, Any]]) -> Path:
    """A new file, whose name sorts after those written before. Like records should be neighbours, to compress well."""
    import pyarrow as pa
    from pyarrow import parquet

    def cell(record: dict[str, Any], field: str) -> str | None:
        return json.dumps(record[field], separators=(",", ":")) if field in record else None

    fields = dict.fromkeys(field for record in records for field in record)
    table = pa.table({field: pa.array([cell(record, field) for record in records], pa.string()) for field in fields})
    content = io.BytesIO()
    parquet.write_table(
        table,
        content,
        compression="zstd",
        compression_level=19,
        use_dictionary=False,
        write_statistics=False,
        data_page_size=1 << 26,
    )
    path = folder / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{_digest(content.getvalue())}.parquet"
    write_atomically(path, content.getvalue())
    return path


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]


def read_pack(path: Path, without: Collection[str] = (), where: Where | None = None) -> list[dict[str, Any]]:
    """Equal values are one shared object, so a caller must not change them in place."""
    import pyarrow as pa
    from pyarrow import parquet

    content = path.read_bytes()
    if not path.stem.endswith(_digest(content)):
        raise DamagedError
    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        fields = [field for field in file.schema_arrow.names if field not in without]
        # A pack without these fields is read whole, so that its format or its damage shows.
        where = where if where and set(where.fields) <= set(file.schema_arrow.names) else None
        is_wanted = where and _wanted_rows(file.read(list(where.fields), use_threads=False).to_pydict(), where)
        if is_wanted is not None and not any(is_wanted):
            return []
        table = file.read(fields, use_threads=False)
        table = table if is_wanted is None else table.filter(is_wanted)
        records: list[dict[str, Any]] = [{} for _ in range(table.num_rows)]
        for field, texts in table.to_pydict().items():
            values = {text: _from_json(text) for text in set(texts) - {None}}
            for record, text in zip(records, texts, strict=True):
                if text is not None:
                    record[field] = values[text]
    except (pa.ArrowException, msgspec.DecodeError, OSError, ValueError, TypeError, KeyError, RecursionError):
        raise DamagedError from None
    return records


def _wanted_rows(columns: dict[str, list[str]], where: Where) -> list[bool]:
    rows = list(zip(*(columns[field] for field in where.fields), strict=True))
    verdicts = {row: where.holds(*map(_from_json, row)) for row in set(rows)}
    return [verdicts[row] for row in rows]


def _from_json(text: str) -> Any:
    """msgspec is several times as fast, and refuses the NaN that Python writes."""
    return json.loads(text) if "NaN" in text or "Infinity" in text else msgspec.json.decode(text)
