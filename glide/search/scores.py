"""A node's score for a set of parents, and the best single change to that set. Both are cached."""

from typing import Any, NamedTuple

import numpy as np

from glide.compiled import inner_kernel, kernel, lean_kernel
from glide.independence import Tests, statistics
from glide.search.dirichlet import marginal_likelihood
from glide.search.entropy import entropy
from glide.search.gaussian import best_linear_toggle, features_of, log_likelihood, site_log_likelihood
from glide.search.regression import regress

# LINEAR is GAUSSIAN where each column is one feature and there are no sites, which allows a faster search.
LINEAR, GAUSSIAN, ENTROPY, DIRICHLET = 0, 1, 2, 3
_HISTOGRAM_WEIGHTS = 6  # what the shape of a residual's density counts for
_WORTH_AN_ENTROPY = 40.0  # a test statistic below which an added parent would not repay its cost


class Scorer(NamedTuple):
    kind: int
    tests: Tests
    weight_cost: float
    edge_cost: float
    site: int  # the node that stands for the site, or -1
    site_start: np.ndarray
    categorical: np.ndarray
    features: np.ndarray  # rows sorted by site; for GAUSSIAN with sites
    values: np.ndarray  # rows sorted by site, single precision; for ENTROPY
    ranges: np.ndarray  # the bulk of each column; for ENTROPY
    keys: np.ndarray  # (3, nodes) random words: a node as child, as parent and as option
    cache: np.ndarray  # (a power of two, 4) words, shared by all threads


@inner_kernel
def _compute_score(scorer: Scorer, node: int, parents: np.ndarray) -> float:
    prior = -scorer.edge_cost * len(parents)
    if scorer.kind == DIRICHLET:
        return prior + marginal_likelihood(scorer.tests.counts, node, parents)
    by_site = len(parents) > 0 and parents[-1] == scorer.site
    others = parents[: len(parents) - by_site]
    sites = len(scorer.site_start) - 1
    if scorer.kind == ENTROPY:
        for site in range(sites if by_site else 1):
            low, high = scorer.site_start[site], scorer.site_start[site + 1 if by_site else sites]
            residual, weights = regress(scorer.values, scorer.ranges, node, others, low, high)
            prior -= (high - low) * entropy(residual) + scorer.weight_cost * (weights + _HISTOGRAM_WEIGHTS)
        return prior
    moments = scorer.tests.moments
    responses, predictors = features_of(moments, np.full(1, node)), features_of(moments, parents)
    score = log_likelihood(moments.gram, moments.rows, responses, predictors)
    score -= scorer.weight_cost * len(responses) * len(predictors)
    if by_site and not scorer.categorical[node]:
        # Beside a shift of the mean, a continuous node may have other weights and another noise at each site.
        predictors = features_of(moments, others)
        apart = site_log_likelihood(scorer.features, scorer.site_start, responses[0], predictors)
        score = max(score, apart - scorer.weight_cost * (sites * (len(predictors) + 2) - 2))
    return prior + score


@lean_kernel
def _recall(cache: np.ndarray, key: np.uint64) -> tuple[bool, Any, float]:
    """No locks: an entry holds key ^ value ^ choice, so one that another thread half wrote reads as absent."""
    slot = key & np.uint64(len(cache) - 1)
    check, value, choice = cache[slot, 0], cache[slot, 1], cache[slot, 2]
    return check ^ value ^ choice == key, np.int64(choice), np.uint64(value).view(np.float64)


@lean_kernel
def _remember(cache: np.ndarray, key: np.uint64, choice: int | np.int64, score: float) -> None:
    slot, value = key & np.uint64(len(cache) - 1), np.float64(score).view(np.uint64)
    cache[slot, 0], cache[slot, 1], cache[slot, 2] = key ^ value ^ np.uint64(choice), value, np.uint64(choice)


@kernel
def local_score(scorer: Scorer, node: int, parents: np.ndarray) -> float:
    """A penalised log likelihood. `parents` is sorted, so the cache can change the time but never a result."""
    key = scorer.keys[0, node]
    for parent in parents:
        key ^= scorer.keys[1, parent]
    found, _, score = _recall(scorer.cache, key)
    if not found:
        score = _compute_score(scorer, node, parents)
        _remember(scorer.cache, key, np.int64(0), score)
    return score


@lean_kernel
def best_toggle(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> tuple[int, float]:
    """The place in sorted `options` of the best one to add or, if it is a parent, drop; and the score after that."""
    key = scorer.keys[0, node]
    for parent in parents:
        key ^= scorer.keys[1, parent]
    for option in options:
        key ^= scorer.keys[2, option]
    found, choice, score = _recall(scorer.cache, key)
    if not found:
        if scorer.kind == LINEAR:
            cost = scorer.edge_cost + scorer.weight_cost
            choice, score = best_linear_toggle(scorer.tests.moments, cost, node, parents, options)
        else:
            choice, score = _try_each(scorer, node, parents, options)
        _remember(scorer.cache, key, choice, score)
    return choice, score


@inner_kernel
def _try_each(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> tuple[int, float]:
    best, best_score = -1, -np.inf
    promising = _screen(scorer, node, parents, options)
    for i in range(len(options)):
        if promising[i]:
            score = local_score(scorer, node, _toggled(parents, options[i]))
            if score > best_score + 1e-6:
                best, best_score = i, score
    return best, best_score


@inner_kernel
def _toggled(members: np.ndarray, member: int) -> np.ndarray:
    place = np.searchsorted(members, member)
    if place < len(members) and members[place] == member:
        return members[members != member]
    grown = np.full(len(members) + 1, member)
    for i in range(len(members)):
        grown[i + (i >= place)] = members[i]
    return grown


@inner_kernel
def _screen(scorer: Scorer, node: int, parents: np.ndarray, options: np.ndarray) -> np.ndarray:
    """An entropy costs a thousand tests on the Gram matrix, so tests pick one option to add and one to drop."""
    promising = np.full(len(options), scorer.kind != ENTROPY)
    if scorer.kind != ENTROPY:
        return promising
    to_add, to_drop = np.full(len(options), -np.inf), np.full(len(options), -np.inf)
    for i in range(len(options)):
        rest = parents[parents != options[i]]
        statistic = statistics(scorer.tests, node, options[i : i + 1], rest)[0][0]
        if options[i] == scorer.site:
            promising[i] = True
        elif len(rest) < len(parents):
            to_drop[i] = -statistic
        elif statistic > _WORTH_AN_ENTROPY:
            to_add[i] = statistic
    for appeal in (to_add, to_drop):
        promising[np.argmax(appeal)] |= appeal.max() > -np.inf
    return promising
