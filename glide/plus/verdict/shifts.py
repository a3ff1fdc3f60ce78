"""Which mechanisms differ between sites, and at which."""

import numpy as np

from glide.plus.search.dag import Search
from glide.scores.gaussian import exception_costs, features_of
from glide.stages import Problem
from glide.stats import moments, site_moments
from glide.stats.cholesky import regression
from glide.stats.site_moments import SiteMoments, fit_with_exceptions, moments_of

Shifts = dict[int, list[int]]  # for each child of the site, the sites at which it is an exception


_SLIGHT = 0.02  # of a column's variance


def find_shifts(dag: Search) -> tuple[Shifts, list[int]]:
    """The nodes that shifted, and those that only drift: they differ at most sites, but by little of their variance.

    A precise instrument never reads quite the same on two days, and the score finds that as surely as an intervention.
    The sites come from linear regressions whatever the score, so a node's list may be empty.
    """
    problem, shifts, drifting = dag.problem, {}, []
    if problem.sites is None:
        return {}, []
    costs = exception_costs(problem.targets, problem.columns.size, problem.sites.max() + 1, 1.0)
    weight_cost = float(np.log(problem.columns.rows) / 2)
    for node, parents in enumerate(dag.graph().parents()):
        if dag.site not in parents:
            continue
        sites, responses, predictors = _family(problem, node, parents[:-1])
        families = [(sites.rows, *moments_of(sites, predictors, response)) for response in responses]
        is_exception = np.any(
            [fit_with_exceptions(*family, costs[node], weight_cost)[1] for family in families], axis=0
        )
        is_known = problem.targets is not None and problem.targets[:, node].any()
        if (
            is_exception.mean() > 0.5
            and not is_known
            and sum(_size_of_change(*family) for family in families) < _SLIGHT
        ):
            drifting.append(node)
        else:
            shifts[node] = np.flatnonzero(is_exception).tolist()
    return shifts, drifting


def _size_of_change(rows: np.ndarray, means: np.ndarray, covariances: np.ndarray) -> float:
    """By how much the sites differ in the mean and the spread of one regression's residual, as a variance."""
    mean, covariance = site_moments.pooled(rows, means, covariances)
    weights = regression(covariance)[0]
    offsets, spreads = (means - mean) @ weights, np.sqrt(np.maximum(covariances @ weights @ weights, 0))
    return float(np.average(offsets**2 + (spreads - np.average(spreads, weights=rows)) ** 2, weights=rows))


def _family(problem: Problem, node: int, parents: list[int]) -> tuple[SiteMoments, np.ndarray, np.ndarray]:
    """Moments that cover the node and its parents, and the features of each in them."""
    if problem.pooled:
        of_all = problem.pooled.with_site
        return (
            problem.pooled.sites,
            features_of(of_all, np.array([node])),
            features_of(of_all, np.array(parents, dtype=np.int64)),
        )
    assert problem.sites is not None
    blocks = [moments.features(problem.columns, member, splines=False) for member in (node, *parents)]
    features = np.concatenate(blocks, dtype=float)
    sites = site_moments.from_rows(features, np.cumsum([0, *np.bincount(problem.sites)]))
    return sites, np.arange(len(blocks[0])), np.arange(len(blocks[0]), len(features))
