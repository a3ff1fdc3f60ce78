"""Submits the runs that are not in the queue yet, and feeds the queue as it drains."""

import os
import re
import shutil
import signal
import subprocess
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from operator import attrgetter

import submitit

from experiments.config.schema import Config
from experiments.output.console import note
from experiments.running.ledger import Ledger
from experiments.running.plan import Run
from experiments.running.slurm.packing import SAFETY, Task, pack, sbatch_options
from experiments.running.slurm.queue import Queue, array_limit
from experiments.running.slurm.reasons import why_it_waits
from experiments.running.slurm.task import run_task, tidy, was_too_short
from glide.errors import InputError

_FIRST_PAUSE, _LONGEST_PAUSE = 2.0, 30.0
_MOST_SUBMISSIONS = 8  # of one run whose tasks keep running out of time
_QUEUE_IS_FULL = re.compile(r"MaxSubmit|submit limit|temporarily unavailable|unable to accept job", re.IGNORECASE)
_USERS_OWN_SETTINGS = ("SLURM_CONF", "SLURM_CLUSTERS", "SLURM_JWT", "SBATCH_")  # which clean_env would remove too


class Detached(BaseException):
    """The command was told to end, but not by Ctrl-C, so its jobs go on."""


def require_slurm() -> None:
    if not shutil.which("sbatch"):
        raise InputError("launcher=slurm needs sbatch, which is not on the PATH. Use a login node or launcher=local.")


def tasks_for(runs: Sequence[Run], ledger: Ledger, config: Config, is_time_fixed: bool) -> list[Task]:
    def seconds(run: Run) -> float:
        return max(ledger.forecast.seconds(run), was_too_short(ledger.store.folder, run) * 2 / SAFETY)

    return pack(runs, config, seconds, is_time_fixed)


@contextmanager
def _outside_any_job() -> Iterator[None]:
    """sbatch would pass on the settings of an allocation that it is called from, and srun would then refuse them."""
    kept = {name: value for name, value in os.environ.items() if name.startswith(_USERS_OWN_SETTINGS)}
    with submitit.helpers.clean_env():
        os.environ.update(kept)
        yield


class _Feeder:
    def __init__(self, runs: Sequence[Run], ledger: Ledger, config: Config, is_time_fixed: bool) -> None:
        self.ledger, self.config, self.is_time_fixed = ledger, config, is_time_fixed
        self.logs = ledger.store.folder / "slurm"
        self.queue, self.most_tasks = Queue(self.logs), config.launcher.max_jobs
        self.array_limit = config.launcher.max_array_size or array_limit()
        self.waiting = list(runs)
        self.queued: dict[str, tuple[Run, float]] = {}  # by key, with the time when it was first seen there
        self.submissions: Counter[str] = Counter()
        self.jobs: list[str] = []
        self.explained: set[str] = set()
        self.live: dict[str, list[str]] = {}

    def step(self) -> bool:
        """Return whether SLURM answered."""
        with self.queue.locked():
            if (live := self.queue.live_tasks()) is None:
                return False
            self.live, keys = live, {key for task_keys in live.values() for key in task_keys}
            self._take_back_unfinished(keys)
            for task in {file.name.rpartition("_")[0] for file in self.logs.glob("*_submitted.pkl")} - live.keys():
                tidy(self.logs, task)  # it was cancelled or killed, and could not do so itself
            self._say_why_tasks_wait()
            if already := [run for run in self.waiting if run.key in keys]:
                note(f"{len(already)} runs are in the queue already, and are not submitted again.")
                self._mark_queued(already)
            if self.waiting and len(live) < self.most_tasks:
                # Finished runs correct the estimates, and a timeout may rule out larger cases.
                self.waiting = [
                    run for run in self.waiting if not self.ledger.standing(run) and not self.ledger.skips(run)
                ]
                self._submit(
                    tasks_for(self.waiting, self.ledger, self.config, self.is_time_fixed)[: self.most_tasks - len(live)]
                )
        return True

    def _say_why_tasks_wait(self) -> None:
        for reason, task in self.queue.reasons.items():
            if reason not in self.explained and (text := why_it_waits(task, reason)):
                self.explained.add(reason)
                note(text)

    def _take_back_unfinished(self, live_keys: set[str]) -> None:
        """A run whose task ran out of time goes again, with more. One whose task was cancelled does not."""
        ended = [self.queued.pop(key) for key in list(self.queued) if key not in live_keys]
        unfinished = {run.key for run in self.ledger.pending([run for run, _ in ended], write=False)} if ended else ()
        self.waiting += [
            run
            for run, since in ended
            if run.key in unfinished
            and was_too_short(self.ledger.store.folder, run, since)
            and self.submissions[run.key] < _MOST_SUBMISSIONS
        ]

    def _mark_queued(self, runs: list[Run]) -> None:
        self.queued |= {run.key: (run, time.time()) for run in runs}
        self.submissions.update(run.key for run in runs)
        self.waiting = [run for run in self.waiting if run.key not in self.queued]

    def _submit(self, tasks: list[Task]) -> None:
        while tasks:
            alike = list(next(groupby(tasks, attrgetter("on_gpu", "minutes")))[1])[: self.array_limit]
            try:
                self._submit_array(alike)
            except submitit.core.utils.FailedJobError as error:
                if not _QUEUE_IS_FULL.search(str(error)) or not (len(alike) > 1 or self.live):
                    already = f" Submitted before this: {', '.join(self.jobs)}." if self.jobs else ""
                    raise InputError(
                        f"SLURM refused the job: {str(error).strip()} Check launcher.*.{already}"
                    ) from None
                # The cluster's own cap is lower than ours.
                tasks = alike[: len(alike) // 2]
                self.most_tasks = len(self.live) + len(tasks)
            else:
                tasks = tasks[len(alike) :]

    def _submit_array(self, tasks: list[Task]) -> None:
        config, executor = self.config, submitit.SlurmExecutor(self.logs)
        executor.update_parameters(**sbatch_options(config.launcher, tasks[0].on_gpu, tasks[0].minutes))
        shared = self.ledger, config.threads or 1, "cuda" if tasks[0].on_gpu else "cpu", config.fits_per_gpu
        with _outside_any_job(), executor.batch():
            submitted = [executor.submit(run_task, task.runs, *shared) for task in tasks]
        for script in (submitted[0].paths.submission_file, *self.logs.glob(".submission_file_*")):
            script.unlink(missing_ok=True)  # it has this machine's paths, and SLURM has its own copy
        keys = {job.job_id: [run.key for run in task.runs] for job, task in zip(submitted, tasks, strict=True)}
        self.queue.remember(keys)
        self.live |= keys
        self.jobs.append(submitted[0].job_id.partition("_")[0])
        self._mark_queued([run for task in tasks for run in task.runs])
        note(
            f"Submitted job {self.jobs[-1]} with {len(tasks)} tasks of {tasks[0].minutes} min; logs are in {self.logs}."
        )

    def cancel(self) -> None:
        """Its own jobs, and the tasks of an earlier command that it was waiting for."""
        awaited = [task for task, keys in self.live.items() if self.queued.keys() & set(keys)]
        if doomed := [*self.jobs, *(task for task in awaited if task.partition("_")[0] not in self.jobs)]:
            subprocess.run(["scancel", *doomed], check=False)


def submit(runs: Sequence[Run], ledger: Ledger, config: Config, is_time_fixed: bool) -> None:
    def detach(*_: object) -> None:
        raise Detached

    if re.search(r"[%\n]", str(ledger.store.folder)):
        raise InputError(
            f"SLURM reads % in a path as a pattern, so it cannot write to {ledger.store.folder}. Choose another out."
        )
    feeder, pause = _Feeder(runs, ledger, config, is_time_fixed), _FIRST_PAUSE
    signal.signal(signal.SIGTERM, detach)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, detach)
    try:
        if not feeder.step():
            raise InputError("squeue does not answer, so runs might be submitted twice. Try again when it does.")
        while config.launcher.wait and (feeder.waiting or feeder.queued):
            time.sleep(pause)
            pause = min(pause * 1.1, _LONGEST_PAUSE)
            feeder.step()
    except KeyboardInterrupt:
        feeder.cancel()
        raise
    if feeder.waiting:
        note(f"{len(feeder.waiting)} runs did not fit in the queue. Give the same command again when it has drained.")
