"""The objective of NOTEARS, from the covariance alone, and Newton-like steps on it.

Near the current weights, the penalty on cycles acts as a ridge of its own on each weight, and the objective falls apart
into a lasso for each variable. Each step solves those exactly and moves towards their solution. The points where it
comes to rest are those of the authors' L-BFGS-B, which needs thousands of steps where this needs tens.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from baselines.numerics.acyclic import Penalty, is_negligible
from baselines.numerics.cyclicity import cyclicity
from baselines.numerics.lasso import fit_lassos

_SHORTEST_STEP = 1e-12


class Point(NamedTuple):
    weights: Tensor  # row causes column
    value: float
    loss_gradient: Tensor
    ridges: Tensor  # the penalty's gradient is these times the weights


class LinearModel:
    def __init__(self, centred: Tensor, lambda1: float) -> None:
        self.covariance, self.lambda1 = centred.T @ centred / len(centred), lambda1
        self.start = torch.zeros_like(self.covariance)
        # Kept from step to step, since each set of lassos is much like the last. Row j has the weights into j.
        self._lassos = np.zeros(self.covariance.shape)

    def strengths(self, parameters: Tensor) -> Tensor:
        return parameters.square()

    def evaluate(self, weights: Tensor, penalty: Penalty) -> Point:
        h, walks_back = cyclicity(weights.square())
        gradient = self.covariance @ weights - self.covariance
        loss = float((weights * gradient).sum() - gradient.trace()) / 2
        value = loss + self.lambda1 * float(weights.abs().sum()) + float(penalty.value(h))
        return Point(weights, value, gradient, 2 * penalty.slope(h) * walks_back)

    def descend(self, parameters: Tensor, penalty: Penalty, max_steps: int) -> Tensor:
        here, covariance, length = self.evaluate(parameters, penalty), self.covariance.cpu().numpy(), 1.0
        for _ in range(max_steps):
            fit_lassos(covariance, here.ridges.T.contiguous().cpu().numpy(), self.lambda1, self._lassos)
            goal = torch.as_tensor(self._lassos.T.copy(), device=parameters.device)
            slope = here.loss_gradient + here.ridges * here.weights
            expected = float((slope * (goal - here.weights) + self.lambda1 * (goal.abs() - here.weights.abs())).sum())
            if is_negligible(-expected, here.value):
                break
            length = min(1.0, 2 * length)
            while True:
                weights = torch.lerp(here.weights, goal, length)
                # Steps that stop short would otherwise leave ever smaller weights behind, and never a zero.
                trial = self.evaluate(weights.masked_fill_((goal == 0) & (weights.abs() < 1e-12), 0.0), penalty)
                if trial.value <= here.value + 0.2 * length * expected:
                    break
                length /= 2
                if length < _SHORTEST_STEP:
                    return here.weights
            here = trial
        return here.weights
