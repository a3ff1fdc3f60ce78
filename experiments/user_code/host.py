"""The process in which a user's function lives. That of a method holds no other method and no true graph.

It imports the function once, and each call runs in a fork of it. So every call starts from the state after the import,
whatever the calls before it did.
"""

import faulthandler
import gc
import inspect
import logging
import os
import sys
from contextlib import suppress
from importlib import import_module
from importlib.machinery import PathFinder
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

import psutil

from baselines.adapters.function import load_function, seed_global_generators
from experiments.user_code.calls import CALLS, fix_entropy
from experiments.user_code.endings import end_like, failure_of, peak_bytes
from experiments.user_code.tracing import LOG_VARIABLE

FIT_IS_DONE = 79  # an exit code that tells the end of a fit from a function's own `os._exit(0)`
_HARNESS = ("baselines", "conf", "datagen", "experiments")


def serve(connection: Connection) -> None:
    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            connection.send(("note", record.getMessage()))

    faulthandler.enable()
    logging.getLogger("glide").addHandler(Forward())
    group, target, requires, os.environ[LOG_VARIABLE] = connection.recv()
    threads = psutil.Process().num_threads()
    try:
        _give_way_to_neighbours(target)
        seed_global_generators(0)
        if group == "dataset":
            fix_entropy()
        for module in requires:
            import_module(module)
        parameters = inspect.signature(load_function(target)).parameters.values()
    except (Exception, SystemExit) as error:
        connection.send(("failed", failure_of(error)))
        return
    # The threads of a JVM, of CUDA or of OpenMP do not survive a fork, and neither do Apple's libraries.
    can_fork = sys.platform == "linux" and psutil.Process().num_threads() <= threads
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    connection.send(("loaded", ([parameter.name for parameter in parameters], takes_any, can_fork)))
    _flush()
    gc.freeze()
    while True:
        os.environ[LOG_VARIABLE] = connection.recv()
        if not can_fork or (child := os.fork()) == 0:
            _call(connection, group, target)
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != FIT_IS_DONE:
            end_like(code)


def _give_way_to_neighbours(target: str) -> None:
    """A research project may well have a `baselines` or an `experiments` of its own."""
    place = target.rpartition(":")[0]
    for name in _HARNESS if place.endswith(".py") else ():
        if (spec := PathFinder.find_spec(name, [str(Path(place).parent)])) and spec.origin:
            for loaded in [module for module in sys.modules if module.partition(".")[0] == name]:
                del sys.modules[loaded]


def _call(connection: Connection, group: str, target: str) -> NoReturn:
    connection.send(("process", os.getpid()))
    arguments = connection.recv()
    try:
        answer: object = "fitted", (CALLS[group](target, *arguments), peak_bytes())
    except (Exception, SystemExit) as error:
        answer = "failed", failure_of(error)
    _flush()
    os.environ.pop(LOG_VARIABLE, None)  # what is read from here on is not the function's doing
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            # A tracker ends by itself, once it has freed the shared memory of the others.
            if "resource_tracker" not in " ".join(child.cmdline()):
                child.kill()
    connection.send(answer)
    os._exit(FIT_IS_DONE)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(Exception):  # the function may have closed or replaced it
            stream.flush()


if __name__ == "__main__":
    os.set_inheritable(int(sys.argv[1]), False)
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):
        serve(Connection(int(sys.argv.pop(1))))
    _flush()
    os._exit(0)  # without waiting for the function's threads
