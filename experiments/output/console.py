"""Notes and progress, on standard error."""

import logging
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_ERASE_LINE = "\x1b[K"
_SECONDS_BETWEEN_LINES = 10
_MOST_WARNINGS = 10  # on the terminal; a page has all


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def progress_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    return Progress(*columns, console=Console(stderr=True), redirect_stdout=False)


@contextmanager
def showing_progress(log: logging.Logger) -> Iterator[None]:
    """Shows the log's messages: on a terminal in one line that is rewritten, and elsewhere now and then."""
    handler, level = _ProgressLine(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        handler.clear()


class _ProgressLine(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._last_shown = -math.inf

    def emit(self, record: logging.LogRecord) -> None:
        if sys.stderr.isatty():
            print(f"{_ERASE_LINE}{record.getMessage()}", end="\r", file=sys.stderr, flush=True)
        elif record.created - self._last_shown > _SECONDS_BETWEEN_LINES:
            self._last_shown = record.created
            note(record.getMessage())

    def clear(self) -> None:
        if sys.stderr.isatty():
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)


def show_warnings(warnings: Sequence[str]) -> None:
    for text in warnings[:_MOST_WARNINGS]:
        note(text)
    if len(warnings) > _MOST_WARNINGS:
        note(f"There are {len(warnings) - _MOST_WARNINGS} more such warnings.")
