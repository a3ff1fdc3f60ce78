"""MLP-NOTEARS on a GPU: all networks at once, by products of dense matrices and L-BFGS.

Most weights rest at zero. So a solve alternates between one look at all weights, which finds those that would leave
zero, and many steps on the active ones alone. It ends only when the steps after a look find nothing to gain.
"""

from typing import NamedTuple

import torch
from torch import Tensor

from baselines.numerics.acyclic import Penalty, is_negligible
from baselines.numerics.cyclicity import cyclicity
from baselines.numerics.lbfgs import Smooth, minimise
from baselines.numerics.network import Settings

# Looks come often while more than this share of the weights is active, unless a unit has only this many.
_DENSE_SHARE, _ALWAYS_SPARSE = 0.25, 40
_STEPS_BETWEEN_LOOKS, _DENSE_STEPS_BETWEEN_LOOKS = 40, 3
_MOST_ENTERING = 6  # weights of a network that one look frees from zero, for each of its units


class DensePass(NamedTuple):
    value: Tensor
    gradient: Tensor
    curvature: Tensor


class DenseMlp:
    """Parameters are double precision; the products over rows, which are nearly all the work, are single.

    A network's output bias is not a parameter: its best value is the one that centres the errors.
    """

    def __init__(self, centred: Tensor, hidden: int, settings: Settings, seed: int) -> None:
        """With `max_weights`, a look keeps only that many of a network's first-layer weights, the most telling."""
        self.rows, self.size = centred.shape
        self.hidden, (lambda1, lambda2, self.max_weights) = hidden, settings
        # One row for each variable, and a last row of ones for the biases.
        self.data = torch.cat([centred.T, centred.new_ones(1, self.rows)]).float().contiguous()

        # Drawn on the CPU, so that a seed gives the same start on every device.
        count = self.size * hidden * (self.size + 2)
        draws = torch.rand((2, count), dtype=torch.float64, device="cpu", generator=torch.Generator().manual_seed(seed))
        self.start = (draws[0] - draws[1]).to(centred.device)
        inner, outer = self.layers(self.start)
        inner /= self.size**0.5
        outer /= hidden**0.5
        inner.diagonal(dim1=0, dim2=2).zero_()

        self.l1, self.l2 = torch.zeros_like(self.start), torch.full_like(self.start, lambda2)
        self.layers(self.l1)[0][:, :, :-1] = lambda1
        self.layers(self.l2)[0][:, :, -1] = 0

    def layers(self, parameters: Tensor) -> tuple[Tensor, Tensor]:
        """Views of the first layer (variable, unit, input or bias) and of the second (variable, unit)."""
        inner, outer = parameters.split([self.size * self.hidden * (self.size + 1), self.size * self.hidden])
        return inner.view(self.size, self.hidden, -1), outer.view(self.size, self.hidden)

    def strengths(self, parameters: Tensor) -> Tensor:
        return self.layers(parameters)[0][:, :, :-1].square().sum(dim=1).T

    def descend(self, parameters: Tensor, penalty: Penalty, max_steps: int) -> Tensor:
        while max_steps > 0:
            look = self.dense_pass(parameters)
            active = self._choose_active(parameters, look)
            # The penalty makes a weight that closes a cycle stiffer than others by many powers of ten.
            h, walks_back = cyclicity(self.strengths(parameters))
            self.layers(look.curvature)[0][:, :, :-1] += 2 * penalty.slope(h) * walks_back.T[:, None]
            steps = min(max_steps, _STEPS_BETWEEN_LOOKS if self._is_sparse(active) else _DENSE_STEPS_BETWEEN_LOOKS)
            objective = self.objective_of(active, penalty)
            # The optimiser decides something at every turn, so it runs on the host, which then seldom waits for a GPU.
            start, l1, curvature = (vector[active].cpu() for vector in (parameters, self.l1, look.curvature))
            found = minimise(objective, start, l1, curvature, steps)
            parameters = torch.zeros_like(parameters).index_put_((active,), found.point.to(parameters.device))
            max_steps -= found.steps
            if is_negligible(found.gain / max(found.steps, 1), found.value):
                break
        return parameters

    def _choose_active(self, parameters: Tensor, look: DensePass) -> Tensor:
        """The places of the parameters that are not 0, and of the weights that would gain most by leaving it."""
        weights, slopes, curvatures, l1 = (
            self.layers(vector)[0][:, :, :-1].flatten(1)
            for vector in (parameters, look.gradient, look.curvature, self.l1)
        )
        gain = ((slopes.abs() - l1).clamp_(min=0).square() / curvatures).masked_fill_(weights != 0, 0.0)
        entering, staying = _largest(gain, _MOST_ENTERING * self.hidden), weights != 0
        if self.max_weights is not None:
            staying = _largest(weights.square() * curvatures, self.max_weights)
        is_active = torch.ones_like(parameters, dtype=torch.bool)
        self.layers(is_active)[0][:, :, :-1] = (entering | staying).view(self.size, self.hidden, -1)
        return is_active.nonzero()[:, 0]

    def _is_sparse(self, active: Tensor) -> bool:
        return len(active) < max(_DENSE_SHARE * len(self.start), _ALWAYS_SPARSE * self.size * self.hidden)

    def objective_of(self, active: Tensor, penalty: Penalty) -> Smooth:
        """All but the L1 term, as a function on the host of the parameters at these places. The others are 0."""
        in_edge = self.l1[active].nonzero()[:, 0]
        causes, effects = active[in_edge] % (self.size + 1), active[in_edge] // (self.hidden * (self.size + 1))

        def objective(values: Tensor) -> tuple[float, Tensor]:
            values = values.to(active.device)
            weights, strengths = values[in_edge], values.new_zeros((self.size, self.size))
            strengths.view(-1).index_add_(0, causes * self.size + effects, weights.square())
            h, walks_back = cyclicity(strengths)
            found = self.dense_pass(torch.zeros_like(self.start).index_put_((active,), values))
            value, gradient = found.value, found.gradient[active]
            gradient[in_edge] += 2 * penalty.slope(h) * walks_back[causes, effects] * weights
            on_host = torch.cat([gradient, (value + penalty.value(h))[None]]).cpu()
            return on_host.numpy()[-1].item(), on_host[:-1]

        return objective

    def dense_pass(self, parameters: Tensor) -> DensePass:
        """The curvature is Gauss-Newton's diagonal, taking a unit's slope to be independent of its input's size."""
        gradient, curvature = torch.zeros_like(parameters), torch.zeros_like(parameters)
        (inner_gradient, outer_gradient), (inner_curvature, outer_curvature) = map(self.layers, (gradient, curvature))
        inner, outer = (layer.float() for layer in self.layers(parameters))
        hidden = (inner @ self.data).sigmoid_()
        error = (outer[:, None] @ hidden).sub_(self.data[:-1, None])
        error -= error.mean(dim=2, keepdim=True)
        squares = error.double().square().sum()
        outer_gradient[:] = (hidden @ error.mT)[:, :, 0] / self.rows
        outer_curvature[:] = hidden[:, :, :512].var(dim=2)
        slope = hidden.addcmul_(hidden, hidden, value=-1)
        sensitivity = outer.square() * slope[:, :, :512].square().mean(dim=2)
        inner_curvature[:] = sensitivity[:, :, None] * self.data.square().mean(dim=1)
        inner_gradient[:] = slope.mul_(error) @ self.data.T * outer[:, :, None] / self.rows
        self.layers(gradient)[0].diagonal(dim1=0, dim2=2).zero_()
        value = squares / (2 * self.rows) + self.l2 @ parameters.square() / 2
        return DensePass(value, gradient + self.l2 * parameters, curvature + self.l2.max())


def _largest(values: Tensor, count: int) -> Tensor:
    """Marks the `count` largest of each row, as far as they are above 0."""
    places = values.topk(min(count, values.shape[1]), dim=1, sorted=False).indices
    return torch.zeros_like(values, dtype=torch.bool).scatter_(1, places, True) & (values > 0)
