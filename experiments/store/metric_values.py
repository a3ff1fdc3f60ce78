"""The values of a user's metrics. They lie beside the records, so that an edit of a metric touches no run."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec.structs import replace as evolve

from datagen.spec import DataSpec
from experiments.output.atomic import write_atomically
from experiments.store.record import Record
from experiments.user_code.fingerprints import StoredCode
from glide.metrics.table import METRICS, Metric, three_digits

# The other columns of the frames of runs and of means.
_OTHER_COLUMNS = (
    "by_seed case changed chosen ended fewer_seeds given hardware label loss marked name_shown one_table order_read "
    "parameters path place processor rank rank_by record role seeds timed_on timed_out_at timing tried version x"
)


class MetricValues(msgspec.Struct):
    name: str
    label: str
    better: Literal["lower", "higher"] | None
    version: str  # of its code and its parameters
    parameters: dict[str, Any]
    changed: dict[str, Any]  # the entries of its YAML that the command had set
    computed: str  # when
    loaded: list[StoredCode] = []
    values: dict[str, float | None] = {}  # by `place_of`

    @property
    def metric(self) -> Metric:
        return Metric(self.label, None, self.better, three_digits, is_count=False)


def is_free_name(name: str) -> bool:
    taken = {*METRICS, *Record.__struct_fields__, *(entry.name for entry in fields(DataSpec)), *_OTHER_COLUMNS.split()}
    return bool(re.fullmatch(r"[^\W\d][\w-]*", name)) and name not in taken and not name.endswith("_ci95")


def place_of(record: Record) -> str:
    """A run that is fitted again may find another graph."""
    return f"{record.key}-{record.graph_digest}"


def write_values(folder: Path, values: MetricValues) -> None:
    write_atomically(folder / "metrics" / f"{values.name}.json", msgspec.json.encode(values))


def values_in(folders: Iterable[Path], damaged: list[Path]) -> dict[str, MetricValues]:
    """Of each metric, the version that was computed last. Values of another version never mix with it."""
    found = []
    for path in (path for folder in dict.fromkeys(folders) for path in sorted(folder.glob("metrics/[!.]*.json"))):
        try:
            values = msgspec.json.decode(path.read_bytes(), type=MetricValues)
        except (msgspec.DecodeError, OSError, UnicodeError, RecursionError):
            values = None
        if values and values.name == path.stem and is_free_name(values.name):
            found.append(values)
        else:
            damaged.append(path)
    latest: dict[str, MetricValues] = {}
    for values in sorted(found, key=lambda values: values.computed, reverse=True):
        if (known := latest.setdefault(values.name, values)) is not values and known.version == values.version:
            known.values, known.loaded = values.values | known.values, [*known.loaded, *values.loaded]
    return latest


def with_values(record: Record, of_metrics: Sequence[MetricValues]) -> Record:
    if not of_metrics or record.status != "ok":
        return record
    place = place_of(record)
    return evolve(record, metrics=record.metrics | {metric.name: metric.values.get(place) for metric in of_metrics})


def is_measurable(record: Record) -> bool:
    """Whether it has a found graph and true edges, even if those were not read."""
    has_edges = record.data.has_truth and record.metrics.get("shd") is not None
    return record.status == "ok" and has_edges
