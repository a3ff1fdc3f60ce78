"""What the latest command of an experiment asked for, so that a report knows what to show and what is missing."""

from pathlib import Path

import msgspec

from experiments.store.record import DamagedError


class StoredPlan(msgspec.Struct):
    metrics: list[str]
    figure_metrics: list[str]
    runs: dict[str, tuple[str, str, int]]  # by key: the method's label, the case and the seed
    paper_items: list[str] = []
    labels: dict[str, str] = {}
    rank_by: str | None = None


def read_plan(path: Path) -> StoredPlan:
    try:
        return msgspec.json.decode(path.read_bytes(), type=StoredPlan)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise DamagedError from None
