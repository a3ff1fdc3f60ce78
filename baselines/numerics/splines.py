"""The B-splines of CAM and of CAM pruning."""

import numpy as np
from scipy.interpolate import BSpline


def spline_basis(values: np.ndarray, count: int) -> np.ndarray:
    """Centred, with knots at quantiles; one function is left out, since together they sum to the intercept."""
    if not np.ptp(values):  # a column can be constant in a sample of the rows
        return np.zeros((len(values), 1))
    degree = min(3, count - 1)
    knots = np.unique(np.quantile(values, np.linspace(0, 1, count - degree + 1)))
    basis = BSpline.design_matrix(values, np.pad(knots, degree, mode="edge"), degree).toarray()[:, 1:]
    return basis - basis.mean(axis=0)
