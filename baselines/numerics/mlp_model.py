"""The objective of MLP-NOTEARS: one small network for each variable, with its gradient written out."""

import torch
from torch import Tensor

from baselines.numerics.acyclic import cycle_penalty

_CPU_BLOCK_CELLS = 1 << 19  # hidden activations at a time, so that they stay in the cache


class MlpModel:
    """Parameters are double precision; the products over rows, which are nearly all the work, are single."""

    def __init__(self, centred: Tensor, hidden: int, lambda1: float, lambda2: float, seed: int) -> None:
        rows, self.size = centred.shape
        self.hidden, self.lambda2 = hidden, lambda2
        # One row for each variable, and a last row of ones for the biases.
        inputs = torch.cat([centred.T, centred.new_ones(1, rows)]).float()
        block = rows if inputs.is_cuda else max(128, _CPU_BLOCK_CELLS // (self.size * hidden))
        self.blocks = [part.contiguous() for part in inputs.split(block, dim=1)]
        self.rows = rows

        # Drawn on the CPU, so that a seed gives the same start on every device.
        count = self.size * (hidden * (self.size + 2) + 1)
        draws = torch.rand((2, count), dtype=torch.float64, device="cpu", generator=torch.Generator().manual_seed(seed))
        self.start = (draws[0] - draws[1]).to(centred.device)
        inner, outer, bias = self._parts(self.start)
        inner /= self.size**0.5
        outer /= hidden**0.5
        bias.zero_()
        inner.diagonal(dim1=0, dim2=2).zero_()
        self.l1 = torch.zeros_like(self.start)
        self._parts(self.l1)[0][:, :, :-1] = lambda1

    def _parts(self, parameters: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Views: first layer (variable, unit, input and bias), second layer (variable, unit), output bias."""
        units = self.size * self.hidden
        inner, outer, bias = parameters.split([units * (self.size + 1), units, self.size])
        return inner.view(self.size, self.hidden, -1), outer.view(self.size, self.hidden), bias

    def strengths(self, parameters: Tensor) -> Tensor:
        return self._parts(parameters)[0][:, :, :-1].square().sum(dim=1).T

    def objective(self, parameters: Tensor, alpha: float, rho: float) -> tuple[float, Tensor]:
        inner, outer, bias = self._parts(parameters)
        gradient = torch.zeros_like(parameters)
        inner_gradient, outer_gradient, bias_gradient = self._parts(gradient)
        first, second, offset = inner.flatten(0, 1).float(), outer[:, None].float(), bias[:, None, None].float()
        first_gradient, squares = torch.zeros_like(first), parameters.new_zeros(())
        for block in self.blocks:
            hidden = (first @ block).sigmoid_().view(self.size, self.hidden, -1)
            error = torch.baddbmm(offset - block[:-1, None], second, hidden)
            squares += error.double().square().sum()
            bias_gradient += error.sum(dim=(1, 2))
            outer_gradient += torch.bmm(hidden, error.mT)[:, :, 0]
            slope = hidden.addcmul_(hidden, hidden, value=-1).mul_(error)
            first_gradient.addmm_(slope.flatten(0, 1), block.T)
        inner_gradient += first_gradient.view_as(inner) * outer[:, :, None]
        gradient /= self.rows

        strengths = self.strengths(parameters)
        penalty, penalty_gradient = cycle_penalty(strengths, alpha, rho)
        inner_gradient[:, :, :-1] += (self.lambda2 + 2 * penalty_gradient.T[:, None]) * inner[:, :, :-1]
        inner_gradient.diagonal(dim1=0, dim2=2).zero_()
        outer_gradient += self.lambda2 * outer
        value = squares / (2 * self.rows) + self.lambda2 / 2 * (strengths.sum() + outer.square().sum()) + penalty
        return float(value), gradient
