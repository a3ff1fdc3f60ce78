"""Which runs of a plan are still to do, and the records of those that end."""

import re
import time
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from datagen import datasets
from experiments.console import note
from experiments.plan import Heading, Run
from experiments.running.environment import current_commit, describe_machine
from experiments.running.forecast import Forecast
from experiments.running.limits import Means, has_more_now
from experiments.running.reuse import Donors
from experiments.running.superseded import REVISION, is_superseded
from experiments.saving.snapshot import copy_opened_code
from experiments.store import DamagedRecordError, Record, Store, read_record, without

_NOT_STORED = (
    "function",
    "command",
    "cost",
    "cost_growth",
    "data",
    "requires",
    "takes_gaps",
    "code",
    "kernels",
    "repeats",
    "states_its_cost",
    "definition",
    "is_cpu_only",
    "set_by_user",
    "sparsity_path",
)
_OF_THE_PLAN = ("track", "tuning")


def _placed(record: Record, run: Run, heading: Heading) -> Record:
    """With what the plan says of the run. None of it is part of the key, so it may differ from what was stored."""
    fields: Record = {"experiment": heading.name, "title": heading.title, "layout": heading.layout}
    fields |= {"track": run.track} if run.track else {}
    fields |= {"tuning": asdict(run.tuning) | {"values": list(run.tuning.values)}} if run.tuning else {}
    fields |= {"code": run.method.code.stored()} if run.method.code and "code" not in record else {}
    shown = {"label": run.method.label} | ({"changed": run.method.changed} if run.tuning or "tuning" in record else {})
    return without(record, _OF_THE_PLAN) | fields | {"method": record["method"] | shown}


def _read_if_whole(path: Path) -> Record | None:
    try:
        return read_record(path)
    except DamagedRecordError:
        return None


def _without_values(outcome: Record) -> Record:
    """An error may quote cells of the table. A method gets nothing but numbers and numbered categories."""
    number = r"(?<![\w.])(?<!line )(?<!exit code )(?<!signal )\d+(\.\d*)?(e[-+]?\d+)?(?!\w)"
    texts = {field: re.sub(number, "#", outcome[field]) for field in ("reason", "traceback") if outcome.get(field)}
    return outcome | texts if "traceback" in outcome else outcome


class Ledger:
    def __init__(
        self,
        store: Store,
        command: str,
        means: Means | None = None,
        retry: Sequence[str] = (),
        donors: Donors | None = None,
    ) -> None:
        """`retry` names the outcomes that do not stand if they are from before now."""
        self.store, self.command, self.means, self.retry = store, command, means or Means(), retry
        self.donors = donors or Donors()
        self.reused: list[tuple[Run, Record]] = []  # the runs that `pending` took from the donors
        self.forecast = Forecast()
        self.reasons: dict[str, str | None] = {}  # in full, for the terminal, of the runs that ended here
        self._timeouts: list[Run] = []
        self._began = time.time()

    def stored(self, run: Run, report_damage: bool = False) -> list[Record | None]:
        """The run's record in each of its experiments."""
        records: list[Record | None] = []
        for heading in run.experiments:
            path = self.store.path(heading.name, run.key)
            try:
                records.append(read_record(path))
            except (FileNotFoundError, NotADirectoryError):
                records.append(None)
            except DamagedRecordError:
                records.append(None)
                if report_damage:
                    note(f"{path} is damaged; its run will be done again.")
        return records

    def _stands(self, run: Run, record: Record | None) -> bool:
        """Errors are tried again, skips are decided again, and a run that hit a limit stands until it can have more."""
        if record is None or record["status"] in ("error", "skipped") or is_superseded(run, record):
            return False
        if record["status"] in self.retry and datetime.fromisoformat(record["finished"]).timestamp() < self._began:
            return False
        return record["status"] == "ok" or not has_more_now(run, self.means, record)

    def standing(self, run: Run) -> Record | None:
        """A record of the run that need not be done again."""
        return next((record for record in self.stored(run) if self._stands(run, record)), None)

    def pending(self, runs: Sequence[Run], write: bool) -> list[Run]:
        """The runs to fit. With `write`, skips are stored, and runs are copied from other experiments and folders."""
        unfinished = []
        copies: dict[str, list[Path]] = {}
        for path in self.store.paths():
            copies.setdefault(path.stem, []).append(path)
        for run in runs:
            records, stands = self.stored(run, report_damage=True), partial(self._stands, run)
            elsewhere = [] if any(map(stands, records)) else map(_read_if_whole, copies.get(run.key, []))
            standing = next(filter(stands, [*records, *elsewhere]), None)
            if standing is None and (standing := next(filter(stands, self.donors.records(run.key)), None)):
                self.reused.append((run, standing))
            if standing is None:
                unfinished.append(run)
                continue
            self._watch(run, standing)
            if write:
                self._rename(run, records)
            if write and not all(map(stands, records)):
                self._write(run, standing)
        return [run for run in unfinished if not self.skips(run, write)]

    def _rename(self, run: Run, records: list[Record | None]) -> None:
        for heading, record in zip(run.experiments, records, strict=True):
            if record and (placed := _placed(record, run, heading)) != record:
                self.store.write(placed)

    def skips(self, run: Run, write: bool = True) -> bool:
        reason = run.why_not_applicable() or self._earlier_timeout(run)
        if reason and write:
            # A limit that an earlier attempt hit says more than a skip.
            old = self.stored(run)
            if not all(
                record and (record["status"] in ("timeout", "out_of_memory") or record["reason"] == reason)
                for record in old
            ):
                self.finish(run, {"status": "skipped", "reason": reason})
            else:
                self._rename(run, old)
        return reason is not None

    def _watch(self, run: Run, record: Record) -> None:
        self.forecast.learn(run, record)
        if record["status"] == "timeout":
            self._timeouts.append(run)

    def _earlier_timeout(self, run: Run) -> str | None:
        for earlier in filter(run.is_skipped_after, self._timeouts):
            if earlier.data == run.data:
                return "timed out on another seed of this case"
            return "timed out on a smaller case ({} nodes, {} edges, {} rows)".format(*earlier.size)
        return None

    def finish(self, run: Run, outcome: Record) -> None:
        method = asdict(run.method)
        for local in _NOT_STORED:
            del method[local]
        record = {
            "key": run.key,
            "revision": REVISION,
            "data": run.data.described(),
            "data_version": datasets.VERSION,
            "seed": run.seed,
            "method": method,
            "machine": describe_machine(),
            "command": self.command,
            "commit": current_commit(),
            "finished": datetime.now(UTC).isoformat(timespec="milliseconds"),
            **dict.fromkeys(("reason", "seconds", "peak_memory_mb", "device", "threads")),
        } | (_without_values(outcome) if run.data.content else outcome)
        self.reasons[run.key] = outcome.get("reason")
        had = {"seconds": run.limits.seconds, "memory_gb": run.limits.memory_gb, "available_gb": self.means.memory_gb}
        record["limits"] = had | outcome.get("limits", {})
        self._watch(run, record)
        self._write(run, record)

    def _write(self, run: Run, record: Record) -> None:
        for heading, old in zip(run.experiments, self.stored(run), strict=True):
            if old and is_superseded(run, old):
                self.store.move_aside(self.store.path(heading.name, run.key), "a fault that is now mended spoilt it")
                old = None
            # Another process may have finished the same run meanwhile.
            if old is None or old["status"] != "ok":
                self.store.write(_placed(record, run, heading))
        if run.method.code and (opened := record.get("code", {}).get("opened")):
            copy_opened_code(self.store.folder, run.method, opened)
