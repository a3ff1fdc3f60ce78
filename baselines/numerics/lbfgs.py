"""L-BFGS for a smooth function plus an L1 term (orthant-wise; Andrew and Gao 2007).

NOTEARS splits each weight in two and calls scipy's L-BFGS-B. That solves the same problem, but with twice the
variables, on the CPU only, and with most of the time inside the optimiser. The stopping rules here are scipy's.
"""

from collections.abc import Callable

import numpy as np
import torch
from scipy.linalg import solve_triangular
from torch import Tensor

MEMORY = 10
MOST_STEPS = 15_000
RELATIVE_GAIN = 2.2e-9
SMALL_GRADIENT = 1e-5
_MOST_BACKTRACKS = 40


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
        products = (basis @ basis.T).cpu().numpy()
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
        direction[free] = -(torch.as_tensor(weights, device=gradient.device) @ basis)
        return direction


def minimise(smooth: Callable[[Tensor], tuple[float, Tensor]], start: Tensor, l1: Tensor) -> Tensor:
    def evaluate(point: Tensor) -> tuple[float, Tensor]:
        value, gradient = smooth(point)
        return value + float(l1 @ point.abs()), gradient

    x, penalised, curvature = start, l1 > 0, _Curvature(start)
    value, gradient = evaluate(x)
    for _ in range(MOST_STEPS):
        at_zero = x == 0
        slope = gradient + torch.where(at_zero, -gradient.clamp(-l1, l1), l1 * x.sign())
        if float(slope.abs().max()) <= SMALL_GRADIENT:
            break
        orthant = torch.where(at_zero, -slope, x).sign() * penalised
        direction = curvature.direction(slope, (~at_zero | (slope != 0)).nonzero()[:, 0])
        is_newton = direction is not None
        if direction is None:
            direction = -slope / slope.norm()
        length = 1.0
        for _ in range(_MOST_BACKTRACKS):
            trial = torch.add(x, direction, alpha=length)
            trial.masked_fill_(trial * orthant < 0, 0.0)
            expected = float(slope @ (trial - x))
            if expected < 0:
                trial_value, trial_gradient = evaluate(trial)
                if trial_value <= value + 1e-4 * expected:
                    break
                # To the minimum of the parabola through what is known, within reason.
                excess = trial_value - value - expected
                length *= min(0.5, max(0.1, -expected / (2 * excess))) if np.isfinite(excess) else 0.1
            else:
                length /= 2
        else:
            if not is_newton:
                break
            curvature.order.clear()
            continue
        curvature.add(trial - x, trial_gradient - gradient)
        converged = value - trial_value <= RELATIVE_GAIN * max(abs(value), 1)
        x, value, gradient = trial, trial_value, trial_gradient
        if converged:
            break
    return x
