"""CAM pruning, with unpenalised cubic B-splines and F-tests in place of R's mgcv."""

from functools import lru_cache
from itertools import groupby

import numpy as np
import torch
from scipy.special import fdtrc
from torch import Tensor

from baselines.numerics.splines import spline_basis

SPLINES = 10
_ROWS_PER_SPLINE = 3


class NestedRegressions:
    """Regressions on the first few of some blocks of centred columns. One Cholesky factor serves every first few."""

    def __init__(self, terms: list[Tensor]) -> None:
        self.design = torch.cat(terms, dim=1)
        self.widths = np.array([term.shape[1] for term in terms])
        gram = self.design.T @ self.design
        gram.diagonal().add_(1e-9 * gram.diagonal().mean().clamp(min=1))  # tied values and copies make it singular
        identity = torch.eye(len(gram), dtype=gram.dtype, device=gram.device)
        # The inverse of the leading part of the Gram matrix is M'M, for the leading part M of this matrix.
        self.inverse_factor = torch.linalg.solve_triangular(torch.linalg.cholesky(gram), identity, upper=False)

        # Terms are padded to one width, so that all of them are tested at once.
        offsets = np.arange(self.widths.max())
        is_used = offsets < self.widths[:, None]
        self.is_used = torch.as_tensor(is_used, device=gram.device)
        places = (np.cumsum(self.widths) - self.widths)[:, None] + offsets * is_used
        self.places = torch.as_tensor(places, device=gram.device)
        self.inverse_blocks, self.rows_in_blocks = torch.diag_embed((~self.is_used).to(gram.dtype)), 0

    def p_values(self, count: int, response: Tensor) -> np.ndarray:
        """The F-test of dropping each of the first `count` terms from the regression on them. `count` may only grow."""
        size = int(self.widths[:count].sum())
        fresh = self.inverse_factor[self.rows_in_blocks : size][:, self.places] * self.is_used
        self.inverse_blocks += torch.einsum("rta,rtb->tab", fresh, fresh)
        self.rows_in_blocks = size

        design, factor = self.design[:, :size], self.inverse_factor[:size, :size]
        weights = (factor @ (response @ design)) @ factor
        freedom = max(len(response) - size - 1, 1)
        noise = max(float((response - design @ weights).square().sum()) / freedom, 1e-300)
        by_term = weights[self.places[:count]] * self.is_used[:count]
        explained = (by_term * torch.linalg.solve(self.inverse_blocks[:count], by_term[:, :, None])[:, :, 0]).sum(dim=1)
        widths = self.widths[:count]
        return fdtrc(widths, freedom, explained.clamp(min=0).cpu().numpy() / widths / noise)


def _spline_count(rows: int, candidates: int) -> int:
    return min(SPLINES, max(2, rows // (_ROWS_PER_SPLINE * candidates)))


def _centred_column(matrix: np.ndarray, node: int, device: str) -> Tensor:
    return torch.as_tensor(matrix[:, node] - matrix[:, node].mean(), device=device)


def prune(matrix: np.ndarray, candidates: dict[int, list[int]], cutoff: float, device: str) -> np.ndarray:
    """The adjacency matrix of the candidates that matter in one additive model of each node."""

    @lru_cache(maxsize=512)
    def term(column: int, count: int) -> Tensor:
        return torch.as_tensor(spline_basis(matrix[:, column], count), device=device)

    adjacency = np.zeros((matrix.shape[1],) * 2, dtype=bool)
    for node, offered in candidates.items():
        model = NestedRegressions([term(column, _spline_count(len(matrix), len(offered))) for column in offered])
        adjacency[offered, node] = model.p_values(len(offered), _centred_column(matrix, node, device)) < cutoff
    return adjacency


def prune_order(matrix: np.ndarray, order: list[int], cutoff: float, device: str) -> np.ndarray:
    """As `prune`, where each node's candidates are all those before it in `order`."""
    adjacency = np.zeros((matrix.shape[1],) * 2, dtype=bool)
    for count, alike in groupby(range(1, len(order)), key=lambda place: _spline_count(len(matrix), place)):
        places = list(alike)
        bases = (spline_basis(matrix[:, column], count) for column in order[: places[-1]])
        model = NestedRegressions([torch.as_tensor(basis, device=device) for basis in bases])
        for place in places:
            response = _centred_column(matrix, order[place], device)
            adjacency[order[:place], order[place]] = model.p_values(place, response) < cutoff
    return adjacency
