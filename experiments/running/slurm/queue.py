"""What SLURM's queue holds of one folder's runs. By squeue, since sacct needs accounting."""

import fcntl
import getpass
import json
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from experiments.output.atomic import write_atomically

_DEFAULT_ARRAY_LIMIT = 1001


class Queue:
    def __init__(self, logs: Path) -> None:
        self._folder = logs / "submitted"
        self._keys: dict[str, list[str]] = {}  # of the runs of each task
        self._read: set[Path] = set()
        self.reasons: dict[str, str] = {}  # for which tasks wait, as last seen, each with one such task

    @contextmanager
    def locked(self) -> Iterator[None]:
        """So that two commands cannot both find a run missing from the queue. Not every file system has locks."""
        self._folder.mkdir(parents=True, exist_ok=True)
        with (self._folder / ".lock").open("w") as file:
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def remember(self, keys_of_tasks: dict[str, list[str]]) -> None:
        write_atomically(self._folder / f"{min(keys_of_tasks)}.json", json.dumps(keys_of_tasks))

    def live_tasks(self) -> dict[str, list[str]] | None:
        """The tasks that wait or run, with the keys of their runs. None if SLURM does not answer."""
        for path in set(self._folder.glob("[0-9]*.json")) - self._read:
            with suppress(OSError, ValueError):
                self._keys |= json.loads(path.read_bytes())
                self._read.add(path)
        if not self._keys:
            return {}
        listed = subprocess.run(
            ["squeue", "-h", "-r", "-a", "-u", getpass.getuser(), "-o", "%i %t %r"], capture_output=True, text=True
        )
        if listed.returncode:
            return None
        lines = (line.split(maxsplit=2) for line in listed.stdout.splitlines())
        ours = [line for line in lines if len(line) == 3 and line[0] in self._keys]
        self.reasons = {reason: task for task, state, reason in ours if state == "PD"}
        return {task: self._keys[task] for task, *_ in ours}


def array_limit() -> int:
    shown = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True).stdout
    match = re.search(r"MaxArraySize\s*=\s*(\d+)", shown)
    return max(1, int(match[1])) if match else _DEFAULT_ARRAY_LIMIT
