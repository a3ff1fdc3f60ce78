"""What every view does around its figures: the common style, their files, and not drawing the same runs twice."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from experiments.config.vocabulary import adopted
from experiments.output.remembering import remembered
from experiments.store.record import Record

T = TypeVar("T")


def drawn_once(records: Iterable[Record], settings: object, draw: Callable[[], T]) -> T:
    """What `draw` returns in our style. It may depend on nothing but the records, the `settings` and the labels."""
    import matplotlib

    from experiments.render.style import RC

    def in_style() -> T:
        with matplotlib.rc_context(RC):
            return draw()

    users_style = matplotlib.matplotlib_fname()
    return remembered([list(records), settings, adopted(), Path(users_style).read_bytes()], in_style)
