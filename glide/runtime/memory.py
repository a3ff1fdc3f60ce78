"""Sizes past which a table is refused before any work."""

import resource

import psutil

from glide.errors import InputError
from glide.runtime.control_groups import memory_limit

MOST_COLUMNS = 20_000
_ADDRESSES_OF_LIBRARIES = 1_400_000_000


class TooLargeForMemory(InputError):
    pass


def machine_memory() -> int:
    """The bytes that this process may use: the machine's, or its control group's if that is less."""
    return int(min(psutil.virtual_memory().total, memory_limit()))


def _memory_for_tables() -> int:
    """Under `ulimit -v`, what the libraries leave of that."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return machine_memory() if limit < 0 else min(machine_memory(), max(limit - _ADDRESSES_OF_LIBRARIES, limit // 20))


def largest_file() -> int:
    """The bytes of a file that is read whole, as bytes and then as text."""
    return _memory_for_tables() // 4


def check_size(rows: int, columns: int, features: int | None = None, bytes_per_cell: int = 10) -> None:
    """`features` is the side of the Gram matrix, once it is known."""
    if columns > MOST_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns, over the limit of {MOST_COLUMNS:,}. "
            "Select fewer, or use --transpose if its rows are the variables."
        )
    features = features or columns
    needed = bytes_per_cell * rows * columns + 8 * rows * features + 8 * features**2 + 5 * columns**2
    if needed > _memory_for_tables():
        raise TooLargeForMemory(
            f"{rows:,} rows of {columns:,} columns need about {needed / 1e9:.1f} GB of memory, and this process may "
            f"use {_memory_for_tables() / 1e9:.1f} GB. Use fewer rows or columns."
        )
