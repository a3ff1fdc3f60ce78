"""Sizes past which a table is refused before any work."""

from pathlib import Path

import psutil

from glide.errors import InputError

MOST_COLUMNS = 20_000


def machine_memory() -> int:
    """The bytes that this process may use: the machine's, or its control group's if that is less."""
    limits = [psutil.virtual_memory().total]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(limits)


def check_size(rows: int, columns: int, features: int | None = None, bytes_per_cell: int = 10) -> None:
    """`features` is the side of the Gram matrix, once it is known."""
    if columns > MOST_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns, over the limit of {MOST_COLUMNS:,}. "
            "Select fewer, or transpose it if its rows are the variables."
        )
    features = features or columns
    needed = bytes_per_cell * rows * columns + 8 * rows * features + 8 * features**2 + 5 * columns**2
    if needed > machine_memory():
        raise InputError(
            f"{rows:,} rows of {columns:,} columns need about {needed / 1e9:.0f} GB of memory, and this machine has "
            f"{machine_memory() / 1e9:.0f} GB. Use fewer rows or columns."
        )
