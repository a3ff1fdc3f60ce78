"""Mechanisms that are learned from a table, each node's from its parents."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from datagen.mechanisms.noises import Rng
from glide.errors import InputError
from glide.table.gate import FEWEST_ROWS

Sampler = Callable[[pd.DataFrame, Rng], Any]  # from the parents' new columns to the node's

_MOST_DISCRETE_VALUES = 10  # a number with no more values, such as a rating, is drawn as a category is
_ROWS_OF_A_BIN, _MOST_BINS = 200, 10


def fit_node(column: pd.Series, parents: pd.DataFrame) -> Sampler:
    is_complete = column.notna() & parents.notna().all(axis="columns")
    column, parents = column[is_complete], parents[is_complete]
    if len(column) < FEWEST_ROWS:
        raise InputError(f"Only {len(column)} rows have both {column.name!r} and its parents. Leave out that column.")
    if not _is_category(column) and column.nunique() > _MOST_DISCRETE_VALUES:
        return _regression(column.to_numpy(float), parents)
    codes, values = pd.factorize(column, sort=True)
    are_categories = all(map(_is_category, (parent for _, parent in parents.items())))
    chances = (_counted_chances if are_categories or len(values) == 1 else _modelled_chances)(codes, parents)

    def sample(new: pd.DataFrame, rng: Rng) -> Any:
        drawn = (chances(new).cumsum(axis=1)[:, :-1] <= rng.random((len(new), 1))).sum(axis=1)
        return values.take(drawn).array

    return sample


def _is_category(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def _counted_chances(codes: np.ndarray, parents: pd.DataFrame) -> Callable[[pd.DataFrame], np.ndarray]:
    """The shares within each combination of the parents, with one row's weight for the shares of the whole table."""
    overall = np.bincount(codes) / len(codes)

    def chances(new: pd.DataFrame) -> np.ndarray:
        both = pd.concat([parents, new], ignore_index=True)
        cells = both.groupby(list(both), observed=True).ngroup().to_numpy() if both.shape[1] else 0 * both.index
        counts = np.tile(overall, (max(cells) + 1, 1))
        np.add.at(counts, (cells[: len(codes)], codes), 1)
        return (counts / counts.sum(axis=1, keepdims=True))[cells[len(codes) :]]

    return chances


def _modelled_chances(codes: np.ndarray, parents: pd.DataFrame) -> Callable[[pd.DataFrame], np.ndarray]:
    from sklearn.linear_model import LogisticRegression

    features = _features(parents, with_curves=True)
    with warnings.catch_warnings(action="ignore"):
        model = LogisticRegression(C=10, max_iter=300).fit(features(parents), codes)
    return lambda new: model.predict_proba(features(new))


def _regression(values: np.ndarray, parents: pd.DataFrame) -> Sampler:
    """Linear or a sum of curves, whichever BIC prefers. The noise is that of rows with a similar prediction."""
    predict = min((_least_squares(values, parents, curves) for curves in (False, True)), key=lambda fit: fit[0])[1]
    expected = predict(parents)
    count = int(np.clip(len(values) // _ROWS_OF_A_BIN, 1, _MOST_BINS))
    bounds = np.unique(np.quantile(expected, np.arange(1, count) / count, method="lower"))
    bounds = bounds[bounds < expected.max()]
    residuals = [np.sort((values - expected)[np.searchsorted(bounds, expected) == i]) for i in range(len(bounds) + 1)]
    are_whole = bool((values == values.round()).all())

    def sample(new: pd.DataFrame, rng: Rng) -> np.ndarray:
        drawn, quantiles = predict(new), rng.random(len(new))
        bins = np.searchsorted(bounds, drawn)
        for i, noise in enumerate(residuals):
            drawn[bins == i] += np.interp(quantiles[bins == i], np.linspace(0, 1, len(noise)), noise)
        drawn = drawn.clip(values.min(), values.max())
        return drawn.round() if are_whole else drawn

    return sample


def _least_squares(
    values: np.ndarray, parents: pd.DataFrame, with_curves: bool
) -> tuple[float, Callable[[pd.DataFrame], np.ndarray]]:
    """Its BIC, and its prediction."""
    features, rows = _features(parents, with_curves), len(values)
    weights, _, rank, _ = np.linalg.lstsq(design := features(parents), values)
    if 2 * rank > rows and with_curves:  # they would follow the noise
        return np.inf, lambda new: features(new) @ weights
    variance = max(float(np.mean((values - design @ weights) ** 2)), np.finfo(float).tiny)
    return rows * np.log(variance) + rank * np.log(rows), lambda new: features(new) @ weights


def _features(parents: pd.DataFrame, with_curves: bool) -> Callable[[pd.DataFrame], np.ndarray]:
    """A constant, a column for each category, and each number with hinges at its quintiles if there are curves."""
    numbers = parents.select_dtypes(float)
    means, spreads = numbers.mean(), numbers.std().replace(0, 1)
    knots = ((numbers - means) / spreads).quantile([0.2, 0.4, 0.6, 0.8] if with_curves else []).to_numpy()

    def features(table: pd.DataFrame) -> np.ndarray:
        scaled = ((table[numbers.columns] - means) / spreads).to_numpy(float)
        dummies = [pd.get_dummies(table[name], dtype=float) for name in table if name not in numbers]
        return np.hstack([np.ones((len(table), 1)), scaled, *(np.maximum(scaled - at, 0) for at in knots), *dummies])

    return features
