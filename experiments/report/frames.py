"""From records to a row for each run, and from those to a row for each case and method."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from datagen.fingerprints import same_table
from datagen.spec import DataSpec
from experiments.config.roles import CONTROLS, GLIDE_PLUS, is_ours
from experiments.report.timing import Timing, largest_pool
from experiments.store import GRAPH_FIELDS, Record, without
from experiments.tuning import Tuning
from glide.metrics.table import METRICS

CASE = [field.name for field in fields(DataSpec) if field.compare]
_CASE_DEFAULTS = {field.name: field.default for field in fields(DataSpec) if field.metadata.get("added")}
# The columns of each release keep their places. Those of later metrics and fields follow them.
_FIRST_CASE = ["dataset", "mechanism", "nodes", "edges", "rows"]
_FIRST_SETTINGS = ["sites", "noise", "concentration", "standardize"]
_FIRST_METRICS = [
    *("shd", "cpdag_shd", "spurious_rate", "seconds", "extra", "missing", "reversed", "precision", "recall", "f1"),
    *("sid", "ancestor_aid", "oset_aid", "found_edges", "undirected", "peak_memory_mb"),
    *("var_sortability", "r2_sortability"),
]
_SECOND_CASE = CASE[: CASE.index("violation")]
_SECOND_METRICS = list(METRICS)[: list(METRICS).index("shifted_recall") + 1]
_THIRD_METRICS = list(METRICS)[: list(METRICS).index("pag_tail_f1") + 1]
_THIRD_CASE = CASE[: CASE.index("violation") + 1]
_OF_VARIANT = ["parameters", "version", "given", "data_version"]
_OF_SUITES = ["track", "is_tuning_seed"]
VARIANT = ["method", *_OF_VARIANT]
TRUTH_MARK, SITES_MARK, TARGETS_MARK, COUNT_MARK = "†", "‡", "§", "¶"
PRECEDENCE = ("ok", "timeout", "out_of_memory", "error", "skipped")


def run_columns() -> list[str]:
    first = ["experiment", *_FIRST_CASE, "method", "seed", "status", *_FIRST_METRICS, "cyclic", "label", *_OF_VARIANT]
    first += [*_FIRST_SETTINGS, "device", "threads", "host", "reason", "key"]
    first += [*_SECOND_CASE, *_SECOND_METRICS, *_THIRD_CASE, *_THIRD_METRICS]
    return list(
        dict.fromkeys([*first, "processor", "commit", "fingerprint", "reused_from", *CASE, *METRICS, *_OF_SUITES])
    )


def summary_columns() -> list[str]:
    def with_intervals(metrics: Iterable[str]) -> list[str]:
        return [f"{metric}{suffix}" for metric in metrics for suffix in ("", "_ci95")]

    first = ["experiment", *_FIRST_CASE, *_FIRST_SETTINGS, "method", "label", "seeds", "status"]
    first += [*with_intervals(_FIRST_METRICS), *_OF_VARIANT]
    first += [*_SECOND_CASE, *with_intervals(_SECOND_METRICS), "timed_on", "fewer_seeds"]
    first += [*_THIRD_CASE, *with_intervals(_THIRD_METRICS)]
    return list(dict.fromkeys([*first, "processor", *CASE, *with_intervals(METRICS)]))


def runs_frame(records: Iterable[Record]) -> pd.DataFrame:
    """A run that is stored in several folders counts once, with its best outcome."""
    rows = sorted(map(_row, records), key=lambda row: PRECEDENCE.index(row["status"]))
    frame = pd.DataFrame(rows, dtype=object).drop_duplicates(["experiment", "key"])
    frame = frame.reindex(columns=list(dict.fromkeys([*run_columns(), "skeleton_curve", *frame.columns])))
    return labelled(frame)


def labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """In the order of the tables, with labels that tell apart the variants among these very runs."""
    frame = runs.reset_index(drop=True)
    frame["label"] = _labels(frame)
    frame["rank"] = [_rank(row) for row in frame.itertuples()]
    return frame.sort_values(["experiment", *CASE, "rank", "label", "seed"]).reset_index(drop=True)


def _row(record: Record) -> dict[str, Any]:
    method, tuning = record["method"], Tuning(**record["tuning"]) if "tuning" in record else None
    return {
        **without(record, [*GRAPH_FIELDS, "metrics"]),
        **_CASE_DEFAULTS,
        **record["data"],
        **record.get("metrics", {}),
        "method": method["name"],
        "name_shown": method["label"],
        "parameters": json.dumps(method["parameters"], sort_keys=True),
        "changed": method["changed"],
        "version": method["version"],
        "given": " and ".join(
            key for key in ("true_blankets", "sites", "targets", "true_edge_count") if method.get(key)
        ),
        **{f"had_{key}": bool(method.get(key)) for key in ("sites", "targets", "true_blankets", "normal_scores")},
        "host": None,  # the column stays for those who read the file by position
        "processor": record["machine"]["processor"],
        "timing": Timing.of(record),
        "track": record.get("track", ""),
        "tuning": tuning,
        "is_tuning_seed": bool(tuning and tuning.is_tuning_seed),
    }


def newest_versions(runs: pd.DataFrame) -> pd.DataFrame:
    """Without the runs of a method and case that a later version of the method has tried too."""
    place = ["experiment", *CASE, "method", "parameters"]
    newest = runs.sort_values("finished", kind="stable").groupby(place)["version"].transform("last")
    return labelled(runs[runs["version"] == newest.reindex(runs.index)])


def _rank(row: Any) -> tuple[int, int, str]:
    """Ours first and the controls last."""
    group = 0 if is_ours(row.method) else 2 if row.method in CONTROLS else 1
    return group, row.method in GLIDE_PLUS, row.method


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
                details = [f"{key}={value}" for key, value in json.loads(parameters).items() if key in shown]
                details += [f"version {version}"] if runs["version"].nunique() > 1 else []
                label = of_variant["name_shown"].iloc[0] + (f" ({', '.join(details)})" if details else "")
                label += TRUTH_MARK * ("true_blankets" in given) + COUNT_MARK * ("true_edge_count" in given)
                label += TARGETS_MARK if "targets" in given else SITES_MARK * ("sites" in given)
                while label in taken:
                    label += f" [{name}]"
                taken.add(label)
                labels[of_variant.index] = label
    return labels


def mean_and_interval(values: np.ndarray, one_table: bool = False) -> tuple[float, float]:
    """Half the width of Student's 95% interval; NaN where there is too little to tell.

    Repeats on `one_table` that all agree are one result, and no sign of precision.
    """
    values = values[~np.isnan(values)]
    if len(values) < 2 or (one_table and np.allclose(values, values[0], rtol=1e-9, atol=0)):
        return float(values[0]) if len(values) else np.nan, np.nan
    return float(values.mean()), float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values)))


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Means over the seeds that ended well. `status` counts the others.

    Times and memory are of the runs with the commonest processor, threads and libraries alone, and of those on a GPU if
    the method had one in this experiment. `fewer_seeds` names each metric whose mean is over fewer seeds than its row.
    """
    rows = []
    numbers, is_cost = runs[list(METRICS)].astype(float).to_numpy(), [metric.is_cost for metric in METRICS.values()]
    ended_well, seeds, timings = (
        column.to_numpy() for column in (runs["status"] == "ok", runs["seed"], runs["timing"])
    )
    fingerprints = runs["fingerprint"].to_numpy()
    groups = runs.groupby(["experiment", *CASE, *VARIANT], sort=False).indices.values()
    kept = runs[["experiment", *CASE, *VARIANT, "label", "name_shown", "changed", "status", "limits", "finished"]]
    described = kept.to_dict("records")
    on_gpu = {
        (own["experiment"], own["label"])
        for own, timing in zip(described, timings, strict=True)
        if own["status"] == "ok" and timing.device == "cuda"
    }
    for places in sorted(groups, key=min):
        good = places[ended_well[places]]
        statuses = Counter(described[place]["status"] for place in places)
        failures = [f"{count} {status}" for status, count in sorted(statuses.items()) if status != "ok"]
        row = described[places[0]] | {"seeds": len(good), "status": ", ".join(failures) or "ok"}
        row["timed_out_at"] = max(
            (described[i]["limits"]["seconds"] for i in places if described[i]["status"] == "timeout"), default=np.nan
        )
        row["one_table"] = _is_one_table(fingerprints[good], row["mechanism"])
        # A fit that spilled onto a core must not lend its time to a method whose other cases ran on a GPU.
        is_on_gpu = (row["experiment"], row["label"]) in on_gpu
        pool = largest_pool(timing for timing in timings[good] if (timing.device == "cuda") == is_on_gpu)
        for column, attribute in (("timed_on", "setting"), ("processor", "processor"), ("hardware", "hardware")):
            row[column] = getattr(pool[0], attribute) if pool else ""
        is_left_out = np.outer([timing not in pool for timing in timings[good]], is_cost).astype(bool)
        # For comparisons seed by seed: the seeds that were tried, that ended well, and that have each metric.
        row["tried"], row["ended"], row["by_seed"] = set(seeds[places]), set(seeds[good]), {}
        for metric, values in zip(METRICS, np.where(is_left_out, np.nan, numbers[good]).T, strict=True):
            row[metric], row[f"{metric}_ci95"] = mean_and_interval(values, row["one_table"])
            known = ~np.isnan(values)
            row["by_seed"][metric] = dict(zip(seeds[good][known], values[known].tolist(), strict=True))
        counts = {metric: len(values) for metric, values in row["by_seed"].items()}
        row["fewer_seeds"] = ", ".join(
            f"{metric}: {count}" for metric, count in counts.items() if 0 < count < len(good)
        )
        rows.append(row)
    return pd.DataFrame(rows)


def _is_one_table(fingerprints: np.ndarray, mechanism: str) -> bool:
    """Whether several seeds are repeats on one table. Without fingerprints, measured data is taken to be."""
    if len(fingerprints) < 2:
        return False
    if not all(isinstance(text, str) for text in fingerprints):
        return mechanism == "measured"
    return all(same_table(fingerprints[0], text) for text in fingerprints[1:])
