"""The Bayesian Dirichlet scores of tables of categories (Heckerman, Geiger and Chickering 1995)."""

import numpy as np
from scipy.special import gammaln


class DirichletScores:
    """BDeu, whose prior is worth `prior_rows` rows; or without those K2, which adds one row to each cell."""

    def __init__(self, matrix: np.ndarray, prior_rows: float | None) -> None:
        self.codes = np.array([np.unique(column, return_inverse=True)[1] for column in matrix.T])
        self.levels, self.size, self.prior_rows = self.codes.max(axis=1) + 1, len(self.codes), prior_rows

    def log_likelihood(self, node: int, parents: list[int]) -> float:
        return self._of_groups(node, self._groups(parents), self.levels[parents].prod(dtype=float))

    def gains(self, node: int, parents: list[int]) -> np.ndarray:
        groups, possible = self._groups(parents), self.levels[parents].prod(dtype=float)
        scores = np.full(self.size, -np.inf)
        for other in set(range(self.size)) - {node, *parents}:
            levels = self.levels[other]
            scores[other] = self._of_groups(node, groups * levels + self.codes[other], possible * levels)
        return scores - self._of_groups(node, groups, possible)

    def _groups(self, parents: list[int]) -> np.ndarray:
        """Numbers the rows by the values of these columns, with no more numbers than rows."""
        groups = np.zeros(self.codes.shape[1], dtype=np.int64)
        for parent in parents:
            groups = groups * self.levels[parent] + self.codes[parent]
            if groups.max() >= len(groups):
                groups = np.unique(groups, return_inverse=True)[1]
        return groups

    def _of_groups(self, node: int, groups: np.ndarray, possible_groups: float) -> float:
        levels = self.levels[node]
        counts = np.bincount(groups * levels + self.codes[node], minlength=(groups.max() + 1) * levels)
        totals = counts.reshape(-1, levels).sum(axis=1)
        of_cell = 1.0 if self.prior_rows is None else self.prior_rows / (possible_groups * levels)
        of_cells = gammaln(counts[counts > 0] + of_cell) - gammaln(of_cell)
        return float(
            of_cells.sum() - (gammaln(totals[totals > 0] + levels * of_cell) - gammaln(levels * of_cell)).sum()
        )
