"""What a record says of the machine and the software."""

import contextlib
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from experiments.running.resources import usable_cores
from glide.runtime.memory import machine_memory

_PACKAGES = (
    "glide-bench numpy scipy pandas numba scikit-learn igraph torch andrey-core causal-learn CausalDisco flopsearch "
    "gadjid pgmpy cdt"
)


@cache
def describe_machine() -> dict[str, Any]:
    packages = {"python": platform.python_version()}
    for name in _PACKAGES.split():
        with contextlib.suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    processor = platform.machine()
    with contextlib.suppress(OSError):
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        processor = model[1] if model else processor
    return {
        "host": platform.node(),
        "system": platform.system(),
        "processor": processor,
        "cores": usable_cores(),
        "memory_gb": round(machine_memory() / 1e9),
        "packages": packages,
    }
