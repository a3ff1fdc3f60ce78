"""Tells a covariance or correlation matrix from a table of rows."""

import numpy as np
import pandas as pd

_ROUNDING = 2e-3  # as a correlation, by which the two halves of a printed matrix may differ


def matrix_in_frame(frame: pd.DataFrame) -> pd.DataFrame | None:
    """The whole symmetric matrix, if the frame is one or half of one. A first column may name its rows."""
    if frame.shape[1] == len(frame) + 1 and [str(label) for label in frame.iloc[:, 0]] == [
        str(name) for name in frame.columns[1:]
    ]:
        frame = frame.iloc[:, 1:]
    if frame.shape[1] != len(frame) or len(frame) < 2 or not all(dtype.kind in "fiu" for dtype in frame.dtypes):
        return None
    values = frame.to_numpy(float, na_value=np.nan)
    for half in (np.triu_indices(len(values), 1), np.tril_indices(len(values), -1)):
        if len(values) > 2 and not np.nan_to_num(values[half]).any() or np.isnan(values[half]).all():
            values = values.copy()
            values[half] = values.T[half]
    if not (np.isfinite(values).all() and (np.diag(values) > 0).all()):
        return None
    correlations = values / np.outer(*[np.sqrt(np.diag(values))] * 2)
    if np.abs(correlations - correlations.T).max() > _ROUNDING or np.abs(correlations).max() > 1 + _ROUNDING:
        return None
    return pd.DataFrame(values / 2 + values.T / 2, frame.columns, frame.columns)
