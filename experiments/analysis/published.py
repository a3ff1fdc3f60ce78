"""The numbers printed in the paper, and those in its authors' logs."""

import csv
from collections.abc import Mapping
from functools import cache
from typing import Any

import conf
from datagen.spec import DataSpec


@cache
def _entries() -> dict[tuple[str, str, str], list[dict[str, str]]]:
    entries: dict[tuple[str, str, str], list[dict[str, str]]] = {}
    with (conf.shipped_results("published") / "paper.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            entries.setdefault((row["dataset"], row["method"], row["metric"]), []).append(row)
    return entries


def published(case: DataSpec, method: str, changed: Mapping[str, Any], metric: str) -> str | None:
    """The paper's figure for the same data and settings, as it is printed, with its caveat if it has one."""
    entry = published_entry(case, method, changed, metric)
    return entry and ", ".join(filter(None, (entry["value"], entry["caveat"])))  # type: ignore[return-value]


def published_entry(case: DataSpec, method: str, changed: Mapping[str, Any], metric: str) -> dict[str, str] | None:
    """Its row of `paper.csv`."""
    if (
        case.standardize
        or case.noise != DataSpec.noise
        or case.recording != DataSpec.recording
        or case.content
        or case.origin
    ):
        return None
    parameters = " ".join(f"{key}={value}" for key, value in sorted(changed.items()))
    for entry in _entries().get((case.dataset, method, metric), []):
        sizes_agree = all(
            entry[key] in ("", str(getattr(case, key))) for key in ("mechanism", "nodes", "edges", "rows")
        )
        if sizes_agree and entry["parameters"] == parameters:
            return entry
    return None


@cache
def _logs() -> dict[tuple[DataSpec, str], dict[str, float]]:
    with (conf.shipped_results("published") / "logs.csv").open(encoding="utf-8") as file:
        return {
            (DataSpec(row["dataset"], row["mechanism"], int(row["nodes"]), int(row["edges"])), row["method"]): {
                "shd": float(row["shd"]),
                "spurious_rate": float(row["spurious_rate"]),
                "seconds": 60 * float(row["minutes"]),
            }
            for row in csv.DictReader(file)
        }


def logged(case: DataSpec, method: str, metric: str) -> float | None:
    """The mean behind one of the paper's plots. `method` is the form that repeats the authors' runs."""
    return _logs().get((case, method), {}).get(metric)


def authors_value(case: DataSpec, method: str, changed: Mapping[str, Any], metric: str) -> float | None:
    """From the paper's tables, which equal the logs, or else from the logs. None also where their run timed out."""
    if entry := published_entry(case, method, changed, metric):
        return None if entry["value"] == "timeout" else float(entry["value"])
    return None if changed else logged(case, method, metric)
