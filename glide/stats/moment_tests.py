"""Tests of conditional independence by partial correlation, between the features of columns."""

from typing import NamedTuple

import numpy as np

from glide.runtime.compiling import inner_kernel, lean_kernel
from glide.stats.cholesky import COLLINEAR, extend_cholesky
from glide.stats.moments import Moments

_ROWS_FOR_A_FEATURE = 10


class MomentTests(NamedTuple):
    moments: Moments

    def columns(self) -> int:
        return len(self.moments.plain)

    @inner_kernel
    def can_condition(self, x: int, given: np.ndarray) -> bool:
        features = 0
        for z in given:
            features += self.moments.first[z + 1] - self.moments.first[z]
        return _ROWS_FOR_A_FEATURE * features <= self.moments.rows

    @inner_kernel
    def fill_statistics(
        self, x: int, others: np.ndarray, given: np.ndarray, statistic: np.ndarray, degrees: np.ndarray
    ) -> None:
        """Wilks' test, with Bartlett's factor, between two columns given the features of the rest.

        With hinges there are two tests, each column's value against all features of the other, and the larger counts.
        Hinge against hinge would mostly detect that splines do not remove the conditioning columns exactly.
        """
        gram, first, plain, all_rows = self.moments
        widest = 0
        for y in others:
            widest = max(widest, first[y + 1] - first[y])
        room = widest + first[x + 1] - first[x]
        for z in given:
            room += first[z + 1] - first[z]
        factor, chosen = np.empty((room, room)), np.empty(room, dtype=np.int64)
        rest = np.empty((widest, widest))
        size = 0
        for z in given:
            for feature in range(first[z], first[z + 1]):
                size += extend_cholesky(gram, factor, chosen, size, feature) > COLLINEAR
        conditioned, x_end = size, first[x] + plain[x]
        for x_has_hinges in (False, True):
            if x_has_hinges and x_end == first[x + 1]:
                break
            for feature in range(x_end, first[x + 1]) if x_has_hinges else range(first[x], x_end):
                size += extend_cholesky(gram, factor, chosen, size, feature) > COLLINEAR
            for i in range(len(others)):
                y = others[i]
                y_end = first[y] + plain[y] if x_has_hinges else first[y + 1]
                ratio, width = _wilks_ratio(gram, factor, chosen, conditioned, size, first[y], y_end, rest)
                rows = all_rows - 1 - conditioned - (size - conditioned + width + 1) / 2
                statistic[i] = max(statistic[i], -max(rows, 0.0) * np.log(ratio))
                degrees[i] = max(degrees[i], width * (size - conditioned))


@lean_kernel
def _wilks_ratio(
    gram: np.ndarray,
    factor: np.ndarray,
    chosen: np.ndarray,
    conditioned: int,
    size: int,
    low: int,
    high: int,
    rest: np.ndarray,
) -> tuple[float, int]:
    """The generalised variance of features `low:high` given all `size` chosen, over that given the first few."""
    ratio, width = 1.0, 0
    for feature in range(low, high):
        row = size + width
        with_x = extend_cholesky(gram, factor, chosen, row, feature)
        # `rest` is the Cholesky factor of the same features without x, from the same triangular solve.
        without_x = 0.0
        for j in range(width + 1):
            value = gram[chosen[size + j], feature]
            for k in range(conditioned):
                value -= factor[row, k] * factor[size + j, k]
            for k in range(j):
                value -= rest[width, k] * rest[j, k]
            if j < width:
                rest[width, j] = value * rest[j, j]
            without_x = value
        if without_x > COLLINEAR:
            rest[width, width] = 1 / np.sqrt(without_x)
            ratio *= min(with_x / without_x, 1.0)
            width += 1
    return max(ratio, 1e-300), width
