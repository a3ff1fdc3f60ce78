"""How strong each edge is, and whether more of its cause goes with more or with less of its effect."""

import numpy as np

from glide.plus.search.dag import Search
from glide.stats.cholesky import partial_correlations
from glide.stats.columns import Columns
from glide.stats.counts import Counts, index_rows
from glide.stats.independence import statistics
from glide.stats.moment_tests import MomentTests
from glide.table.table import Column

_MOSTLY_MONOTONE = 0.5  # the share of an edge's strength squared that a straight line must have for it to get a sign


def orientation(column: Column, columns: Columns, node: int) -> int:
    """1 if the node's first feature rises with the user's values, -1 if it falls, and 0 if those have no order."""
    if not column.categorical and not len(column.values):  # from summaries, whose features keep their signs
        return 1
    if not column.categorical:
        return int(np.sign(column.values[np.argmax(column.values != column.values[0])] - column.values[0]))
    if column.numbers is None or (columns.categorical[node] and columns.levels[node] != 2):
        return 0
    if columns.categorical[node]:
        return int(np.sign(column.numbers[1] - column.numbers[0]))
    agreement = np.corrcoef(column.numbers[column.values], columns.values[node])[0, 1]
    return int(np.sign(agreement)) if abs(agreement) > 0.8 else 0


def strengths_and_signs(dag: Search, gain: np.ndarray, orientations: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """For each arrow. The strength is the partial correlation that would tell as much, given the other parents."""
    arrows, tests, rows = dag.pairs(), dag.score.tests, dag.problem.columns.rows
    parents = dag.graph().parents()
    strength, sign, straight = np.zeros(len(arrows)), np.zeros(len(arrows)), {}
    for place, (cause, effect) in enumerate(arrows):
        if cause == dag.site:
            continue
        others = np.array([parent for parent in parents[effect] if parent != cause], dtype=np.int64)
        statistic, degrees = statistics(tests, effect, np.array([cause]), others)
        # The tests miss an effect on the spread alone, which the score's gain has.
        explained = max(statistic[0] - degrees[0], 2 * gain[place] if np.isfinite(gain[place]) else 0.0, 0.0)
        strength[place] = np.sqrt(-np.expm1(-explained / rows))
        if way := orientations[cause] * orientations[effect]:
            if effect not in straight:
                straight[effect] = _straight_strengths(dag, effect, parents[effect])
            if straight[effect][cause] ** 2 > _MOSTLY_MONOTONE * strength[place] ** 2:
                sign[place] = way * np.sign(straight[effect][cause])
    return strength, sign


def _straight_strengths(dag: Search, node: int, parents: list[int]) -> dict[int, float]:
    """The partial correlation of the first feature of each parent with that of the node."""
    family = [node, *parents]
    if isinstance(dag.score.tests, MomentTests):
        gram, first, plain, _ = dag.score.tests.moments
        features, widths = [first[member] + i for member in family for i in range(plain[member])], plain[family]
    else:
        gram, widths = _covariance_of_dummies(dag.score.tests.counts, family), dag.score.tests.counts.levels[family] - 1
        features = list(range(len(gram)))
    # A constant has no feature, and so reads the 0 at the end.
    correlations = np.append(partial_correlations(gram, features), 0.0) if widths[0] else np.zeros(len(features) + 1)
    return dict(zip(parents, correlations[np.cumsum(widths[:-1]) - 1].tolist(), strict=True))


def _covariance_of_dummies(counts: Counts, columns: list[int]) -> np.ndarray:
    """One row stands for all that have the same categories, since they are far fewer than the rows."""
    cell, cells = index_rows(counts.codes, counts.levels, np.array(columns))
    example = np.zeros(cells, dtype=np.int64)
    example[cell] = np.arange(len(cell))
    dummies = [counts.codes[column, example] == np.arange(1, counts.levels[column])[:, None] for column in columns]
    return np.cov(np.concatenate(dummies), fweights=np.bincount(cell, minlength=cells))
