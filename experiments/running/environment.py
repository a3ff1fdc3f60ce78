"""What a record says of the machine and the software."""

import contextlib
import json
import platform
import re
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

from experiments.output.parallel import usable_cores
from experiments.store.record import Machine
from glide.runtime.memory import machine_memory

_PACKAGES = (
    "glide-bench numpy scipy pandas numba scikit-learn torch andrey-core causal-learn CausalDisco flopsearch "
    "gadjid pgmpy cdt"
)


@cache
def current_commit() -> str | None:
    """Of the checkout that is running, with `-dirty` if its files were changed; or the one that pip installed."""
    root = Path(__file__).resolve().parents[2]
    with contextlib.suppress(OSError, subprocess.SubprocessError, metadata.PackageNotFoundError, KeyError, ValueError):
        if (root / ".git").exists():
            command = ["git", "-C", str(root), "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
            return subprocess.run(command, capture_output=True, text=True, check=True, timeout=30).stdout.strip()
        origin = json.loads(metadata.distribution("glide-bench").read_text("direct_url.json") or "{}")
        return origin["vcs_info"]["commit_id"][:12]
    return None


@cache
def describe_machine() -> Machine:
    packages = {"python": platform.python_version()}
    for name in _PACKAGES.split():
        with contextlib.suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    cpu: dict[str, str] = {}
    with contextlib.suppress(OSError):
        cpu = dict(re.findall(r"(?m)^(.+?)\s*: (.*)", Path("/proc/cpuinfo").read_text()))
    return Machine(
        processor=cpu.get("model name", platform.machine()),
        memory_gb=round(machine_memory() / 1e9),
        packages=packages,
        processor_model="/".join(filter(None, map(cpu.get, ("cpu family", "model", "CPU part")))),
        system=platform.system(),
        cores=usable_cores(),
    )
