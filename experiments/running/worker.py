"""A worker process: does one task after another, so that imports and kernels are loaded once."""

import faulthandler
import logging
import os
import re
import signal
import sys
import traceback
from multiprocessing.connection import Connection
from typing import Any

from baselines.adapters.descendants import kill_marked

_FAILED_ALLOCATION = re.compile(
    r"can('t|not) allocate memory|not enough memory|out of memory|ALLOC_FAILED|bad_alloc", re.I
)


def _die_with_supervisor(lifeline: int, channel: int, mark: str) -> None:
    """A child process waits for the supervisor's end of a pipe to close, even by kill -9, then kills the group.

    A thread could not: native code may hold the interpreter for hours.
    """
    if os.fork() == 0:
        os.close(channel)
        os.read(lifeline, 1)
        kill_marked({mark: "1"})
        os.killpg(0, signal.SIGKILL)


def is_out_of_memory(error: BaseException) -> bool:
    """torch has a class for that on a GPU, and only a RuntimeError on the CPU or inside CUDA's libraries."""
    if isinstance(error, MemoryError) or type(error).__name__ == "OutOfMemoryError":
        return True
    return isinstance(error, RuntimeError | OSError) and bool(_FAILED_ALLOCATION.search(str(error)))


def serve(channel: int, lifeline: int, mark: str) -> None:
    _die_with_supervisor(lifeline, channel, mark)
    os.set_inheritable(channel, False)
    faulthandler.enable()
    connection = Connection(channel)

    def tell(kind: str, content: Any) -> None:
        connection.send((kind, content))

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            tell("note", record.getMessage())

    logging.getLogger("glide").addHandler(Forward())
    from experiments.running.tasks import ScratchError

    while True:
        task = connection.recv()
        try:
            tell("done", task(tell))
        except ScratchError as error:
            tell("fatal", str(error))
        except (Exception, SystemExit) as error:
            reason = traceback.format_exception_only(error)[-1].strip()[:500]
            status = "out_of_memory" if is_out_of_memory(error) else "error"
            tell("done", {"status": status, "reason": reason, "traceback": traceback.format_exc()})


if __name__ == "__main__":
    serve(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
