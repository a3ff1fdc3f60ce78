"""The augmented Lagrangian that both forms of NOTEARS share."""

import math
from functools import partial
from typing import Protocol

import numpy as np
import torch
from torch import Tensor

from baselines.numerics.lbfgs import minimise

MOST_ROUNDS = 100
ACYCLIC_ENOUGH = 1e-8
LARGEST_RHO = 1e16
_OVERFLOWING = 1e12


class Model(Protocol):
    start: Tensor
    l1: Tensor  # the weight of each parameter's absolute value

    def strengths(self, parameters: Tensor) -> Tensor:
        """Non-negative; row causes column."""

    def objective(self, parameters: Tensor, alpha: float, rho: float) -> tuple[float, Tensor]:
        """The smooth part, with its gradient."""


def centred(matrix: np.ndarray, device: str) -> Tensor:
    return torch.as_tensor(matrix - matrix.mean(axis=0), device=device)


def exp_less_identity(matrix: Tensor) -> Tensor:
    """exp(A) - I by a Taylor polynomial of degree 16 and squaring, in half the products of `torch.matrix_exp`.

    That scales by the norm of A. A nearly acyclic A has small powers, whose norms allow fewer squarings.
    """
    square = matrix @ matrix
    powers = torch.stack([matrix, square, square @ matrix, square @ square])
    third, fourth = powers[2:].sum(dim=1).amax(dim=1).tolist()  # A is not negative
    reach = max(third ** (1 / 3), fourth ** (1 / 4))
    if not reach < _OVERFLOWING:
        return torch.full_like(matrix, math.inf)
    squarings = math.ceil(math.log2(max(reach / 1.5, 1)))
    terms = matrix.new_tensor([2.0 ** (-squarings * k) / math.factorial(k) for k in range(1, 17)]).view(4, 4)
    result, *lower = (terms @ powers.flatten(1)).view_as(powers).unbind()[::-1]
    for block in lower:
        result = torch.addmm(block, powers[3], result)
    for _ in range(squarings):
        result = torch.addmm(result, result, result, beta=2)
    return result


def cyclicity(strengths: Tensor) -> tuple[Tensor, Tensor]:
    """h = tr exp(A) - d, and its gradient in A off the diagonal."""
    exponential = exp_less_identity(strengths)
    return exponential.trace(), exponential.T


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
