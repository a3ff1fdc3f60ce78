"""Runs as one CSV row each, without their graphs: small enough to commit, and enough to resume and report from."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from experiments.files.atomic import write_atomically
from experiments.metrics.table import METRICS
from experiments.plan import Run
from experiments.report.cases import case_text
from experiments.running.ledger import Ledger
from experiments.store import Record
from glide.files.spreadsheet import restore, to_csv

Row = dict[str, str]

_OF_RECORD = ("seconds", "peak_memory_mb")


def read_rows(path: Path) -> dict[str, Row]:
    """By key."""
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return {
        row["key"]: {name: restore(cell) for name, cell in row.items()} for row in csv.DictReader(io.StringIO(text))
    }


def write_rows(path: Path, runs: Iterable[Run], ledger: Ledger) -> None:
    """A row for each of these fits that has ended, sorted so that a diff shows only the runs that changed."""
    rows = []
    for run in {run.key: run for run in runs if not run.method.study}.values():
        if record := ledger.standing(run):
            rows.append(_row(run, record))
    header = ["case", "method", "seed", "key", "status", "time_limit", "processor", "memory_gb", *METRICS, "changed"]
    write_atomically(path, to_csv([header, *sorted(rows, key=lambda row: row[:4])]))


def _row(run: Run, record: Record) -> list[Any]:
    values = record.get("metrics", {}) | {name: record[name] for name in _OF_RECORD}
    numbers = ("" if values.get(name) is None else float(f"{values[name]:.6g}") for name in METRICS)
    return [
        *(case_text(run.data), run.method.name, run.seed, run.key, record["status"], record["limits"]["seconds"]),
        *(record["machine"]["processor"], record["machine"]["memory_gb"]),
        *(int(number) if number != "" and number == int(number) else number for number in numbers),
        " ".join(f"{name}={value}" for name, value in sorted(run.method.changed.items())),
    ]


def restore_rows(rows: dict[str, Row], runs: Iterable[Run], ledger: Ledger) -> None:
    """Store a record for each run that has a row and no record. A run whose key has changed has no row."""
    for run in runs:
        if run.key in rows and not ledger.standing(run):
            row = rows[run.key]
            values = {name: float(row[name]) if row.get(name) else None for name in METRICS}
            machine = {"processor": row["processor"], "memory_gb": int(row["memory_gb"])}
            outcome = {name: values.pop(name) for name in _OF_RECORD} | {
                "status": row["status"],
                "reason": None if row["status"] == "ok" else "over its limit",
                "limits": {"seconds": float(row["time_limit"]) if row["time_limit"] else None, "memory_gb": None},
                "machine": machine | {"host": None, "system": None, "cores": None, "packages": {}},
            }
            ledger.finish(run, outcome | ({"metrics": values} if row["status"] == "ok" else {}))
