"""What a user's code really loaded: the user's own files by their digests, and libraries by their versions."""

import os
import re
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from experiments.user_code.digests import digest_of, is_code
from experiments.user_code.libraries import library_of

LOG_VARIABLE = "GLIDE_BENCH_TRACE"
_TRACER = Path(__file__).with_name("tracer")
_OF_THE_SYSTEM = ("/proc", "/sys", "/dev", "/run", "/etc", "/usr", "/bin", "/sbin", "/lib", "/lib64", "/var")
_MOST_BYTES_SEARCHED = 1e6


@dataclass(frozen=True)
class Loaded:
    files: dict[str, str] = field(default_factory=dict)  # digests by absolute paths, in the order of loading
    libraries: dict[str, str] = field(default_factory=dict)
    written: frozenset[str] = frozenset()  # what the code writes is no part of it

    def followed_by(self, later: "Loaded") -> "Loaded":
        written = self.written | later.written
        files = {path: digest for path, digest in (later.files | self.files).items() if path not in written}
        return Loaded(files, later.libraries | self.libraries, written)


def with_tracer() -> dict[str, str]:
    """To add to the environment. A process logs nothing until the variable of the log is set too."""
    return {"PYTHONPATH": os.pathsep.join(filter(None, (str(_TRACER), os.environ.get("PYTHONPATH"))))}


@contextmanager
def tracing_children(log: Path) -> Iterator[None]:
    added = with_tracer() | {LOG_VARIABLE: str(log)}
    before = {name: os.environ[name] for name in added if name in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
        os.environ.update(before)


def read_log(log: Path, since: float, folder: Path) -> Loaded:
    """`since` is when the code began to run. `folder` is that of its first file."""
    entries = [os.fsdecode(entry) for entry in log.read_bytes().split(b"\0")[:-1]] if log.exists() else []
    written = {entry[1:] for entry in entries if entry[0] == "w"}
    read = [Path(entry[1:]) for entry in entries if entry[0] == "r" and entry[1:] not in written]
    files, libraries = [], {}
    for path in (path for path in read if "__pycache__" not in path.parts and os.path.isfile(path)):
        if library := library_of(path):
            libraries[library.name] = library.version
        elif not is_code(path) and was_changed(path, since):  # by a program that the code started
            written.add(str(path))
        elif _is_the_users(path, folder):
            files.append(path)
    return Loaded({str(path): digest_of(path) for path in with_named_files(files)}, libraries, frozenset(written))


def was_changed(path: Path, since: float) -> bool:
    with suppress(OSError):
        return since < path.stat().st_mtime <= time.time()
    return False


def _is_the_users(path: Path, folder: Path) -> bool:
    """Libraries read the system's files, and keep caches and settings in hidden folders."""
    projects = [project for project in (folder, Path.cwd()) if path.is_relative_to(project) and project.name]
    within = path.relative_to(projects[0]) if projects else path
    if any(map(path.is_relative_to, _OF_THE_SYSTEM)) and not projects:
        return path.suffix == ".py"
    if is_code(path):
        return True
    is_of_python = sys.prefix != sys.base_prefix and path.is_relative_to(sys.prefix)
    return not is_of_python and not any(part.startswith(".") for part in within.parts)


def with_named_files(files: Sequence[Path]) -> list[Path]:
    """Only Python says what it loads. A script in another language is taken to load the code files that it names."""
    found = list(dict.fromkeys(files))
    for script in found:
        if script.suffix == ".py" or not is_code(script) or script.stat().st_size > _MOST_BYTES_SEARCHED:
            continue
        text = script.read_text(errors="replace")
        for name in (*re.findall(r"""["']([^"'\n]+\.\w+)["']""", text), *re.findall(r"[\w.-][\w./-]*\.\w+", text)):
            for path in (Path(os.path.abspath(base / name)) for base in (script.parent, Path.cwd())):
                if is_code(path) and path not in found and os.path.isfile(path):
                    found.append(path)
    return found
