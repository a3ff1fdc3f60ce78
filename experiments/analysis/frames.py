"""From records to a frame with a row for each run."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from datagen.spec import DataSpec
from experiments.analysis.timing import Timing
from experiments.config.vocabulary import METRICS, label_of
from experiments.store.counting import counted
from experiments.store.record import GRAPH_FIELDS, Record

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
    frame = pd.DataFrame([_row(record) for record in counted(records)], dtype=object)
    frame = frame.reindex(columns=list(dict.fromkeys([*frame.columns, *METRICS])))
    return labelled(frame.assign(order_read=range(len(frame)), rank_by=None))


def _row(record: Record) -> dict[str, Any]:
    method = record.method
    return {
        **{field: getattr(record, field) for field in _KEPT_FIELDS},
        **{field: getattr(record.data, field) for field in CASE},
        **record.metrics,
        "record": record,
        "method": method.name,
        "role": record.role,
        "name_shown": label_of(method.name, method.label),
        "parameters": json.dumps(method.parameters, sort_keys=True),
        "changed": method.changed,
        "version": method.version,
        "given": " and ".join(key for key in _GIVEN if getattr(method, key)),
        "processor": record.machine.processor,
        "timing": Timing.of(record),
        "is_tuning_seed": bool(record.tuning and record.tuning.is_tuning_seed),
    }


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
    labels = pd.Series("", index=frame.index, dtype=object)
    for _, experiment in frame.groupby("experiment"):
        taken: set[str] = set()
        for name, runs in experiment.groupby("method"):
            variants = [json.loads(text) for text in runs["parameters"].unique()]
            shown = {
                key
                for variant in variants
                for key in variant
                if any(other.get(key) != variant[key] for other in variants)
            }
            shown |= {key for changed in runs["changed"] for key in changed}
            for (_, parameters, version, given, _), of_variant in runs.groupby(VARIANT):
                details = [
                    f"{label_of(key, key)}={value}" for key, value in json.loads(parameters).items() if key in shown
                ]
                details += [f"version {version}"] if runs["version"].nunique() > 1 else []
                label = of_variant["name_shown"].iloc[0] + (f" ({', '.join(details)})" if details else "")
                label += (TRUTH_MARK if "true_blankets" in given else "") + (
                    COUNT_MARK if "true_edge_count" in given else ""
                )
                label += TARGETS_MARK if "targets" in given else (SITES_MARK if "sites" in given else "")
                while label in taken:
                    label += f" [{name}]"
                taken.add(label)
                labels[of_variant.index] = label
    return labels


def on_shared_seeds(runs: pd.DataFrame, case: Sequence[str] = tuple(CASE)) -> pd.DataFrame:
    """On each case, only the seeds that every method has tried. A method that never ended there limits none.

    `case` has the columns that tell the cases apart.
    """
    kept = []
    for _, of_case in runs.groupby(list(case), sort=False):
        variants = of_case.groupby([*CASE, "method", "parameters"])
        tried = [set(variant["seed"]) for _, variant in variants if (variant["status"] == "ok").any()]
        shared = set.intersection(*tried) if tried else set()
        kept.append(of_case[of_case["seed"].isin(shared)] if shared else of_case)
    return pd.concat(kept) if kept else runs
