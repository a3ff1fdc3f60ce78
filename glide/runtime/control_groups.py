"""The limits of Linux's control groups. PBS, LSF and systemd set them on this process's group or on one above it."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

ROOT = Path("/")


def memory_limit() -> float:
    """In bytes."""
    limits = _texts("memory", "memory.max", "memory.limit_in_bytes")
    return min((int(text) for text in limits if text.isdecimal()), default=math.inf)


def core_limit() -> float:
    quotas = [text.split() for text in _texts("cpu", "cpu.max")]
    quotas += map(list, zip(_texts("cpu", "cpu.cfs_quota_us"), _texts("cpu", "cpu.cfs_period_us"), strict=False))
    limited = (own for own in quotas if len(own) == 2 and all(map(str.isdecimal, own)))
    return min((math.ceil(int(quota) / int(period)) for quota, period in limited), default=math.inf)


def kills_for_memory() -> int:
    """How many processes of this one's group the kernel has killed for want of memory."""
    found = re.search(r"^oom_kill (\d+)", "\n".join(_texts("memory", "memory.events", "memory.oom_control")), re.M)
    return int(found[1]) if found else 0


def _texts(controller: str, *names: str) -> Iterator[str]:
    """Of the files with these names, from this process's own group upwards."""
    for folder in _folders(controller):
        for name in names:
            with suppress(OSError):
                yield (folder / name).read_text().strip()


def _folders(controller: str) -> Iterator[Path]:
    """A container may see its own group as the root, and the folders on the way there then do not exist."""
    try:
        lines = (ROOT / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if not controllers or controller in controllers.split(","):  # version 2 names none
            mount, own = ROOT / "sys/fs/cgroup" / (controllers and controller), Path(group.lstrip("/"))
            yield from (mount / folder for folder in (own, *own.parents))
