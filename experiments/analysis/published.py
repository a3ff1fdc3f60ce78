"""The numbers printed in the paper."""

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
    if case.standardize or case.noise != DataSpec.noise or case.recording != DataSpec.recording or case.content:
        return None
    parameters = " ".join(f"{key}={value}" for key, value in sorted(changed.items()))
    for entry in _entries().get((case.dataset, method, metric), []):
        sizes_agree = all(
            entry[key] in ("", str(getattr(case, key))) for key in ("mechanism", "nodes", "edges", "rows")
        )
        if sizes_agree and entry["parameters"] == parameters:
            return entry
    return None
