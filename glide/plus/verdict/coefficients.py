"""The slopes of a number on its parents, in the table's own units, where a straight line in them is its model."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from glide.graph import Graph, Pair
from glide.plus.scoring.choice import Scoring
from glide.plus.verdict.shifts import Shifts
from glide.scores.flexible import FlexibleScore, Model
from glide.table.table import Column, SiteSummaries

Slope = tuple[float, float]  # with its standard error

_NEGLIGIBLE_SHARE = 0.01  # of the variance, which a line on ranks may explain beyond the line in the units
_ROWS_FOR_WEIGHT = 5
_HEAD = 256  # rows, among which a Gaussian column has next to no ties


@np.errstate(over="ignore", invalid="ignore")  # numbers too large to square get no slope
def slopes(scoring: Scoring, dag: Graph, shifts: Shifts) -> dict[Pair, Slope]:
    """For the arrows from numbers, and from columns of two numbers or of yes and no.

    Sites get a level each, and those at which the effect's mechanism is not the usual one are left out.
    """
    table, columns = scoring.features.task.table, scoring.features.problem.columns
    of_node = [table.columns[column] for column in columns.source]
    found, units = {}, _units_of_plain_table(scoring, of_node)
    is_constant = [not table.summaries and column.categorical and not column.values.any() for column in of_node]
    gram = np.empty((0, 0)) if units is None else scoring.moments()[-1].gram
    for node, every in enumerate(dag.parents()[: columns.size]):
        # Knowledge may require an edge from a constant, which has no slope.
        parents = [parent for parent in every if parent < columns.size and not is_constant[parent]]
        family = [node, *parents]
        if not parents or of_node[node].categorical or _is_curved(scoring, node, every):
            continue
        sites = np.array([site for site in range(len(table.site_names) or 1) if site not in shifts.get(node, ())])
        if table.summaries:
            fitted = _from_summaries(table.summaries, columns.source[family], sites)
        elif units is not None:
            products = columns.rows * gram[np.ix_(family, family)] * np.outer(units[family], units[family])
            fitted = _from_products(products, columns.rows - 1, range(len(parents)))
        else:
            fitted = _from_rows(scoring, family, [of_node[member] for member in family], sites)
        for parent, (slope, error) in zip(parents, fitted, strict=False):
            if step := _step_of_first_feature(of_node[parent]):
                found[parent, node] = slope / step, np.nan if table.has_dependent_rows else error / abs(step)
    return found


def _units_of_plain_table(scoring: Scoring, columns: list[Column]) -> np.ndarray | None:
    """Of each standardised column, if all are complete Gaussian numbers, whose Gram matrix has the slopes."""
    scales, features = scoring.features.scales, scoring.features
    if not scoring.score.traits().is_cheap or features.problem.pooled or features.problem.sites is not None:
        return None
    if scoring.automatic is None or scales.ranks or scales.missing is not None or scales.recorded.categorical.any():
        return None
    heads = np.array(
        [(own.values[:_HEAD], scaled[:_HEAD]) for own, scaled in zip(columns, scales.recorded.values, strict=True)]
    )
    heads -= heads[:, :, :1]
    return (heads[:, 0] * heads[:, 1]).sum(axis=1) / (heads[:, 1] ** 2).sum(axis=1)


def _is_curved(scoring: Scoring, node: int, parents: list[int]) -> bool:
    """A curve in an ordered category does not count, since the regression here gives each category a level."""
    score, scales = scoring.score, scoring.features.scales
    others = [parent for parent in parents if parent >= scales.recorded.size or not scales.is_ordered(parent)]
    return isinstance(score, FlexibleScore) and all(
        own and Model.CURVED in score.fit(node, np.array(own)).model
        for own in dict.fromkeys(map(tuple, (parents, others)))
    )


def _step_of_first_feature(column: Column) -> float:
    """In the column's units, or 0 if it has none. A category's first feature marks its second code."""
    if not column.categorical:
        return 1.0
    return (
        float(column.numbers[1] - column.numbers[0]) if column.numbers is not None and len(column.numbers) == 2 else 0
    )


def _from_rows(scoring: Scoring, family: list[int], columns: list[Column], sites: np.ndarray) -> Iterator[Slope]:
    """By least squares on the complete rows, with errors that allow for a varying spread."""
    scales, of_row = scoring.features.scales, scoring.features.task.table.sites
    gaps = [column.filled for column in columns if column.filled is not None]
    gaps += [] if of_row is None else [~np.isin(of_row, sites)]
    rows = np.flatnonzero(~np.any(gaps, axis=0)) if gaps else slice(None)
    levels = [] if of_row is None else [of_row == site for site in sites[1:]]

    def centred(blocks: Sequence[Sequence[np.ndarray]]) -> np.ndarray:
        features = np.array([*(feature for block in blocks for feature in block), *levels], dtype=float)[:, rows]
        return features - features.sum(axis=1, keepdims=True) / max(features.shape[1], 1)

    blocks = [_features(column) for column in columns]
    features = centred(blocks)
    if features.shape[1] < _ROWS_FOR_WEIGHT * len(features) or not (fit := _regress(features @ features.T)):
        return
    weights, inverse, unexplained = fit
    if ranked := {node for node in family if node in scales.ranks and not scales.recorded.categorical[node]}:
        pairs = zip(family, blocks, strict=True)
        on_ranks = centred([[scales.normal.values[node]] if node in ranked else block for node, block in pairs])
        if (rival := _regress(on_ranks @ on_ranks.T)) and rival[2] < unexplained - _NEGLIGIBLE_SHARE:
            return
    pulls, count = features[1:] * (features[0] - weights @ features[1:]), features.shape[1]
    variances = np.diag(inverse @ (pulls @ pulls.T) @ inverse) * count / (count - len(features))
    for first in np.cumsum([len(block) for block in blocks[:-1]]) - 1:
        yield weights[first], np.sqrt(variances[first])


def _features(column: Column) -> list[np.ndarray]:
    if not column.categorical:
        return [column.values]
    return [column.values == code for code in range(1, column.values.max() + 1)]


def _from_summaries(summaries: SiteSummaries, columns: np.ndarray, sites: np.ndarray) -> Iterator[Slope]:
    own = [np.arange(summaries.first[column], summaries.first[column + 1]) for column in columns]
    features, rows = np.concatenate(own), summaries.rows[sites]
    products = np.tensordot(rows, summaries.covariances[np.ix_(sites, features, features)], 1)
    return _from_products(products, rows.sum() - len(sites), np.cumsum([len(block) for block in own[:-1]]) - 1)


def _from_products(products: np.ndarray, degrees: int, firsts: Iterable[int]) -> Iterator[Slope]:
    """From the centred sums of products of the effect and its parents' features, for the first of each parent."""
    if not (fit := _regress(products)):
        return
    weights, inverse, unexplained = fit
    variance = unexplained * products[0, 0] / max(degrees - len(weights), 1)
    for first in firsts:
        yield weights[first], np.sqrt(variance * inverse[first, first])


def _regress(products: np.ndarray) -> tuple[np.ndarray, np.ndarray, float] | None:
    """The first feature on the others: the weights, the inverse of their products, and the share of variance left.

    None if the others fix each other, since no slope is then known.
    """
    sizes = np.sqrt(np.diag(products))
    if not (np.isfinite(sizes).all() and sizes.all()):
        return None
    scaled = products / np.outer(sizes, sizes)
    eigenvalues, vectors = np.linalg.eigh(scaled[1:, 1:])
    if eigenvalues[0] < 1e-10:
        return None
    inverse = (vectors / eigenvalues) @ vectors.T
    weights = inverse @ scaled[1:, 0]
    unexplained = max(1 - weights @ scaled[1:, 0], 0.0)
    return weights * sizes[0] / sizes[1:], inverse / np.outer(sizes[1:], sizes[1:]), unexplained
