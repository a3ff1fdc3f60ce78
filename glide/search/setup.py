"""Chooses the kind of score from the data and gathers what its kernels read."""

from dataclasses import replace

import numpy as np

from glide import independence, moments
from glide.binning import QUANTILE_ROWS, Columns
from glide.counting import pack
from glide.errors import InputError
from glide.graph import Graph, Pair
from glide.independence import Tests
from glide.moments import Moments
from glide.search import scores
from glide.search.gaussian import log_likelihood
from glide.search.scores import Scorer
from glide.stages import Problem

# The entropy score has many weights that matter little, and an imperfect regression that extra edges can patch up.
_ENTROPY_WEIGHT_COST = 1.5
_ENTROPY_EDGE_FACTOR = 4.0
_LINEAR_ENOUGH = 0.01  # what hinges add to a typical node's log likelihood, as a share of what straight lines do


def choose_score(columns: Columns, asked: str) -> str:
    if asked == "auto":
        if columns.categorical.any():
            return "categorical" if columns.categorical.all() else "mixed"
        return "linear" if moments.looks_linear(columns) else "nonlinear"
    if asked in ("linear", "nonlinear") and columns.categorical.any():
        raise InputError(
            f"The {asked} score needs continuous columns only. Use the mixed score, or declare the columns continuous."
        )
    return asked


def is_mostly_linear(measured: Moments, arrows: list[Pair]) -> bool:
    """Whether straight lines explain a typical node nearly as well as splines do, as with linear non-Gaussian data."""
    gram, first, _, rows = measured
    shares = []
    for node, parents in enumerate(Graph.from_arrows(range(len(first) - 1), arrows).parents()):
        if parents and first[node] < first[node + 1]:
            hinges = np.concatenate([np.arange(first[parent], first[parent + 1]) for parent in parents])
            straight, bent = (log_likelihood(gram, rows, first[[node]], own) for own in (first[parents], hinges))
            shares.append((bent - straight - len(hinges) / 2) / max(straight, 1.0))
    return bool(shares) and bool(np.median(shares) < _LINEAR_ENOUGH)


def make_scorer(problem: Problem, tests: Tests, score_type: str, penalty: float) -> Scorer:
    """`tests` are those of GLIDE's stages, and are used again where they fit. A site becomes the last node."""
    columns, sites, threads = problem.columns, problem.sites, problem.threads
    if sites is not None:
        columns = _with_site(columns, sites)
        tests = tests._replace(counts=pack(columns.codes, columns.levels, threads), moments=moments.NO_MOMENTS)
    splines = score_type == "nonlinear"
    has_splines = len(tests.moments.gram) > tests.moments.own.sum()
    if score_type == "categorical":
        tests = tests._replace(method=independence.G_TEST)
    elif not tests.moments.rows or has_splines != splines:
        tests = Tests(independence.PARTIAL_CORRELATION, tests.counts, moments.measure(columns, splines, threads))

    kind = {"categorical": scores.DIRICHLET, "nonlinear": scores.ENTROPY}.get(score_type, scores.GAUSSIAN)
    if kind == scores.GAUSSIAN and sites is None and (tests.moments.own == 1).all():
        kind = scores.LINEAR
    by_site = np.argsort(sites, kind="stable") if sites is not None else slice(None)
    features, values, ranges = np.empty((0, 0)), np.empty((0, 0), dtype=np.float32), np.empty((0, 2))
    if kind == scores.ENTROPY:
        values = np.stack([own[by_site] for own in problem.columns.values], dtype=np.float32)
        sample = np.sort(values[:, :: -(-columns.rows // QUANTILE_ROWS)])
        tail = sample.shape[1] // 500
        low, high = sample[:, tail].astype(np.float64), sample[:, -1 - tail]
        ranges = np.column_stack([low, np.maximum(high, low + 1)])
    if kind == scores.GAUSSIAN and sites is not None:
        blocks = [moments.features(columns, i, splines=False)[:, by_site] for i in range(columns.size)]
        features = np.ascontiguousarray(np.concatenate(blocks))

    # A cost of log d for an edge keeps the number of false edges small however many pairs there are.
    weight_cost, edge_cost = np.log(columns.rows) / 2, np.log(columns.size)
    if kind == scores.ENTROPY:
        weight_cost, edge_cost = _ENTROPY_WEIGHT_COST, _ENTROPY_EDGE_FACTOR * edge_cost
    return Scorer(
        kind=kind,
        tests=tests,
        weight_cost=float(penalty * weight_cost),
        edge_cost=float(penalty * edge_cost),
        site=-1 if sites is None else columns.size - 1,
        site_start=np.cumsum([0, *([columns.rows] if sites is None else np.bincount(sites))]),
        categorical=columns.categorical,
        features=features,
        values=values,
        ranges=ranges,
        keys=np.random.default_rng(0).integers(2**64, size=(3, columns.size), dtype=np.uint64),
        cache=np.zeros((1 << int(np.clip(np.log2(1024 * columns.size), 17, 22)), 4), dtype=np.uint64),
    )


def _with_site(columns: Columns, sites: np.ndarray) -> Columns:
    return replace(
        columns,
        source=np.append(columns.source, -1),
        values=[*columns.values, np.empty(0)],
        categorical=np.append(columns.categorical, True),
        codes=np.vstack([columns.codes, sites.astype(np.uint8)]),
        levels=np.append(columns.levels, sites.max() + 1),
        gaussian=np.append(columns.gaussian, False),
        matrix=None,
    )
