"""What a plan must know of a user's function. It is imported for that in a process of its own."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from experiments.user_code.digests import digest_of
from experiments.user_code.hosting import Host
from experiments.user_code.libraries import installed_version
from experiments.user_code.tracing import Loaded


class Inspected(NamedTuple):
    parameters: list[str]
    takes_any_parameter: bool
    loaded: Loaded


_known: dict[object, tuple[Inspected, object]] = {}


def inspect_function(target: str, requires: Sequence[str]) -> Inspected:
    """Each value of a sweep asks again, so the answer is kept while nothing that it rests on changes."""
    key = target, tuple(requires), Path.cwd()
    if key not in _known or _known[key][1] != _present_state(_known[key][0].loaded):
        with tempfile.TemporaryDirectory(prefix="glide-bench-") as folder:
            host = Host(target, requires, Path(folder, "trace"), subprocess.DEVNULL)
            host.close()
        _known[key] = Inspected(host.parameters, host.takes_any_parameter, host.loaded), _present_state(host.loaded)
    return _known[key][0]


def _present_state(loaded: Loaded) -> object:
    return [digest_of(Path(file)) for file in loaded.files], list(map(installed_version, loaded.libraries))
