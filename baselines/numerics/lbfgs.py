"""L-BFGS for a smooth function plus an L1 term (orthant-wise; Andrew and Gao 2007).

NOTEARS splits each weight in two and calls scipy's L-BFGS-B. That solves the same problem, but with twice the
variables and with most of the time inside the optimiser.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from scipy.linalg import solve_triangular
from torch import Tensor

from baselines.numerics.acyclic import is_negligible

MEMORY = 10
SMALL_GRADIENT = 1e-5
_MOST_BACKTRACKS = 40

Smooth = Callable[[Tensor], tuple[float, Tensor]]  # a value and its gradient


class Descent(NamedTuple):
    point: Tensor
    value: float
    gain: float  # how far the value fell
    steps: int


class _Curvature:
    """The last steps and changes of gradient."""

    def __init__(self, like: Tensor) -> None:
        self.pairs = like.new_zeros((2, MEMORY, len(like)))
        self.order: list[int] = []

    def add(self, step: Tensor, change: Tensor) -> None:
        slot = self.order.pop(0) if len(self.order) == MEMORY else len(self.order)
        self.pairs[0, slot], self.pairs[1, slot] = step, change
        self.order.append(slot)

    def direction(self, gradient: Tensor, free: Tensor) -> Tensor | None:
        """The quasi-Newton step in the `free` parameters, in compact form; None without usable curvature.

        Most weights rest at zero, and their changes of gradient would only distort the step of the others.
        """
        basis = torch.cat([self.pairs.flatten(0, 1)[:, free], gradient[None, free]])
        products = (basis @ basis.T).numpy()
        usable = [i for i in self.order if products[i, MEMORY + i] > 1e-10 * products[MEMORY + i, MEMORY + i] > 0]
        if not usable:
            return None
        s, y = np.array(usable), np.array(usable) + MEMORY
        upper, yy = np.triu(products[np.ix_(s, y)]), products[np.ix_(y, y)]
        scale = upper[-1, -1] / yy[-1, -1]
        first = solve_triangular(upper, products[s, -1], check_finite=False)
        right = np.diag(upper) * first + scale * (yy @ first - products[y, -1])
        weights = np.zeros(len(products))
        weights[s] = solve_triangular(upper, right, trans="T", check_finite=False)
        weights[y], weights[-1] = -scale * first, scale
        direction = torch.zeros_like(gradient)
        direction[free] = -(torch.from_numpy(weights) @ basis)
        return direction


def minimise(smooth: Smooth, start: Tensor, l1: Tensor, second_derivatives: Tensor, max_steps: int) -> Descent:
    """Each parameter is scaled to an estimated second derivative of 1, which changes the path and not the goal."""
    scale = second_derivatives.rsqrt()
    x, l1, penalised, curvature = start / scale, l1 * scale, l1 > 0, _Curvature(start)

    def evaluate(point: Tensor) -> tuple[float, Tensor]:
        value, gradient = smooth(point * scale)
        return value + float(l1 @ point.abs()), gradient * scale

    value, gradient = evaluate(x)
    first_value, steps = value, 0
    while steps < max_steps:
        at_zero = x == 0
        slope = gradient + torch.where(at_zero, -gradient.clamp(-l1, l1), l1 * x.sign())
        if float(slope.abs().max()) <= SMALL_GRADIENT:
            break
        steps += 1
        orthant = torch.where(at_zero, -slope, x).sign() * penalised
        direction = curvature.direction(slope, (~at_zero | (slope != 0)).nonzero()[:, 0])
        steepest = -slope / max(float(slope.norm()), 1)
        trial = _line_search(evaluate, x, value, slope, steepest if direction is None else direction, orthant)
        if trial is None and direction is None:
            break
        if trial is None:
            curvature.order.clear()
            continue
        point, new_value, new_gradient = trial
        curvature.add(point - x, new_gradient - gradient)
        gain, x, value, gradient = value - new_value, point, new_value, new_gradient
        if is_negligible(gain, value):
            break
    return Descent(x * scale, value, first_value - value, steps)


def _line_search(
    evaluate: Smooth, x: Tensor, value: float, slope: Tensor, direction: Tensor, orthant: Tensor
) -> tuple[Tensor, float, Tensor] | None:
    """A point along `direction` that is clearly lower, with its value and gradient. No weight crosses zero."""
    length = 1.0
    for _ in range(_MOST_BACKTRACKS):
        trial = torch.add(x, direction, alpha=length)
        trial.masked_fill_(trial * orthant < 0, 0.0)
        expected = float(slope @ (trial - x))
        if expected >= 0:
            length /= 2
            continue
        trial_value, trial_gradient = evaluate(trial)
        if trial_value <= value + 1e-4 * expected:
            return trial, trial_value, trial_gradient
        if is_negligible(-expected, value):
            return None
        # To the minimum of the parabola through what is known, within reason.
        excess = trial_value - value - expected
        length *= min(0.5, max(0.1, -expected / (2 * excess))) if np.isfinite(excess) else 0.1
    return None
