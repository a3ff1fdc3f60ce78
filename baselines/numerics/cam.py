"""CAM pruning, with unpenalised cubic B-splines and F-tests in place of R's mgcv."""

from functools import lru_cache

import numpy as np
import torch
from scipy.interpolate import BSpline
from scipy.special import fdtrc
from torch import Tensor

SPLINES = 10
_ROWS_PER_SPLINE = 3


def spline_basis(values: np.ndarray, count: int) -> np.ndarray:
    """Centred, with knots at quantiles; one function is left out, since together they sum to the intercept."""
    degree = min(3, count - 1)
    knots = np.unique(np.quantile(values, np.linspace(0, 1, count - degree + 1)))
    basis = BSpline.design_matrix(values, np.pad(knots, degree, mode="edge"), degree).toarray()[:, 1:]
    return basis - basis.mean(axis=0)


def term_p_values(terms: list[Tensor], response: Tensor) -> list[float]:
    """For each block of centred columns, the F-test of dropping it from the regression on all of them."""
    design = torch.cat(terms, dim=1)
    gram = design.T @ design
    gram.diagonal().add_(1e-9 * gram.diagonal().mean())  # tied values and copies make it singular
    inverse = torch.linalg.inv(gram)
    weights = inverse @ (design.T @ response)
    freedom = max(len(response) - design.shape[1] - 1, 1)
    noise = max(float((response - design @ weights).square().sum()) / freedom, 1e-300)
    p_values, low = [], 0
    for term in terms:
        own = slice(low, low + term.shape[1])
        explained = float(weights[own] @ torch.linalg.solve(inverse[own, own], weights[own]))
        p_values.append(float(fdtrc(term.shape[1], freedom, max(explained, 0) / term.shape[1] / noise)))
        low = own.stop
    return p_values


def prune(matrix: np.ndarray, candidates: dict[int, list[int]], cutoff: float, device: str) -> np.ndarray:
    """The adjacency matrix of the candidates that matter in one additive model of each node."""

    @lru_cache(maxsize=512)
    def term(column: int, count: int) -> Tensor:
        return torch.as_tensor(spline_basis(matrix[:, column], count), device=device)

    adjacency = np.zeros((matrix.shape[1],) * 2, dtype=bool)
    for node, own in candidates.items():
        count = min(SPLINES, max(2, len(matrix) // (_ROWS_PER_SPLINE * len(own))))
        response = torch.as_tensor(matrix[:, node] - matrix[:, node].mean(), device=device)
        adjacency[own, node] = np.array(term_p_values([term(column, count) for column in own], response)) < cutoff
    return adjacency
