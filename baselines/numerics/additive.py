"""CAM's greedy search for a DAG of additive models, on one Gram matrix of all columns' splines."""

import numpy as np
from scipy.linalg import solve_triangular

from baselines.numerics.splines import spline_basis

_RIDGE = 1e-8  # tied values and copies make the Gram matrix singular
_LEAST_RESIDUAL = 1e-6


def usual_splines(rows: int) -> int:
    """The fifth root is the usual rate for the number of splines in a smooth regression."""
    return round(2 * rows**0.2)


class AdditiveModels:
    """Regressions of a column on the splines of other columns. Gains are in log likelihood."""

    def __init__(self, matrix: np.ndarray, splines: int) -> None:
        self.rows, self.size = matrix.shape
        self.width = splines - 1
        design = np.zeros((self.rows, self.size * self.width), order="F")
        for column in range(self.size):
            basis = spline_basis(matrix[:, column], splines)
            design[:, column * self.width :][:, : basis.shape[1]] = basis
        design /= np.sqrt(self.rows)
        self.gram = design.T @ design
        self.gram[np.diag_indices_from(self.gram)] += _RIDGE
        self.cross = design.T @ ((matrix - matrix.mean(axis=0)) / matrix.std(axis=0)) / np.sqrt(self.rows)
        self.blocks = np.einsum("iaib->iab", self.gram.reshape(self.size, self.width, self.size, self.width))

    def _fit(self, node: int, parents: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The places of the parents' splines, their Cholesky factor, and the node in that orthonormal basis."""
        places = (np.array(parents, dtype=int)[:, None] * self.width + np.arange(self.width)).ravel()
        factor = np.linalg.cholesky(self.gram[np.ix_(places, places)])
        return places, factor, _solve(factor, self.cross[places, node])

    def log_likelihood(self, node: int, parents: list[int]) -> float:
        explained = self._fit(node, parents)[2]
        return -self.rows / 2 * np.log(max(1 - explained @ explained, _LEAST_RESIDUAL))

    def gains(self, node: int, parents: list[int]) -> np.ndarray:
        """What each column would add as a further parent."""
        places, factor, explained = self._fit(node, parents)
        shared = _solve(factor, self.gram[places]).reshape(len(places), self.size, self.width)
        blocks = self.blocks - np.einsum("pia,pib->iab", shared, shared) + _RIDGE * np.eye(self.width)
        cross = self.cross[:, node].reshape(self.size, self.width) - np.einsum("p,pia->ia", explained, shared)
        added = (cross * np.linalg.solve(blocks, cross[:, :, None])[:, :, 0]).sum(axis=1)
        residual = max(1 - explained @ explained, _LEAST_RESIDUAL)
        gains = self.rows / 2 * np.log(residual / np.maximum(residual - added, _LEAST_RESIDUAL))
        gains[[node, *parents]] = -np.inf
        return gains


def _solve(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    return solve_triangular(factor, right, lower=True, check_finite=False) if len(factor) else right


def add_greedily(models: AdditiveModels, edge_cost: float) -> list[list[int]]:
    """Each node's parents, after adding the best edge that closes no cycle for as long as one pays its cost."""
    parents: list[list[int]] = [[] for _ in range(models.size)]
    gains = np.column_stack([models.gains(node, []) for node in range(models.size)])
    reaches = np.eye(models.size, dtype=bool)
    while True:
        gains[reaches.T] = -np.inf
        cause, effect = map(int, np.unravel_index(gains.argmax(), gains.shape))
        if gains[cause, effect] <= edge_cost:
            return parents
        parents[effect].append(cause)
        reaches[reaches[:, cause]] |= reaches[effect]
        gains[:, effect] = models.gains(effect, parents[effect])


def drop_weak_parents(models: AdditiveModels, node: int, parents: list[int], edge_cost: float) -> list[int]:
    """Drops the weakest parent for as long as it does not pay its cost beside the others."""
    while parents:
        fewer = [[other for other in parents if other != parent] for parent in parents]
        best = max(fewer, key=lambda rest: models.log_likelihood(node, rest))
        if models.log_likelihood(node, parents) - models.log_likelihood(node, best) > edge_cost:
            break
        parents = best
    return parents
