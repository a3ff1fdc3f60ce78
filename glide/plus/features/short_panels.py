"""Corrects Nickell's bias, which taking out fixed effects puts on lagged effects, and which is large for few waves.

It is the bias-corrected method of moments for a panel vector autoregression (Breitung, Kripfganz and Hayakawa), which
is consistent for any number of waves. The search reads rows, so the result is returned as rows.
"""

import numpy as np

from glide.table.placing import Places

_LONGEST_ECHO, _MOST_ROUNDS, _FOLDS = 50, 200, 10


def corrected_present(
    present: np.ndarray, past: np.ndarray, of_past: np.ndarray, places: Places, run: np.ndarray
) -> tuple[np.ndarray, float]:
    """Rows on which least squares gives the corrected slopes, and the factor by which it understates their variance.

    `present` and `past` are (rows, columns) without fixed effects, and `run` is each row's subject. `of_past` has the
    present column and the lag of each past one. `places` are those of the rows before the fixed effects went.
    """
    both = np.hstack([past, present])
    both = (both - both.mean(axis=0)) / (spread := both.std(axis=0))
    size, gram, pairs = len(of_past), both.T @ both, _pairs_apart(places)
    slopes, noise = _solve(gram, len(both), pairs.sum(axis=0), of_past)
    inverse = np.linalg.pinv(gram[:size, :size], hermitian=True)

    # The correction adds variance, which a jackknife over the subjects measures.
    without_fold = []
    for fold in range(folds := min(_FOLDS, len(np.unique(run)))):
        own = both[run % folds == fold]
        others = pairs[np.arange(len(pairs)) % folds != fold].sum(axis=0)
        without_fold.append(_solve(gram - own.T @ own, len(both) - len(own), others, of_past)[0])
    nominal = np.outer(inverse.diagonal(), noise.diagonal())
    inflation = max(np.mean((folds - 1) * np.var(without_fold, axis=0) / (nominal + 1e-15)), 1)

    residuals = both[:, size:] - both[:, :size] @ inverse @ gram[:size, size:]
    recoloured = residuals @ _power(residuals.T @ residuals / len(both), -0.5) @ _power(noise, 0.5)
    return (both[:, :size] @ slopes + recoloured) * spread[size:], float(inflation)


def _pairs_apart(places: Places) -> np.ndarray:
    """(subjects, distances): the pairs of a subject's rows that are so many steps apart, over its number of rows."""
    keys = places.run * (np.ptp(places.step) + _LONGEST_ECHO + 1) + places.step
    distances = range(1 + min(np.ptp(places.step), _LONGEST_ECHO))
    pairs = np.array([np.bincount(places.run, np.isin(keys - distance, keys)) for distance in distances]).T
    return pairs / np.maximum(pairs[:, :1], 1)


def _solve(gram: np.ndarray, rows: int, pairs: np.ndarray, of_past: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slopes at which past and noise covary just as the fixed effects make them, and the noise's covariance.

    Near a unit root there may be no such slopes, and the iteration then ends where it comes closest.
    """
    size, (column, lag) = len(of_past), of_past.T
    inverse, width = np.linalg.pinv(gram[:size, :size], hermitian=True), len(gram) - size
    slopes, last_change = inverse @ gram[:size, size:], np.inf
    for _ in range(_MOST_ROUNDS):
        to_noise = np.vstack([-slopes, np.eye(width)])
        noise = to_noise.T @ gram @ to_noise / rows
        # The covariance of each column with the noise of so many steps before.
        echoes = np.zeros((len(pairs) + lag.max(), width, width))
        echoes[0] = noise
        for distance in range(1, len(pairs) - 1):
            echoes[distance] = slopes.T @ echoes[distance - lag, column]
        bias = sum(pairs[distance] * echoes[distance - lag, column] for distance in range(1, len(pairs)))
        following = inverse @ (gram[:size, size:] + bias)
        if not 1e-5 < (change := float(np.linalg.norm(following - slopes))) < last_change:
            break
        slopes, last_change = following, change
    return slopes, noise


def _power(covariance: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(covariance)
    kept = values > 1e-12
    return (vectors[:, kept] * values[kept] ** exponent) @ vectors[:, kept].T
