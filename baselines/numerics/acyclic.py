"""The augmented Lagrangian that both forms of NOTEARS share."""

from functools import partial
from typing import Protocol

import numpy as np
import torch
from torch import Tensor

from baselines.numerics.lbfgs import minimise

MOST_ROUNDS = 100
ACYCLIC_ENOUGH = 1e-8
LARGEST_RHO = 1e16


class Model(Protocol):
    start: Tensor
    l1: Tensor  # the weight of each parameter's absolute value

    def strengths(self, parameters: Tensor) -> Tensor:
        """Non-negative; row causes column."""

    def objective(self, parameters: Tensor, alpha: float, rho: float) -> tuple[float, Tensor]:
        """The smooth part, with its gradient."""


def centred(matrix: np.ndarray, device: str) -> Tensor:
    return torch.as_tensor(matrix - matrix.mean(axis=0), device=device)


def cyclicity(strengths: Tensor) -> tuple[Tensor, Tensor]:
    """h = tr exp(A) - d and its gradient in A."""
    exponential = torch.linalg.matrix_exp(strengths)
    return (exponential.diagonal() - 1).sum(), exponential.T


def cycle_penalty(strengths: Tensor, alpha: float, rho: float) -> tuple[Tensor, Tensor]:
    h, gradient = cyclicity(strengths)
    return alpha * h + rho * h * h / 2, (alpha + rho * h) * gradient


def solve(model: Model) -> Tensor:
    parameters, alpha, rho, h = model.start, 0.0, 1.0, float("inf")
    for _ in range(MOST_ROUNDS):
        while True:
            proposal = minimise(partial(model.objective, alpha=alpha, rho=rho), parameters, model.l1)
            new_h = float(cyclicity(model.strengths(proposal))[0])
            if new_h <= h / 4:
                break
            rho *= 10
            if rho >= LARGEST_RHO:
                break
        parameters, h = proposal, new_h
        alpha += rho * h
        if h <= ACYCLIC_ENOUGH or rho >= LARGEST_RHO:
            break
    return parameters
