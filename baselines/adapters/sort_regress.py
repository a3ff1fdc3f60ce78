"""What Varsort and R2sort share: order the columns, then regress each on its predecessors with an adaptive lasso.

These are CausalDisco's steps, on one Gram matrix. Its own pass over the rows for each node takes minutes at 500 nodes.
"""

import warnings

import numpy as np
import pandas as pd
from scipy.linalg import cho_solve

from baselines.adapters.columns import usable
from baselines.adapters.weights import WeightThreshold
from baselines.protocol import Context
from glide.errors import InputError
from glide.graph import Graph

_PATH_LENGTHS = (80, 500)  # the last is scikit-learn's limit


def sort_and_regress(function: str, table: pd.DataFrame, parameters: WeightThreshold, context: Context) -> Graph:
    """`function` is the method's name in CausalDisco."""
    from CausalDisco.analytics import r2coeff

    data = usable(table, full_rank=True)
    rows, size = data.matrix.shape
    if size < 2:
        return data.from_edges([])
    if rows <= size:
        raise InputError(f"Varsort and R2sort need more rows than columns, not {rows} and {size}. Use glide_plus.")
    order = np.argsort(data.matrix.var(axis=0) if function == "var_sort_regress" else r2coeff(data.matrix.T))
    centred = data.matrix[:, order] - data.matrix.mean(axis=0)[order]
    gram, factor = centred.T @ centred, np.asarray(np.linalg.qr(centred, mode="r"))
    weights = np.zeros((size, size))
    for k in range(1, size):
        weight = np.abs(cho_solve((factor[:k, :k], False), gram[:k, k], check_finite=False))
        weights[order[:k], order[k]] = weight * _lasso(gram, factor, k, weight, rows)
    return data.from_weights(weights, parameters.threshold)


def _lasso(gram: np.ndarray, factor: np.ndarray, k: int, weight: np.ndarray, rows: int) -> np.ndarray:
    """The coefficients of the first k columns, scaled by `weight`, in the lasso for column k at its least BIC."""
    from sklearn.linear_model import lars_path_gram

    noise = factor[k, k] ** 2 / (rows - k - 1)
    scaled = gram[:k, :k] * np.outer(weight, weight)
    for steps in _PATH_LENGTHS:
        with warnings.catch_warnings(action="ignore"):
            path = lars_path_gram(gram[:k, k] * weight, scaled, n_samples=rows, max_iter=steps, method="lasso")[2]
        above_least_squares = ((factor[:k, k, None] - factor[:k, :k] @ (path * weight[:, None])) ** 2).sum(axis=0)
        penalty = np.log(rows) * (np.abs(path) > np.finfo(float).eps).sum(axis=0)
        bic = above_least_squares / noise + penalty
        # Once the penalty alone is more than the best BIC, the rest of the path has nothing to offer.
        if path.shape[1] <= steps or penalty[-1] > bic.min():
            break
    return path[:, bic.argmin()]
