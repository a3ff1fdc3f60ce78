"""From records to a frame with a row for each run."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

import msgspec
import numpy as np
import pandas as pd

from datagen.spec import DataSpec
from experiments.analysis.timing import Timing
from experiments.config.vocabulary import METRICS, label_of
from experiments.store.counting import counted
from experiments.store.record import GRAPH_FIELDS, Record

T = TypeVar("T")

CASE = [field.name for field in fields(DataSpec) if field.compare]
TRUTH_MARK, SITES_MARK, TARGETS_MARK, COUNT_MARK = "†", "‡", "§", "¶"


VARIANT = ["method", "parameters", "version", "given", "data_version"]
_GIVEN = ("true_blankets", "sites", "targets", "true_edge_count")
_PLACE_OF_ROLE = {"glide": 0, "glide_plus": 1, "floor": 3}  # in tables. All other methods stand between
_KEPT_FIELDS = [
    field for field in Record.__struct_fields__ if field not in (*GRAPH_FIELDS, "metrics", "data", "method")
]


def runs_frame(records: Iterable[Record]) -> pd.DataFrame:
    """A row for each run that counts, with a column for each field and metric, and with the `record` itself."""
    records = counted(records)
    methods = [record.method for record in records]
    columns: dict[str, Any] = {field: list(map(attrgetter(field), records)) for field in _KEPT_FIELDS}
    columns |= {field: list(map(attrgetter(f"data.{field}"), records)) for field in CASE}
    of_runs = [record.metrics for record in records]
    for name in dict.fromkeys([*METRICS, *set[str]().union(*of_runs)]):
        if name not in columns:
            columns[name] = [metrics.get(name, np.nan) for metrics in of_runs]
    columns |= {
        "record": records,
        "method": [method.name for method in methods],
        "role": [record.role for record in records],
        "name_shown": [label_of(method.name, method.label) for method in methods],
        "parameters": _for_each_kind(methods, lambda method: json.dumps(method.parameters, sort_keys=True)),
        "changed": [method.changed for method in methods],
        "version": [method.version for method in methods],
        "given": _for_each_kind(methods, lambda method: " and ".join(key for key in _GIVEN if getattr(method, key))),
        "processor": [record.machine.processor for record in records],
        "timing": _for_each_kind(records, Timing.of, lambda record: (record.machine, record.device, record.threads)),
        "is_tuning_seed": [bool(record.tuning and record.tuning.is_tuning_seed) for record in records],
    }
    cells = np.empty((len(columns), len(records)), dtype=object)
    for place, values in enumerate(columns.values()):
        cells[place] = np.fromiter(values, object, len(records))
    frame = pd.DataFrame(cells.T, columns=list(columns), dtype=object, copy=False)
    return labelled(frame.assign(order_read=range(len(frame)), rank_by=None))


def _for_each_kind(
    items: Sequence[T], compute: Callable[[T], object], kind_of: Callable[[T], object] = lambda item: item
) -> list[object]:
    """Thousands of runs share a few methods and machines."""
    kinds = [msgspec.msgpack.encode(kind_of(item)) for item in items]
    values = {kind: compute(item) for kind, item in dict(zip(kinds, items, strict=True)).items()}
    return [values[kind] for kind in kinds]


def counted_runs(runs: pd.DataFrame, per_experiment: bool = True, every_version: bool = True) -> pd.DataFrame:
    """The rows whose records are `counted` by a stricter rule than that with which they were read."""
    records = counted(runs.sort_values("order_read")["record"], per_experiment, every_version)
    return runs[runs["record"].map(id).isin(set(map(id, records)))]


def newest_versions(runs: pd.DataFrame) -> pd.DataFrame:
    return labelled(counted_runs(runs, every_version=False))


def labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """In the order of the tables, with labels that tell apart the variants among these very runs."""
    frame = runs.reset_index(drop=True)
    frame["label"] = _labels(frame)
    frame["rank"] = [
        (_PLACE_OF_ROLE.get(role, 2), name) for role, name in zip(frame["role"], frame["method"], strict=True)
    ]
    return frame.sort_values(["experiment", *CASE, "rank", "label", "seed"]).reset_index(drop=True)


def _labels(frame: pd.DataFrame) -> pd.Series:
    """One label for each variant, naming what sets it apart; two variants never share one."""
    named = ["experiment", *VARIANT]
    variant_of_run = list(zip(*(frame[column].tolist() for column in named), strict=True))
    names_shown = dict(zip(reversed(variant_of_run), reversed(frame["name_shown"].tolist()), strict=True))
    changed: dict[tuple[str, str], set[str]] = defaultdict(set)
    for variant, keys in zip(variant_of_run, frame["changed"].tolist(), strict=True):
        changed[variant[:2]].update(keys)
    labels, taken = {}, set[tuple[str, str]]()
    for (experiment, name), of_method in groupby(sorted(names_shown), key=itemgetter(0, 1)):
        variants = {variant: json.loads(variant[2]) for variant in of_method}
        shown = changed[experiment, name] | _differing_keys(list(variants.values()))
        has_several_versions = len({version for _, _, _, version, *_ in variants}) > 1
        for variant, parameters in variants.items():
            _, _, _, version, given, _ = variant
            details = [f"{label_of(key, key)}={value}" for key, value in parameters.items() if key in shown]
            details += [f"version {version}"] if has_several_versions else []
            label = names_shown[variant] + (f" ({', '.join(details)})" if details else "") + _marks(given)
            while (experiment, label) in taken:
                label += f" [{name}]"
            taken.add((experiment, label))
            labels[variant] = label
    return pd.Series([labels[variant] for variant in variant_of_run], frame.index, dtype=object)


def _differing_keys(variants: Sequence[dict[str, Any]]) -> set[str]:
    return {key for variant in variants for key in variant if any(other.get(key) != variant[key] for other in variants)}


def _marks(given: str) -> str:
    marks = (TRUTH_MARK if "true_blankets" in given else "") + (COUNT_MARK if "true_edge_count" in given else "")
    return marks + (TARGETS_MARK if "targets" in given else SITES_MARK if "sites" in given else "")


def on_shared_seeds(runs: pd.DataFrame, case: Sequence[str] = tuple(CASE)) -> pd.DataFrame:
    """On each case, only the seeds that every method has tried. A method that never ended there limits none.

    `case` has the columns that tell the cases apart.
    """

    def rows_of(columns: Sequence[str]) -> list[tuple[Any, ...]]:
        return list(zip(*(runs[column].tolist() for column in columns), strict=True))

    cases, seeds = rows_of(case), runs["seed"].tolist()
    tried, ended = defaultdict(set), defaultdict(set)
    variants = rows_of([*CASE, "method", "parameters"])
    for of_run, variant, seed, status in zip(cases, variants, seeds, runs["status"], strict=True):
        tried[of_run, variant].add(seed)
        ended[of_run].update([variant] if status == "ok" else [])
    shared = {one: set.intersection(*(tried[one, variant] for variant in ended[one])) for one in ended if ended[one]}
    return runs.loc[[not shared.get(one) or seed in shared[one] for one, seed in zip(cases, seeds, strict=True)]]
