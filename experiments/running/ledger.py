"""Which runs of a plan are still to do, and the records of those that end."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from datagen import datasets
from experiments.console import note
from experiments.plan import Run
from experiments.running.environment import describe_machine
from experiments.running.forecast import Forecast
from experiments.store import DamagedRecordError, Record, Store, read_record


@dataclass(frozen=True)
class Limits:
    seconds: float | None
    memory_gb: float | None
    skip_after_timeout: bool


def _is_raised(now: float | None, then: float | None) -> bool:
    return then is not None and (now is None or now > then)


def _read_if_whole(path: Path) -> Record | None:
    try:
        return read_record(path)
    except DamagedRecordError:
        return None


class Ledger:
    def __init__(self, store: Store, limits: Limits, command: str) -> None:
        self.store, self.limits, self.command = store, limits, command
        self.forecast = Forecast(limits.seconds)
        self._timeouts: list[Run] = []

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

    def _stands(self, record: Record | None) -> bool:
        """Errors are tried again, skips are decided again, and a run that hit a limit stands until that is raised."""
        if record is None or record["status"] in ("error", "skipped"):
            return False
        if record["status"] == "timeout":
            return not _is_raised(self.limits.seconds, record["limits"]["seconds"])
        if record["status"] == "out_of_memory":
            return not _is_raised(self.limits.memory_gb, record["limits"]["memory_gb"])
        return True

    def standing(self, run: Run) -> Record | None:
        """A record of the run that need not be done again."""
        return next(filter(self._stands, self.stored(run)), None)

    def pending(self, runs: Sequence[Run], write: bool) -> list[Run]:
        """The runs to fit. With `write`, skips are stored, and a run done for one experiment is copied to another."""
        unfinished = []
        copies: dict[str, list[Path]] = {}
        for path in self.store.paths():
            copies.setdefault(path.stem, []).append(path)
        for run in runs:
            records = self.stored(run, report_damage=True)
            elsewhere = [] if any(map(self._stands, records)) else map(_read_if_whole, copies.get(run.key, []))
            standing = next(filter(self._stands, [*records, *elsewhere]), None)
            if standing is None:
                unfinished.append(run)
                continue
            self._watch(run, standing)
            if write and not all(map(self._stands, records)):
                self._write(run, standing)
        return [run for run in unfinished if not self.skips(run, write)]

    def skips(self, run: Run, write: bool = True) -> bool:
        reason = run.why_not_applicable() or self._smaller_case_timed_out(run)
        if reason and write:
            # A limit that an earlier attempt hit says more than a skip.
            old = self.stored(run)
            if not all(
                record and (record["status"] in ("timeout", "out_of_memory") or record["reason"] == reason)
                for record in old
            ):
                self.finish(run, {"status": "skipped", "reason": reason})
        return reason is not None

    def _watch(self, run: Run, record: Record) -> None:
        self.forecast.learn(run, record)
        if record["status"] == "timeout":
            self._timeouts.append(run)

    def _smaller_case_timed_out(self, run: Run) -> str | None:
        for earlier in self._timeouts if self.limits.skip_after_timeout else ():
            if earlier.method.variant == run.method.variant and earlier.data.is_smaller_than(run.data):
                return "timed out on a smaller case ({} nodes, {} edges, {} rows)".format(*earlier.size)
        return None

    def finish(self, run: Run, outcome: Record) -> None:
        method = asdict(run.method)
        for local in ("implementation", "function", "cost", "cost_growth", "data", "requires", "takes_gaps"):
            del method[local]
        record = {
            "key": run.key,
            "data": run.data.described(),
            "data_version": datasets.VERSION,
            "seed": run.seed,
            "method": method,
            "limits": {"seconds": self.limits.seconds, "memory_gb": self.limits.memory_gb},
            "machine": describe_machine(),
            "command": self.command,
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
            **dict.fromkeys(("reason", "seconds", "peak_memory_mb", "device", "threads")),
        } | outcome
        self._watch(run, record)
        self._write(run, record)

    def _write(self, run: Run, record: Record) -> None:
        for heading, old in zip(run.experiments, self.stored(run), strict=True):
            # Another process may have finished the same run meanwhile.
            if old is None or old["status"] != "ok":
                self.store.write(
                    record | {"experiment": heading.name, "title": heading.title, "layout": heading.layout}
                )
