"""Where compiled kernels are kept. Nothing here needs numba, so a plan can look at once."""

import hashlib
import os
import platform
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path


@cache
def cache_root() -> Path:
    """The first folder that this user can write to; the install itself may be read-only."""
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    private_temp = Path(tempfile.gettempdir(), f"glide-bench-{os.getuid()}")
    for base in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home_cache, str(private_temp))):
        root = Path(base, "glide-bench")
        try:
            Path(base).mkdir(mode=0o700, parents=True, exist_ok=True)
            root.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        # Cached kernels are code, so a folder that someone else planted in the shared temp folder will not do.
        if base != str(private_temp) or private_temp.lstat().st_uid == os.getuid():
            return root
    return Path(tempfile.mkdtemp(prefix="glide-bench-"))


def mark_of(part: str) -> Path:
    """A file that says that this part of a fit is compiled. It only saves time: numba checks each kernel anyway."""
    return cache_root() / f"{part}-{_installation()}.compiled"


@cache
def _installation() -> str:
    """By its content, so that a second install of the same version finds the marks of the first."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.parent.rglob("*.py")))
    return hashlib.sha256(sources + repr((sys.version, platform.machine(), version("numba"))).encode()).hexdigest()[:16]
