"""Which runs of a plan are still to do, and the records of those that end."""

import re
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import msgspec
from msgspec.structs import asdict, astuple
from msgspec.structs import replace as evolve

from baselines.protocol import ALL_DATA
from datagen import datasets
from experiments.output.console import note
from experiments.running.environment import current_commit, describe_machine
from experiments.running.forecast import Forecast
from experiments.running.limits import Means, has_more_now
from experiments.running.plan import Heading, Run, refusal_of
from experiments.running.reuse import Donors
from experiments.running.superseded import REVISION, is_superseded
from experiments.store.counting import counted
from experiments.store.folder import Store, read_record
from experiments.store.record import DamagedError, Limits, Outcome, Record, StoredMethod
from experiments.store.snapshot import copy_opened_code


def _placed(record: Record, run: Run, heading: Heading) -> Record:
    """With what the plan says of the run. None of it is part of the key, so it may differ from what was stored."""
    method = evolve(record.method, label=run.method.label)
    if record.role != run.method.role:
        method = evolve(method, role=run.method.role)
    if run.tuning or record.tuning:
        method = evolve(method, changed=run.method.changed)
    code = record.code or (run.method.code and run.method.code.stored())
    placed = evolve(record, experiment=heading.name, title=heading.title, layout=heading.layout)
    return evolve(placed, method=method, code=code, track=run.track, tuning=run.tuning)


def _without_values(outcome: Outcome) -> Outcome:
    """An error may quote cells of the table. A method gets nothing but numbers and numbered categories."""
    if outcome.traceback is None:
        return outcome
    number = r"(?<![\w.])(?<!line )(?<!exit code )(?<!signal )\d+(\.\d*)?(e[-+]?\d+)?(?!\w)"
    reason, traceback = (re.sub(number, "#", text or "") for text in (outcome.reason, outcome.traceback))
    return evolve(outcome, reason=reason, traceback=traceback)


def _read_if_whole(path: Path) -> Record | None:
    try:
        return read_record(path)
    except DamagedError:
        return None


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
            except DamagedError:
                records.append(None)
                if report_damage:
                    note(f"{path} is damaged; its run will be done again.")
        return records

    def _stands(self, run: Run, record: Record | None) -> bool:
        """Errors are tried again, skips are decided again, and a run that hit a limit stands until it can have more."""
        if record and record.status == "skipped" and record.fingerprint:  # only a simulator's table showed its kind
            return record.reason in [refusal_of(kind) for kind in ALL_DATA if kind not in run.method.data]
        if record is None or record.status in ("error", "skipped") or is_superseded(run, record):
            return False
        if record.status in self.retry and datetime.fromisoformat(record.finished).timestamp() < self._began:
            return False
        return record.status == "ok" or not has_more_now(run, self.means, record)

    def standing(self, run: Run) -> Record | None:
        """A record of the run that need not be done again."""
        return self._standing_among(run, self.stored(run))

    def _standing_among(self, run: Run, records: Iterable[Record | None]) -> Record | None:
        standing = (record for record in records if record and self._stands(run, record))
        return next(iter(counted(standing, per_experiment=False)), None)

    def pending(self, runs: Sequence[Run], write: bool) -> list[Run]:
        """The runs to fit. With `write`, skips are stored, and runs are copied from other experiments and folders."""
        unfinished = []
        copies: dict[str, list[Path]] = {}
        for path in self.store.paths():
            copies.setdefault(path.stem, []).append(path)
        for run in runs:
            records, stands = self.stored(run, report_damage=True), partial(self._stands, run)
            elsewhere = map(_read_if_whole, copies.get(run.key, []))
            standing = self._standing_among(run, records) or self._standing_among(run, elsewhere)
            if standing is None and (standing := self._standing_among(run, self.donors.records(run.key))):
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
                record and (record.status in ("timeout", "out_of_memory") or record.reason == reason) for record in old
            ):
                self.finish(run, Outcome(status="skipped", reason=reason))
            else:
                self._rename(run, old)
        return reason is not None

    def _watch(self, run: Run, record: Record) -> None:
        self.forecast.learn(run, record)
        if record.status == "timeout":
            self._timeouts.append(run)

    def _earlier_timeout(self, run: Run) -> str | None:
        for earlier in filter(run.is_skipped_after, self._timeouts):
            if earlier.data == run.data:
                return "timed out on another seed of this case"
            return "timed out on a smaller case ({} nodes, {} edges, {} rows)".format(*earlier.size)
        return None

    def finish(self, run: Run, outcome: Outcome) -> None:
        record = self.record_of(run, _without_values(outcome) if run.data.content else outcome)
        self.reasons[run.key] = outcome.reason
        self._watch(run, record)
        self._write(run, record)

    def record_of(self, run: Run, outcome: Outcome) -> Record:
        """In the first of the run's experiments."""
        heading, planned = run.experiments[0], (run.limits.seconds, run.limits.memory_gb, self.means.memory_gb, None)
        # The end of a SLURM job may have set a shorter limit than the plan did.
        limits = Limits(*(actual or usual for actual, usual in zip(astuple(outcome.limits), planned, strict=True)))
        record = Record(
            **asdict(evolve(outcome, limits=limits)),
            key=run.key,
            experiment=heading.name,
            title=heading.title,
            layout=heading.layout,
            data=replace(run.data, model=None),
            data_version=datasets.VERSION,
            seed=run.seed,
            method=msgspec.convert(run.method, StoredMethod, from_attributes=True),
            machine=describe_machine(),
            command=self.command,
            finished=datetime.now(UTC).isoformat(timespec="milliseconds"),
            commit=current_commit(),
            revision=REVISION,
        )
        return _placed(record, run, heading)

    def _write(self, run: Run, record: Record) -> None:
        for heading, old in zip(run.experiments, self.stored(run), strict=True):
            if old and is_superseded(run, old):
                self.store.move_aside(
                    self.store.path(heading.name, run.key), "it was affected by a fault that is now fixed"
                )
                old = None
            # Another process may have finished the same run meanwhile.
            if old is None or old.status != "ok":
                self.store.write(_placed(record, run, heading))
        if (function := run.method.user_function) and record.code and record.code.opened:
            copy_opened_code(self.store.folder, function, record.code.opened)
        if run.data.is_of_simulator and record.data_code and record.data_code.opened:
            copy_opened_code(self.store.folder, run.data.model.function, record.data_code.opened)
