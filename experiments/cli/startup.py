"""What the command does before it imports anything heavy."""

import atexit
import gc
import os
import resource
from importlib import import_module

from glide.errors import InputError

_TIGHT_ADDRESS_SPACE, _LEAST_ADDRESS_SPACE = 8e9, 1.5e9


def prepare_process() -> None:
    # Imports make a million objects that never die, which Python would search for garbage again and again.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if 0 <= limit < _TIGHT_ADDRESS_SPACE:
        _reserve_little(limit)


def _reserve_little(limit: int) -> None:
    """Allocators and thread pools reserve gigabytes that they never use, and abort if `ulimit -v` refuses them."""
    if limit < _LEAST_ADDRESS_SPACE:
        raise InputError(
            f"ulimit -v allows {limit / 1e9:.1f} GB of address space, and the libraries alone need "
            f"{_LEAST_ADDRESS_SPACE / 1e9:.1f} GB. Raise it, as in ulimit -v 4000000."
        )
    frugal = {
        "ARROW_DEFAULT_MEMORY_POOL": "system",
        "JE_ARROW_MALLOC_CONF": "background_thread:false",
        "OPENBLAS_NUM_THREADS": "1",
        "MALLOC_ARENA_MAX": "1",  # for the processes that this one starts
        "LOKY_MAX_CPU_COUNT": str(max(1, int(limit / 1e9))),
    }
    os.environ.update(frugal | os.environ)
    if set_option := getattr(import_module("ctypes").CDLL(None), "mallopt", None):
        set_option(-8, 1)  # M_ARENA_MAX
