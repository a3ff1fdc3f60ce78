"""From a row for each run to a row for each case and method."""

from collections import Counter

import numpy as np
import pandas as pd

from datagen.fingerprints import same_table
from experiments.analysis.estimates import mean_and_interval
from experiments.analysis.frames import CASE, VARIANT
from experiments.analysis.timing import largest_pool
from experiments.config.vocabulary import METRICS


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Means over the seeds that ended well. `status` counts the others.

    Times and memory are of the runs with the commonest processor, threads and libraries alone, and of those on a GPU if
    the method had one in this experiment. `fewer_seeds` names each metric whose mean is over fewer seeds than its row.
    """
    rows = []
    numbers, is_cost = (
        runs.reindex(columns=list(METRICS)).astype(float).to_numpy(),
        [metric.is_cost for metric in METRICS.values()],
    )
    ended_well, seeds, timings = (
        column.to_numpy() for column in (runs["status"] == "ok", runs["seed"], runs["timing"])
    )
    fingerprints = runs["fingerprint"].to_numpy()
    groups = runs.groupby(["experiment", *CASE, *VARIANT], sort=False).indices.values()
    kept = runs[
        ["experiment", *CASE, *VARIANT, "label", "role", "name_shown", "changed", "status", "limits", "finished"]
    ]
    described = kept.to_dict("records")
    on_gpu = {
        (run["experiment"], run["label"])
        for run, timing in zip(described, timings, strict=True)
        if run["status"] == "ok" and timing.device == "cuda"
    }
    for places in sorted(groups, key=min):
        good = places[ended_well[places]]
        statuses = Counter(described[place]["status"] for place in places)
        failures = [f"{count} {status}" for status, count in sorted(statuses.items()) if status != "ok"]
        row = described[places[0]] | {"seeds": len(good), "status": ", ".join(failures) or "ok"}
        row["timed_out_at"] = max(
            (described[i]["limits"].seconds for i in places if described[i]["status"] == "timeout"), default=np.nan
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
