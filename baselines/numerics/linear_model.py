"""The objective of NOTEARS, from the covariance alone, so that a step does not depend on the rows."""

import torch
from torch import Tensor

from baselines.numerics.acyclic import cycle_penalty


class LinearModel:
    def __init__(self, centred: Tensor, lambda1: float) -> None:
        self.covariance = centred.T @ centred / len(centred)
        self.identity = torch.eye(centred.shape[1], dtype=centred.dtype, device=centred.device)
        self.start = torch.zeros_like(self.covariance).flatten()
        self.l1 = torch.full_like(self.start, lambda1)

    def weights(self, parameters: Tensor) -> Tensor:
        return parameters.view_as(self.covariance)

    def strengths(self, parameters: Tensor) -> Tensor:
        return self.weights(parameters).square()

    def objective(self, parameters: Tensor, alpha: float, rho: float) -> tuple[float, Tensor]:
        weights = self.weights(parameters)
        residual = weights - self.identity
        gradient = self.covariance @ residual
        penalty, penalty_gradient = cycle_penalty(weights.square(), alpha, rho)
        value = (residual * gradient).sum() / 2 + penalty
        gradient.addcmul_(penalty_gradient, weights, value=2).diagonal().zero_()
        return float(value), gradient.flatten()
