"""A worker process: does one task after another, so that imports and kernels are loaded once."""

import faulthandler
import logging
import os
import signal
import sys
from multiprocessing.connection import Connection
from typing import Any

from baselines.adapters.descendants import kill_marked
from experiments.user_code.endings import end_like, failure_of


def _die_with_supervisor(lifeline: int, channel: int, mark: str) -> None:
    """A child process waits for the supervisor's end of a pipe to close, even by kill -9, then kills the group.

    A thread could not: native code may hold the interpreter for hours.
    """
    if os.fork() == 0:
        os.close(channel)
        os.read(lifeline, 1)
        kill_marked({mark: "1"})
        os.killpg(0, signal.SIGKILL)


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
    logging.getLogger("glide.set_aside").setLevel(logging.INFO)
    from experiments.running.workers.tasks import EditedCodeError, ScratchError
    from experiments.store.record import Outcome
    from experiments.user_code.hosting import FunctionFailedError, HostEndedError

    while True:
        task = connection.recv()
        try:
            tell("done", task(tell))
        except ScratchError as error:
            tell("fatal", str(error))
        except EditedCodeError as error:
            tell("edited", str(error))
        except HostEndedError as error:
            end_like(error.code)
        except FunctionFailedError as error:
            tell("done", Outcome(**error.failure))
        except (Exception, SystemExit) as error:
            tell("done", Outcome(**failure_of(error)))


if __name__ == "__main__":
    serve(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
