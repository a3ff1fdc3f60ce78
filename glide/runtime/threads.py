"""Threads over kernels. Work is cut the same way for any number of threads, so results do not depend on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

import joblib
import numpy as np
from threadpoolctl import ThreadpoolController

from glide.runtime.control_groups import core_limit

Item = TypeVar("Item")
Result = TypeVar("Result")


class Threads:
    def __init__(self, pool: ThreadPoolExecutor | None = None) -> None:
        self._pool, self._done, self._tasks = pool, 0, 0
        self.stop = np.zeros(1, dtype=np.bool_)  # an array, so that running kernels see it change
        self.are_several = pool is not None

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        items = list(items)
        self._done, self._tasks = 0, len(items)

        def run(item: Item) -> Result:
            if self.stop[0]:
                raise CancelledError
            result = function(item)
            self._done += 1
            return result

        return list(self._pool.map(run, items) if self._pool else map(run, items))

    def share_done(self) -> float:
        """Of the latest `map`."""
        return min(self._done / max(self._tasks, 1), 1)

    def over_ranges(self, function: Callable[[int, int], Result], size: int) -> list[Result]:
        """Call `function(start, stop)` on consecutive pieces of `range(size)`."""
        step = max(4, size // 128)
        return self.map(lambda start: function(start, min(start + step, size)), range(0, size, step))

    def map_in_batches(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """As `map`, for items too quick to be worth a task each."""
        batches = self.over_ranges(lambda start, stop: [function(item) for item in items[start:stop]], len(items))
        return [result for batch in batches for result in batch]


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


def machine_cores() -> int:
    """The least of the CPU affinity and the control groups' quotas."""
    return int(min(joblib.cpu_count(), core_limit()))


def count_of(n_jobs: int | None) -> int:
    """As in scikit-learn, -1 is all cores and None is one."""
    return 1 if n_jobs is None else max(1, machine_cores() + 1 + n_jobs) if n_jobs < 0 else n_jobs


@contextmanager
def threads_for(n_jobs: int | None) -> Iterator[Threads]:
    """BLAS is held to one thread, since ours call it side by side."""
    count = count_of(n_jobs)
    pool = ThreadPoolExecutor(count) if count > 1 else None
    try:
        with _blas().limit(limits=1, user_api="blas"):
            yield Threads(pool)
    finally:
        if pool:
            pool.shutdown(wait=False, cancel_futures=True)
