"""Which mechanisms differ between sites, and at which."""

import numpy as np

from glide.graph import Graph
from glide.scores.mixed import exception_costs, features_of
from glide.search.dag import Search
from glide.stages import Problem
from glide.stats import moments, site_moments
from glide.stats.site_moments import SiteMoments, fit_with_exceptions, moments_of

Shifts = dict[int, list[int]]  # for each child of the site, the sites at which it is an exception


def find_shifts(dag: Search) -> Shifts:
    """The sites come from linear regressions whatever the score, so a node's list may be empty."""
    problem, shifts = dag.problem, {}
    if problem.sites is None:
        return {}
    costs = exception_costs(problem.targets, problem.columns.size, problem.sites.max() + 1, 1.0)
    for node, parents in enumerate(Graph.from_arrows(range(dag.size), dag.pairs()).parents()):
        if dag.site in parents:
            sites, responses, predictors = _family(problem, node, parents[:-1])
            weight_cost = float(np.log(problem.columns.rows) / 2)
            fits = (
                fit_with_exceptions(sites.rows, *moments_of(sites, predictors, i), costs[node], weight_cost)
                for i in responses
            )
            shifts[node] = np.flatnonzero(np.sum([is_exception for _, is_exception in fits], axis=0)).tolist()
    return shifts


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
    features = np.concatenate(blocks, dtype=float).take(np.argsort(problem.sites, kind="stable"), axis=1)
    sites = site_moments.from_rows(features, np.cumsum([0, *np.bincount(problem.sites)]))
    return sites, np.arange(len(blocks[0])), np.arange(len(blocks[0]), len(features))
