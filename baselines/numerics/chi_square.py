"""andrey's chi-square test for PC and FCI, with its tables counted by the kernels that GLIDE uses.

The statistic and its degrees of freedom are the same. Counting was nearly all of PC's time on long tables.
"""

from collections.abc import Iterable

import numpy as np
from andrey.core.ci import ChiSquare, register_indep_test
from scipy.special import chdtrc

from glide.runtime.compiling import kernel
from glide.runtime.threads import Threads
from glide.stats import independence  # noqa: F401  (it lets kernels call the methods of a test)
from glide.stats.count_tests import CountTests
from glide.stats.counts import pack

NAME, MOST_CATEGORIES = "chisq_by_popcount", 255


class PackedChiSquare(ChiSquare):
    """It keeps the library's tests of all pairs, which are one product of matrices."""

    def __init__(self, data: np.ndarray) -> None:
        super().__init__(data)
        codes = np.array([np.unique(column, return_inverse=True)[1] for column in data.T], dtype=np.uint8)
        self._tests = CountTests(pack(codes, codes.max(axis=1).astype(np.int64) + 1, Threads()), False)
        self(0, 1)  # a rehearsal thus loads the kernel, even if its table needs no conditional test

    def __call__(self, x: int, y: int, condition_set: Iterable[int] = ()) -> float:
        return self.batched_call(x, y, [condition_set])[0]

    def first_order_pvalues(self, x: int, y: int, zs: Iterable[int]) -> np.ndarray:
        return np.array(self.batched_call(x, y, ([z] for z in zs)))

    def batched_call(self, x: int, y: int, condition_sets: Iterable[Iterable[int]]) -> list[float]:
        sets = [sorted(set(given)) for given in condition_sets]
        members, ends = np.fromiter((z for given in sets for z in given), np.int64), np.cumsum([0, *map(len, sets)])
        statistics, degrees = _statistics(self._tests, int(min(x, y)), int(max(x, y)), members, ends)
        return np.where(degrees > 0, chdtrc(degrees, statistics), 1.0).tolist()


@kernel
def _statistics(
    tests: CountTests, x: int, y: int, members: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    statistics, degrees, other = np.empty(len(ends) - 1), np.empty(len(ends) - 1), np.full(1, y)
    for i in range(len(ends) - 1):
        tests.fill_statistics(x, other, members[ends[i] : ends[i + 1]], statistics[i : i + 1], degrees[i : i + 1])
    return statistics, degrees


register_indep_test(NAME, PackedChiSquare)
