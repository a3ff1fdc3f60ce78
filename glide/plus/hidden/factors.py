"""A few hidden factors behind many columns, beside a sparse DAG: X = BᵀX + ΛᵀH + ε, with standard normal H.

EM for the loadings takes turns with the search for a DAG on the correlations given the factors.
BIC chooses the number of factors.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
import scipy.sparse

from glide.graph import Graph, Pair
from glide.plus.linear.view import LinearView
from glide.runtime import node_sets
from glide.runtime.compiling import kernel
from glide.runtime.node_sets import NodeSets
from glide.stats.cholesky import regression
from glide.stats.normal_scores import unit_diagonal

# From a view and a graph to start from, the arrows of a DAG that fits it.
Climb = Callable[[LinearView, list[Pair]], list[Pair]]

_MOST_FACTORS, _COUNTS_PAST_BEST, _MOST_TURNS, _MOST_EM_STEPS = 12, 3, 8, 30
_SETTLED = 0.05  # about the log likelihood that one more step of EM would gain
_LEAST_NOISE = 1e-3  # or a factor would become a copy of one column


@dataclass(frozen=True)
class FactorModel:
    arrows: list[Pair]
    loadings: np.ndarray  # (columns, factors)
    noise: np.ndarray
    score: float  # the penalised log likelihood
    given_factors: LinearView

    @property
    def count(self) -> int:
        return self.loadings.shape[1]


def best_factor_model(
    view: LinearView, arrows: list[Pair], climb: Climb, is_late: Callable[[], bool]
) -> tuple[FactorModel, float]:
    """The best model, which may have no factor, and its lead over the best one without any."""
    none = np.empty((view.size, 0))
    view = view.made_definite()
    without = (fit_loadings(view, own, none) for own in (arrows, climb(view, arrows)))
    best = model = plain = max(without, key=lambda model: model.score)
    if is_late():
        return plain, 0.0
    # The score does not rise evenly with the count, as a DAG with too few factors is hard to search. So the count goes
    # past the best one, and then comes down again from a graph that no longer mimics any factor.
    # A factor needs three columns to be told from an edge.
    for count in range(1, min(_MOST_FACTORS, view.size // 3) + 1):
        strongest = _strongest(model.given_factors, model.arrows)
        model = _take_turns(view, strongest, _leading_components(view, strongest, count), climb)
        best = max(best, model, key=lambda model: model.score)
        if count - best.count >= min(best.count + 2, _COUNTS_PAST_BEST) or is_late():
            break
    while model.count > max(best.count - 1, 1) and not is_late():
        model = _take_turns(view, model.arrows, _without_weakest(model), climb)
        best = max(best, model, key=lambda model: model.score)
    return best, best.score - plain.score


def _without_weakest(model: FactorModel) -> np.ndarray:
    rotation = np.linalg.svd(model.loadings / np.sqrt(model.noise)[:, None], full_matrices=False)[2]
    return model.loadings @ rotation[:-1].T


def _take_turns(view: LinearView, arrows: list[Pair], loadings: np.ndarray, climb: Climb) -> FactorModel:
    model = fit_loadings(view, arrows, loadings)
    for turn in range(_MOST_TURNS):
        again = fit_loadings(view, climb(model.given_factors, model.arrows), model.loadings, model.noise)
        if turn and again.score < model.score + 1:  # the start is no result, as it may lack required edges
            return max(model, again, key=lambda model: model.score)
        model = again
    return model


def _strongest(view: LinearView, arrows: list[Pair]) -> list[Pair]:
    """As many as there are columns. The edges that mimic a factor are many, but weak."""
    strengths = view.strengths(arrows)
    return sorted(arrows, key=lambda arrow: -abs(strengths[arrow]))[: view.size]


def _leading_components(view: LinearView, arrows: list[Pair], count: int) -> np.ndarray:
    """Of the residuals, as loadings."""
    unmixing = _Families(view.size, arrows).regress(view.correlations, np.empty((view.size, 0)), np.empty((0, 0)))[0]
    residual = unmixing @ (unmixing @ view.correlations).T
    values, vectors = scipy.linalg.eigh(unit_diagonal(residual), subset_by_index=(view.size - count, view.size - 1))
    return np.sqrt(np.maximum(np.diag(residual), 0))[:, None] * vectors * np.sqrt(np.maximum(values - 1, 0.01))


def fit_loadings(
    view: LinearView, arrows: list[Pair], loadings: np.ndarray, noise: np.ndarray | None = None
) -> FactorModel:
    """EM for the weights and the loadings of a fixed DAG, from these loadings."""
    families, gram, count = _Families(view.size, arrows), view.correlations, loadings.shape[1]
    unmixing, _, of_residual = families.regress(gram, np.empty((view.size, 0)), np.empty((0, 0)))
    if not count:
        score = -view.rows / 2 * np.log(of_residual).sum() - view.edge_cost * len(arrows)
        return FactorModel(arrows, loadings, of_residual, float(score), view)
    noise = np.maximum(of_residual - (loadings**2).sum(axis=1), 0.1 * of_residual) if noise is None else noise
    for _ in range(_MOST_EM_STEPS):
        # The factors given the columns have the covariance `spread`, and the mean `reading.T @ x`.
        spread = np.linalg.inv(np.eye(count) + loadings.T @ (loadings / noise[:, None]))
        reading = unmixing.T @ (loadings / noise[:, None]) @ spread
        with_factors = gram @ reading
        among_factors = spread + reading.T @ with_factors
        before, (unmixing, loadings, noise) = noise, families.regress(gram, with_factors, among_factors)
        loadings, noise = loadings @ np.linalg.cholesky(among_factors), np.maximum(noise, _LEAST_NOISE * of_residual)
        if view.rows * (np.log(noise / before) ** 2).sum() < _SETTLED:
            break
    likelihood = view.rows * _likelihood_of_row(gram, unmixing, loadings, noise)
    given = gram - with_factors @ np.linalg.solve(among_factors, with_factors.T)
    weights = count * view.size - count * (count - 1) / 2
    score = likelihood - view.edge_cost * len(arrows) - view.weight_cost * weights
    return FactorModel(arrows, loadings, noise, float(score), replace(view, correlations=unit_diagonal(given)))


def _likelihood_of_row(
    gram: np.ndarray, unmixing: scipy.sparse.csr_array, loadings: np.ndarray, noise: np.ndarray
) -> float:
    """By Woodbury's identity, with the same constant as the DAG's."""
    precision = np.eye(loadings.shape[1]) + loadings.T @ (loadings / noise[:, None])
    reading = unmixing.T @ (loadings / noise[:, None])
    misfit = (unmixing.multiply(unmixing @ gram).sum(axis=1) / noise).sum() - np.trace(
        np.linalg.solve(precision, reading.T @ gram @ reading)
    )
    return float(-(np.log(noise).sum() + np.linalg.slogdet(precision)[1] + misfit - len(gram)) / 2)


class _Families:
    """The regressions of all nodes on their parents."""

    def __init__(self, size: int, arrows: list[Pair]) -> None:
        parents = Graph.from_arrows(range(size), arrows).parents()
        self.members = node_sets.from_lists([[*own, node] for node, own in enumerate(parents)])

    def regress(
        self, gram: np.ndarray, with_factors: np.ndarray, among_factors: np.ndarray
    ) -> tuple[scipy.sparse.csr_array, np.ndarray, np.ndarray]:
        """On the parents and the factors. Returns I - Bᵀ, the loadings, and the variances of the noise."""
        on_factors = np.linalg.solve(among_factors, with_factors.T).T if len(among_factors) else with_factors
        entries, noise = regress_families(gram, np.ascontiguousarray(on_factors), with_factors, self.members)
        unmixing = scipy.sparse.csr_array((entries, self.members.members.copy(), self.members.start), shape=gram.shape)
        return unmixing, unmixing @ on_factors, noise


@kernel
def regress_families(
    gram: np.ndarray, on_factors: np.ndarray, with_factors: np.ndarray, families: NodeSets
) -> tuple[np.ndarray, np.ndarray]:
    """The last of each family on the others, given the factors: each member's weight in the noise, and its variance."""
    entries, noise = np.empty(len(families.members)), np.empty(len(gram))
    for node in range(len(gram)):
        family = families.members[families.start[node] : families.start[node + 1]]
        given = np.empty((len(family), len(family)))
        for i in range(len(family)):
            for j in range(len(family)):
                given[i, j] = gram[family[i], family[j]]
                for factor in range(on_factors.shape[1]):
                    given[i, j] -= on_factors[family[i], factor] * with_factors[family[j], factor]
        weights, noise[node] = regression(given)
        for i in range(len(family)):
            entries[families.start[node] + i] = weights[i]
    return entries, noise
