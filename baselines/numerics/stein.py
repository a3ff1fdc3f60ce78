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
        self.x, self.eta = x, eta
        self.s2 = bandwidth**2 * max(_median(squared), 1e-12)
        ridged = torch.mul(squared, -0.5 / self.s2).exp_().div_(self.s2**0.5)
        self.row_sums, self.smoothed = ridged.sum(dim=1, keepdim=True), ridged @ x
        ridged.diagonal().add_(eta)
        self.factor = torch.linalg.cholesky(ridged.mT)  # the matrix is symmetric, and LAPACK wants it by columns
        self.score = self._solve((self.smoothed - self.row_sums * x) / self.s2)

    def _solve(self, right: Tensor) -> Tensor:
        half = torch.linalg.solve_triangular(self.factor, right, upper=False)
        return torch.linalg.solve_triangular(self.factor.mT, half, upper=True)

    def _solve_with_kernel(self, right: Tensor, smoothed: Tensor) -> Tensor:
        """The solution for `right` + K `smoothed`, which needs no product with K, since K = (K + ηI) - ηI."""
        return self._solve(right - self.eta * smoothed) + smoothed

    def hessian_diagonal(self) -> Tensor:
        x, sums, squares = self.x, self.row_sums, self.x * self.x / self.s2**2
        second = sums * (squares - 1 / self.s2) - 2 / self.s2**2 * x * self.smoothed
        return self._solve_with_kernel(second, squares) - self.score**2

    def hessian_row(self, column: int) -> Tensor:
        x, chosen, sums = self.x, self.x[:, column, None] / self.s2**2, self.row_sums
        second = (sums * chosen - self.smoothed[:, column, None] / self.s2**2) * x - chosen * self.smoothed
        second[:, column] -= sums[:, 0] / self.s2
        return self._solve_with_kernel(second, chosen * x) - self.score[:, column, None] * self.score


def _median(values: Tensor) -> float:
    """The lower one. On a CPU, numpy selects it four times as fast as torch."""
    middle = (values.numel() - 1) // 2
    return float(np.partition(values.numpy().ravel(), middle)[middle] if values.is_cpu else values.median())


def squared_distances(x: Tensor) -> Tensor:
    norms = (x * x).sum(dim=1)
    return (norms[:, None] + norms).addmm_(x, x.T, alpha=-2).clamp_(min=0)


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
