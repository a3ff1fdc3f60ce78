"""Which score suits a table, and which scores the search uses in turn."""

from importlib import import_module

import numpy as np

from glide.errors import InputError
from glide.graph import Graph, Pair
from glide.scores import SCORES
from glide.scores.protocol import Score, ScoreInputs
from glide.stats import moments
from glide.stats.bins import Columns
from glide.stats.cholesky import log_likelihood
from glide.stats.independence import Statistics
from glide.stats.moment_tests import MomentTests

_LINEAR_ENOUGH = 0.01  # what hinges add to a typical node's log likelihood, as a share of what straight lines do


def build_score(score_type: str, inputs: ScoreInputs) -> Score:
    return import_module(SCORES[score_type]).build(inputs)


def check_score(columns: Columns, asked: str) -> None:
    if asked in ("linear", "nonlinear") and columns.categorical.any():
        raise InputError(
            f"The {asked} score needs continuous columns only. Use the mixed score, or declare the columns continuous."
        )


def scores_in_turn(score_type: str, tests: Statistics, arrows: list[Pair]) -> list[str]:
    """The linear search is far quicker and gets much further. Where it fits, it leaves the entropy only to orient."""
    if score_type == "nonlinear" and isinstance(tests, MomentTests) and _is_mostly_linear(tests.moments, arrows):
        return ["linear", score_type]
    return [score_type]


def _is_mostly_linear(measured: moments.Moments, arrows: list[Pair]) -> bool:
    """Whether straight lines explain a typical node nearly as well as splines do, as with linear non-Gaussian data."""
    gram, first, _, rows = measured
    shares = []
    for node, parents in enumerate(Graph.from_arrows(range(len(first) - 1), arrows).parents()):
        if parents and first[node] < first[node + 1]:
            hinges = np.concatenate([np.arange(first[parent], first[parent + 1]) for parent in parents])
            straight, bent = (log_likelihood(gram, rows, first[[node]], used) for used in (first[parents], hinges))
            shares.append((bent - straight - len(hinges) / 2) / max(straight, 1.0))
    return bool(shares) and bool(np.median(shares) < _LINEAR_ENOUGH)
