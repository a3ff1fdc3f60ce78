"""The augmented Lagrangian that both forms of NOTEARS share: loss + L1 + αh + ρh²/2, with ρ rising until h is 0."""

from typing import NamedTuple, Protocol

import numpy as np
import torch
from torch import Tensor

from baselines.numerics.cyclicity import cyclicity

MOST_ROUNDS = 100
ACYCLIC_ENOUGH = 1e-8
LARGEST_RHO = 1e16
# A solve ends when a step gains less than this share of the objective. scipy's 2e-9 triples the steps for the same SHD.
RELATIVE_GAIN = 1e-6


class Penalty(NamedTuple):
    alpha: float
    rho: float

    def value(self, h: Tensor) -> Tensor:
        return self.alpha * h + self.rho * h * h / 2

    def slope(self, h: Tensor) -> Tensor:
        return self.alpha + self.rho * h


class Model(Protocol):
    start: Tensor

    def strengths(self, parameters: Tensor) -> Tensor:
        """The sum of the squared weights of each edge; row causes column."""

    def descend(self, parameters: Tensor, penalty: Penalty, max_steps: int) -> Tensor:
        """One solve: a minimum of the loss plus this penalty, or the point that `max_steps` steps reach."""


def is_negligible(gain: float, value: float) -> bool:
    return gain <= RELATIVE_GAIN * max(abs(value), 1)


def centred(matrix: np.ndarray, device: str) -> Tensor:
    return torch.as_tensor(matrix - matrix.mean(axis=0), device=device)


def solve(model: Model, max_steps: int) -> Tensor:
    # A GPU may be set to multiply in TF32, whose three digits could not tell an h of 1e-8 from its neighbours.
    torch.set_float32_matmul_precision("highest")
    parameters, alpha, rho, h = model.start, 0.0, 1.0, float("inf")
    for _ in range(MOST_ROUNDS):
        while True:
            # Going on from the last solve, even one that fell short, is far quicker than starting it again.
            parameters = model.descend(parameters, Penalty(alpha, rho), max_steps)
            new_h = float(cyclicity(model.strengths(parameters))[0])
            if new_h <= h / 4:
                break
            rho *= 10
            if rho >= LARGEST_RHO:
                break
        h = new_h
        alpha += rho * h
        if h <= ACYCLIC_ENOUGH or rho >= LARGEST_RHO:
            break
    return parameters
