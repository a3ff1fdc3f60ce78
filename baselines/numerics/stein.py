"""Stein estimators of the score function and its Jacobian, without the rows × rows × columns array of differences."""

from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor


class Stein:
    """For centred `x` whose squared distances between rows are `squared`. One Cholesky factor serves all solves.

    The kernel's width is `bandwidth` times the median distance, and `eta` is its ridge.
    """

    def __init__(self, x: Tensor, squared: Tensor, eta: float, bandwidth: float = 1.0) -> None:
        self.x = x
        self.s2 = bandwidth**2 * squared.flatten().median().clamp(min=1e-12)
        self.kernel = (squared / (-2 * self.s2)).exp_().div_(self.s2.sqrt())
        self.row_sums = self.kernel.sum(dim=1, keepdim=True)
        ridged = self.kernel.clone()
        ridged.diagonal().add_(eta)
        self.factor = torch.linalg.cholesky(ridged)
        self.smoothed = self.kernel @ x
        self.score = self._solve((self.smoothed - self.row_sums * x) / self.s2)

    def _solve(self, right: Tensor) -> Tensor:
        half = torch.linalg.solve_triangular(self.factor, right, upper=False)
        return torch.linalg.solve_triangular(self.factor.mT, half, upper=True)

    def hessian_diagonal(self) -> Tensor:
        x, sums = self.x, self.row_sums
        second = (sums * x * x - 2 * x * self.smoothed + self.kernel @ (x * x)) / self.s2**2 - sums / self.s2
        return self._solve(second) - self.score**2

    def hessian_row(self, column: int) -> Tensor:
        x, chosen, sums = self.x, self.x[:, column, None], self.row_sums
        second = (
            sums * chosen * x - chosen * self.smoothed - self.smoothed[:, column, None] * x + self.kernel @ (chosen * x)
        )
        second /= self.s2**2
        second[:, column] -= sums[:, 0] / self.s2
        return self._solve(second) - self.score[:, column, None] * self.score


def squared_distances(x: Tensor) -> Tensor:
    norms = (x * x).sum(dim=1)
    return torch.addmm(norms[:, None] + norms, x, x.T, alpha=-2).clamp_(min=0)


def peel_leaves(
    sample: np.ndarray, eta: float, device: str, with_rows: bool, bandwidth: float = 1.0
) -> Iterator[tuple[int, list[int], np.ndarray]]:
    """From the last of the causal order back: a leaf, the columns before it, and its Hessian row against those."""
    x = torch.as_tensor(sample - sample.mean(axis=0), device=device)
    remaining = list(range(x.shape[1]))
    while len(remaining) > 1:
        stein = Stein(x, squared_distances(x), eta, bandwidth)
        place = int(stein.hessian_diagonal().var(dim=0).argmin())
        others = [i for i in range(len(remaining)) if i != place]
        row = stein.hessian_row(place)[:, others].cpu().numpy() if with_rows else np.empty(0)
        leaf = remaining.pop(place)
        yield leaf, list(remaining), row
        x = x[:, others]
