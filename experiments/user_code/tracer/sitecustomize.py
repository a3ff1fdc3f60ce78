"""Logs the files that a Python process opens. Python runs this at its start, since its folder is on PYTHONPATH.

It may run in the interpreter of a user's program, so it needs nothing but the standard library. The log is the file
that GLIDE_BENCH_TRACE names. Each entry is `r` for reading or `w` for writing, a path, and a zero byte.
"""

from __future__ import annotations

import os
import sys
from importlib.machinery import SourceFileLoader

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

_STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep
_logged: set[tuple[str, str, str]] = set()
_cached_code = SourceFileLoader.get_code


def _is_installed(path: str) -> bool:
    return "site-packages" in path or "dist-packages" in path


def _log(kind: str, file: Any) -> None:
    log = os.environ.get("GLIDE_BENCH_TRACE")
    if not log or not isinstance(file, (str, bytes, os.PathLike)):
        return
    try:
        path = os.path.abspath(os.fsdecode(file))
        if path == log or (log, kind, path) in _logged:
            return
        _logged.add((log, kind, path))
        if _is_installed(path) or not path.startswith(_STANDARD_LIBRARY):
            with open(log, "ab") as entries:
                entries.write(os.fsencode(kind + path) + b"\0")
    except OSError:  # the fit has ended, and its folder is gone
        pass


def _on_event(event: str, arguments: Any) -> None:
    if event == "open":
        _log("w" if arguments[2] & (os.O_WRONLY | os.O_RDWR) else "r", arguments[0])
    elif event == "os.rename":
        _log("w", arguments[1])
    elif event == "import":  # only a compiled module has a file here
        _log("r", arguments[1])
    elif event in ("ctypes.dlopen", "cpython.run_file"):
        _log("r", arguments[0])
    elif event in ("subprocess.Popen", "os.system"):
        words = arguments[1] if event == "subprocess.Popen" else arguments[:1]
        for word in words if isinstance(words, (list, tuple)) else [words]:
            for part in [word, *word.split()] if isinstance(word, (str, bytes)) else [word]:
                _log("r", part)


def _get_code(self: SourceFileLoader, fullname: str) -> Any:
    """A user's file is compiled anew. Python's cache misses an edit that keeps the size and the second."""
    path = self.get_filename(fullname)
    _log("r", path)
    if "GLIDE_BENCH_TRACE" not in os.environ or _is_installed(path) or path.startswith(_STANDARD_LIBRARY):
        return _cached_code(self, fullname)
    return self.source_to_code(self.get_data(path), path)


def _run_the_one_that_this_hides() -> None:
    folder = os.path.dirname(__file__)
    sys.path[:] = [entry for entry in sys.path if entry != folder]
    this = sys.modules.pop("sitecustomize")
    try:
        __import__("sitecustomize")
    except ImportError:
        sys.modules["sitecustomize"] = this


if __name__ == "sitecustomize":
    SourceFileLoader.get_code = _get_code  # type: ignore[method-assign, assignment]
    if hasattr(sys, "addaudithook"):
        sys.addaudithook(_on_event)
    _run_the_one_that_this_hides()
