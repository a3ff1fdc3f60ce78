"""Hands runs to worker processes and holds them to their limits."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, cast

from msgspec.structs import replace as evolve

from datagen.spec import DataSpec
from experiments.output.console import note
from experiments.running.allocation import Allocation
from experiments.running.forecast import duration
from experiments.running.ledger import Ledger
from experiments.running.plan import Run
from experiments.running.resources import Resources, pick_device, usable_memory
from experiments.running.workers.process import ProcessTree, WorkerProcess
from experiments.running.workers.scratch import scratch_folder
from experiments.running.workers.tasks import Fit, MakeData, Study
from experiments.store.record import Limits, Outcome
from experiments.user_code.tracing import read_log
from glide.errors import InputError
from glide.runtime.control_groups import kills_for_memory

_POLL_SECONDS = 0.04
_LEFTOVER_BYTES = 150e6
_MOST_OF_JOB = 0.8
_MOST_SPARE_WORKERS = 4  # that wait for the next fit of their own method
_SETUP_SECONDS = 1800  # for imports and compiling, which the time limit does not cover


@dataclass
class _Job:
    process: WorkerProcess
    task: Fit | MakeData | Study
    given: float
    started: float | None = None
    fitted: bool = False
    peak: int = 0
    memory_at_start: float = float("inf")
    is_among_first: bool = False  # no fit had ended when it was given out


class _Supervisor:
    def __init__(
        self, runs: Sequence[Run], ledger: Ledger, resources: Resources, scratch: Path, allocation: Allocation
    ) -> None:
        self.waiting, self.ledger, self.resources, self.scratch = list(runs), ledger, resources, scratch
        self.allocation, self.tree, self.has_ended_a_fit = allocation, ProcessTree(), False
        self.killed: list[WorkerProcess] = []
        self.left_over: list[Run] = []  # for want of time
        self.needs_gpu: set[str] = set()  # the keys of runs that hit a limit on a core, while the GPUs were full
        self.idle: list[WorkerProcess] = []
        self.jobs: list[_Job] = []
        self.files: dict[tuple[DataSpec, int, int], Path] = {}
        self.ready: dict[Path, Outcome] = {}  # of each data set that has been made
        self.uses = Counter(map(_file_key, runs))
        self.warmed: set[str] = set()
        self.notes: set[str] = set()
        self.spawned = 0
        self.memory, self.kills_for_memory = usable_memory(), kills_for_memory()
        self.ended: list[tuple[Run, str]] = []

    def dispatch(self) -> None:
        # Starting all the workers of a large machine at once would keep the limits unwatched for too long.
        until = time.monotonic() + _POLL_SECONDS / 2
        while len(self.jobs) < self.resources.workers and time.monotonic() < until and (task := self._next_task()):
            job = _Job(self._worker_for(task), task, time.monotonic(), is_among_first=not self.has_ended_a_fit)
            self.jobs.append(job)
            job.process.measure_from(None)
            job.process.clear_log()
            try:
                job.process.connection.send(task)
            except OSError:
                self._crashed(job)

    def _worker_for(self, task: Fit | MakeData | Study) -> WorkerProcess:
        """Each function of a user's has workers of its own, which keep it imported."""
        owner = _owner_of(task)
        suitable = [worker for worker in self.idle if owner is None or worker.owner in (owner, None)]
        if suitable:
            self.idle.remove(worker := max(reversed(suitable), key=lambda worker: worker.owner == owner))
        else:
            if len(self.idle) >= _MOST_SPARE_WORKERS:
                self._retire(self.idle.pop(0))
            self.spawned += 1
            worker = WorkerProcess(self.resources.threads, self.scratch / f"{self.spawned}.log", self.tree)
        worker.owner = owner or worker.owner
        return worker

    def _retire(self, worker: WorkerProcess) -> None:
        worker.kill()
        self.killed = [*(process for process in self.killed if not process.has_ended()), worker]

    def _next_task(self) -> Fit | MakeData | Study | None:
        fits = [job.task for job in self.jobs if isinstance(job.task, Fit)]
        # The first worker to load a method's kernels may have to compile them, and the others can wait for its cache.
        compiling = any(_has_kernels(fit.run) and fit.run.method.implementation not in self.warmed for fit in fits)
        gpu = pick_device(self.resources, [fit.device for fit in fits])
        startable = (run for run in self.waiting if gpu or not run.method.uses_gpu)
        if not gpu and self.resources.spills:
            spilling = (run for run in self.waiting if run.method.uses_gpu and run.key not in self.needs_gpu)
            startable = (run for group in (startable, spilling) for run in group)
        # Look only a little ahead, or all data sets would be made while one run waits.
        for run in list(islice(startable, 4 * self.resources.workers)):
            if self.ledger.skips(run):
                self.waiting.remove(run)
                self._release(run, "skipped")
                return self._next_task() if len(self.ended) < 100 else None
            if run.method.study:
                self.waiting.remove(run)
                return Study(run)
            if _file_key(run) not in self.files:
                self.files[_file_key(run)] = self.scratch / f"{len(self.files)}.pickle"
                return MakeData(run.data, run.seed, self.files[_file_key(run)], run.limits)
            if self.files[_file_key(run)] in self.ready and not (compiling and _has_kernels(run)):
                self.waiting.remove(run)
                device = gpu if gpu and run.method.uses_gpu else "cpu"
                return Fit(run, self.files[_file_key(run)], self.resources.threads, device)
        return None

    def listen(self) -> None:
        wait([job.process.connection for job in self.jobs], _POLL_SECONDS)
        for job in list(self.jobs):
            while job in self.jobs and job.process.connection.poll():
                try:
                    kind, content = job.process.connection.recv()
                except (EOFError, OSError):
                    self._crashed(job)
                else:
                    self._handle(job, kind, content)
            # A child of the worker may hold the channel open after the worker has died.
            if job in self.jobs and job.process.has_ended():
                self._crashed(job)

    def _handle(self, job: _Job, kind: str, content: Any) -> None:
        if kind == "started":
            job.started, job.memory_at_start = time.monotonic(), job.process.memory()
            if not isinstance(job.task, MakeData):
                self.warmed.add(job.task.run.method.implementation)
        elif kind == "process":
            job.process.measure_from(content)
            job.peak = 0
        elif kind == "fitted":
            job.fitted, job.peak = True, max(job.peak, content)
        elif kind == "note" and str(content) not in self.notes:
            self.notes.add(str(content))
            note(str(content))
        elif kind == "fatal":
            raise InputError(content)
        elif kind == "edited":
            self._drop_edited(job, content)
        elif kind == "done":
            # A limit that was passed between two looks counts all the same.
            breach = self._breach(job, content.seconds or 0) if content.status == "ok" else None
            self._end(job, breach or content)

    def _breach(self, job: _Job, seconds: float) -> Outcome | None:
        limits = job.task.limits if isinstance(job.task, MakeData) else job.task.run.limits
        if limits.seconds is not None and seconds > limits.seconds:
            return Outcome(status="timeout", reason=f"over the time limit of {limits.seconds:g} s")
        if limits.memory_gb is not None and job.peak > limits.memory_gb * 1e9:
            return Outcome(status="out_of_memory", reason=f"over the memory limit of {limits.memory_gb:g} GB")
        return None

    def enforce(self) -> None:
        now, memory = time.monotonic(), [job.process.memory() for job in self.jobs]
        machine_is_full = sum(memory) > self.memory
        for job, used in list(zip(self.jobs, memory, strict=True)):
            job.process.trim_log()
            if job.started is not None and not job.fitted:
                job.peak = max(job.peak, used)
                if breach := self._breach(job, now - job.started):
                    self._end(job, breach)
                    continue
            if machine_is_full and used == max(memory):
                reason = (
                    f"the largest of {len(memory)} running when the machine's memory ran out, at {used / 1e9:.1f} GB"
                )
                self._end(job, self._for_want_of_memory(used, reason))
            elif job.started is None and now > job.given + _SETUP_SECONDS:
                self._end(job, Outcome(status="error", reason=f"did not start within {_SETUP_SECONDS} s"))

    def stop_at_deadline(self) -> None:
        """A fit that had about the whole job is a timeout, or every later job would stick at it again."""
        for job in list(self.jobs):
            if isinstance(job.task, MakeData):
                continue
            seconds = 0 if job.started is None else round(time.monotonic() - job.started)
            self.left_over.append(job.task.run)
            if seconds and (job.is_among_first or seconds > _MOST_OF_JOB * self.allocation.seconds):
                limits = Limits(seconds, job_seconds=self.allocation.seconds)
                self._end(job, Outcome(status="timeout", reason=f"its job ended after {seconds} s", limits=limits))
        self.left_over += [run for run in self.waiting if run not in self.left_over]

    def _drop_edited(self, job: _Job, file: str) -> None:
        run = cast(Fit, job.task).run
        self._retire(job.process)
        self.jobs.remove(job)

        def has_its_code(other: Run) -> bool:
            return bool(
                other.method.code and run.method.code and other.method.code.imported == run.method.code.imported
            )

        dropped = [run, *filter(has_its_code, self.waiting)]
        self.waiting = [other for other in self.waiting if not has_its_code(other)]
        note(f"{file} was edited, so {len(dropped)} runs of its old version are left out. Run the command again.")
        for other in dropped:
            self._release(other, "left out")

    def _crashed(self, job: _Job) -> None:
        job.process.kill()
        reason, printed = job.process.last_words()
        if job.process.ended_by_sigkill() and kills_for_memory() > self.kills_for_memory:
            self.kills_for_memory += 1
            self._end(job, self._for_want_of_memory(job.peak, "the operating system killed it when memory ran out"))
        else:
            self._end(job, Outcome(status="error", reason=reason, traceback=printed))

    def _for_want_of_memory(self, used: int, reason: str) -> Outcome:
        """With others beside it, the run may well fit on another try."""
        is_to_blame = len(self.jobs) == 1 or used > self.memory / 2
        return Outcome(status="out_of_memory" if is_to_blame else "error", reason=reason)

    def _end(self, job: _Job, outcome: Outcome) -> None:
        # Memory that a fit leaves behind would count against the peak and the limit of the next.
        # An idle worker would also keep its share of a GPU's memory.
        task, device = job.task, getattr(job.task, "device", "cpu")
        if (
            outcome.status in ("ok", "skipped")
            and device == "cpu"
            and job.process.memory() < job.memory_at_start + _LEFTOVER_BYTES
        ):
            self.idle.append(job.process)
        else:
            self._retire(job.process)
        self.jobs.remove(job)
        if isinstance(task, Fit) and self._has_spilled(task) and outcome.status in ("timeout", "out_of_memory"):
            self.needs_gpu.add(task.run.key)
            self.waiting.insert(0, task.run)
        elif not isinstance(task, MakeData):
            self.has_ended_a_fit = True
            peak = round(job.peak / 1e6) or None
            outcome = evolve(outcome, device=device, threads=self.resources.threads, peak_memory_mb=peak)
            if isinstance(task, Fit):
                made = self.ready[task.file]
                outcome = evolve(outcome, fingerprint=made.fingerprint, data_code=made.data_code)
            if isinstance(task, Fit) and (code := task.run.method.code) and outcome.code is None:
                began = time.time() - (time.monotonic() - job.given)
                outcome = evolve(outcome, code=code.stored(read_log(task.trace, began, code.folder)))
            self.ledger.finish(task.run, outcome)
            self._release(task.run, outcome.status)
        elif outcome.status == "ok":
            self.ready[task.file] = outcome
        else:
            for run in [run for run in self.waiting if self.files.get(_file_key(run)) == task.file]:
                self.waiting.remove(run)
                self.ledger.finish(run, evolve(outcome, status="error", reason=f"making the data: {outcome.reason}"))
                self._release(run, "error")

    def _has_spilled(self, fit: Fit) -> bool:
        return self.resources.gpus > 0 and fit.run.method.uses_gpu and fit.device == "cpu"

    def _release(self, run: Run, status: str) -> None:
        self.uses[_file_key(run)] -= 1
        if not self.uses[_file_key(run)] and _file_key(run) in self.files:
            self.files[_file_key(run)].unlink(missing_ok=True)
        self.ended.append((run, status))

    def elapsed(self) -> dict[str, float]:
        """For how many seconds each fit that is under way has run, by key."""
        now = time.monotonic()
        return {job.task.run.key: now - job.started for job in self.jobs if isinstance(job.task, Fit) and job.started}

    def kill_all(self) -> None:
        processes = [*self.killed, *self.idle, *(job.process for job in self.jobs)]
        for process in processes:
            process.kill()
        for process in processes:
            process.wait()


def _file_key(run: Run) -> tuple[DataSpec, int, int]:
    """A data set is made again in each phase, or those of all seeds would lie on the disk until the slow fits end."""
    return run.data, run.seed, run.phase


def _owner_of(task: Fit | MakeData | Study) -> tuple[str, str] | None:
    """None if any worker will do."""
    if isinstance(task, Fit):
        return (task.run.method.name, task.run.method.function) if task.run.method.function else ("", "")
    return ("simulator", task.spec.origin) if isinstance(task, MakeData) and task.spec.is_of_simulator else None


def _has_kernels(run: Run) -> bool:
    method = import_module(run.method.implementation).METHOD if run.method.implementation else None
    return bool(method and (method.kernels or method.warm_up))


def execute(
    runs: Sequence[Run],
    ledger: Ledger,
    resources: Resources,
    on_end: Callable[[Run, str], None],
    on_poll: Callable[[dict[str, float]], None] = lambda elapsed: None,
    allocation: Allocation | None = None,
) -> list[Run]:
    """Do the runs and store their records; return those that the end of the job cut short or left undone.

    However this ends, no process is left behind.
    """
    allocation = allocation or Allocation()
    too_long = [run for run in runs if ledger.forecast.seconds(run) > allocation.left]
    if too_long:
        note(
            f"{len(too_long)} runs, such as {too_long[0]}, are expected to take longer than the "
            f"{duration(allocation.left)} that this job has left. They come last."
        )
        last = {run.key for run in too_long}
        runs = sorted(runs, key=lambda run: run.key in last)
    with scratch_folder(ledger.store.folder, any(run.data.content for run in runs)) as scratch:
        supervisor = _Supervisor(runs, ledger, resources, scratch, allocation)
        try:
            while (supervisor.waiting or supervisor.jobs) and not supervisor.left_over:
                supervisor.dispatch()
                supervisor.listen()
                supervisor.enforce()
                if allocation.left < 0:
                    supervisor.stop_at_deadline()
                while supervisor.ended:
                    on_end(*supervisor.ended.pop(0))
                on_poll(supervisor.elapsed())
        finally:
            supervisor.kill_all()
    if supervisor.left_over:
        note(f"The job's time is up, with {len(supervisor.left_over)} runs not finished. The same command carries on.")
    return supervisor.left_over
