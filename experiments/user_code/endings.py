"""What the process of a fit reports about how the fit ended."""

import faulthandler
import os
import re
import signal
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

_FAILED_ALLOCATION = re.compile(
    r"can('t|not) allocate memory|not enough memory|out of memory|ALLOC_FAILED|bad_alloc", re.I
)


def is_out_of_memory(error: BaseException) -> bool:
    """torch has a class for that on a GPU, and only a RuntimeError on the CPU or inside CUDA's libraries."""
    if isinstance(error, MemoryError) or type(error).__name__ == "OutOfMemoryError":
        return True
    return isinstance(error, RuntimeError | OSError) and bool(_FAILED_ALLOCATION.search(str(error)))


def failure_of(error: BaseException) -> dict[str, Any]:
    """The fields of the run's record."""
    reason = traceback.format_exception_only(error)[-1].strip().removeprefix("glide.errors.InputError: ")
    return {
        "status": "out_of_memory" if is_out_of_memory(error) else "error",
        "reason": reason[:500],
        "traceback": "".join(traceback.format_exception(error)),
    }


def end_like(code: int) -> NoReturn:
    """Ends this process as its child ended, so that whoever watches this one learns how."""
    if code < 0:
        faulthandler.disable()
        with suppress(OSError):  # SIGKILL has no handler
            signal.signal(-code, signal.SIG_DFL)
        os.kill(os.getpid(), -code)
    os._exit(code)


def peak_bytes() -> int:
    """Where the system keeps no peak, the supervisor's samples stand alone."""
    if not os.access("/proc/self/clear_refs", os.W_OK):
        return 0
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return 1024 * int(peak[1]) if peak else 0
