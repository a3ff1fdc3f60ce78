"""Whether the categories of a column lie in an order, and in which. Their labels play no part in it."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from glide.runtime.ablation import is_on
from glide.scores.tables.dirichlet import marginal_likelihood
from glide.stats.columns import Columns
from glide.stats.counts import Counts

_NEIGHBOURS_FOR_ORDER = 4
_NEIGHBOURS_FOR_CHECK = 2
_MOST_CELLS = 4096
_NEWTON_STEPS = 12
_TOLERATED_LOSS = 0.05  # of a free table's gain: bins of strongly related amounts are not quite log-linear


class Ordering(NamedTuple):
    place: np.ndarray  # of each category, on the one scale that best shows its dependence on other columns
    advantage: float  # in log likelihood, of an ordered model over a free table; 0 if nothing depends on the column
    gain: float  # of the free table over no dependence at all

    @property
    def lead(self) -> float:
        """The advantage, where neither model counts as worse than no dependence. Some order fits even pure chance."""
        return max(self.gain + self.advantage, 0) - max(self.gain, 0)


def order_categories(columns: Columns, counts: Counts, dependence: np.ndarray) -> dict[int, Ordering]:
    """For each column of three categories or more. `dependence` is above 0 for the pairs that depend on each other."""
    many_valued = np.flatnonzero(columns.categorical & (columns.levels > 2)).tolist()
    neighbours = {node: _strongest(dependence[node]) for node in many_valued}
    places = [np.arange(levels, dtype=float) for levels in columns.levels]
    for node in many_valued:
        if neighbours[node]:
            places[node] = _optimal_scale(columns, node, neighbours[node])
    return {node: _ordering(counts, places, node, neighbours[node]) for node in many_valued}


def ordered_nodes(orderings: dict[int, Ordering]) -> list[int]:
    """Where order is the better account of a table as a whole, it stands for a column unless it misses much."""
    if not (is_ordered_as_whole(orderings) and is_on("order_of_table")):
        return [node for node, own in orderings.items() if own.lead > 0]
    return [node for node, own in orderings.items() if own.advantage > -_TOLERATED_LOSS * max(own.gain, 0)]


def is_ordered_as_whole(orderings: dict[int, Ordering]) -> bool:
    return sum(ordering.lead for ordering in orderings.values()) > 0


def _strongest(dependence: np.ndarray) -> list[int]:
    strongest = np.argsort(-dependence, kind="stable")[:_NEIGHBOURS_FOR_ORDER]
    return strongest[dependence[strongest] > 0].tolist()


def _crosstab(codes: np.ndarray, levels: np.ndarray, nodes: list[int]) -> np.ndarray:
    cell = np.ravel_multi_index(tuple(codes[nodes]), levels[nodes])
    return np.bincount(cell, minlength=levels[nodes].prod()).reshape(levels[nodes]).astype(float)


def _optimal_scale(columns: Columns, node: int, neighbours: list[int]) -> np.ndarray:
    """The first axis of a correspondence analysis against the neighbours, side by side."""
    blocks = []
    for other in neighbours:
        shares = _crosstab(columns.codes, columns.levels, [node, other]) / columns.rows
        expected = np.maximum(np.outer(shares.sum(axis=1), shares.sum(axis=0)), 1e-300)
        blocks.append((shares - expected) / np.sqrt(expected))
    axis = np.linalg.svd(np.hstack(blocks), full_matrices=False)[0][:, 0] / np.sqrt(shares.sum(axis=1))
    # Either end could be the top. The choice must follow from the data, and not from rounding.
    return axis * (np.sign(axis[np.abs(axis) > 1e-6][0]))


def _ordering(counts: Counts, places: list[np.ndarray], node: int, neighbours: list[int]) -> Ordering:
    """In the ordered model the log odds of a category are its place times a weighted sum of the neighbours' places."""
    if not neighbours:
        return Ordering(places[node], 0.0, 0.0)
    given = sorted(neighbours[:_NEIGHBOURS_FOR_CHECK])
    if counts.levels[[node, *given]].prod() > _MOST_CELLS:
        given = neighbours[:1]
    levels, rows = counts.levels[node], counts.codes.shape[1]
    table = _crosstab(counts.codes, counts.levels, [*given, node]).reshape(-1, levels)
    grid = np.meshgrid(*(places[other] for other in given), indexing="ij")
    slopes = np.stack([np.outer(axis.ravel(), places[node]) for axis in grid], axis=2)
    design = np.concatenate([np.broadcast_to(np.eye(levels)[:, 1:], (*table.shape, levels - 1)), slopes], axis=2)
    marginal = table.sum(axis=0)
    ordered = _log_likelihood(table, design, np.log(marginal / rows)) - marginal @ np.log(marginal / rows)
    # The weights, and the choice of one order among all.
    ordered -= len(given) * np.log(rows) / 2 + (levels - 2) * np.log(levels)
    free = marginal_likelihood(counts, node, np.array(given)) - marginal_likelihood(counts, node, np.zeros(0, np.int64))
    # Both models have the strongest of all columns as neighbours, and so both pay for that choice.
    return Ordering(places[node], float(ordered - free), float(free - len(given) * np.log(len(places))))


def _log_likelihood(table: np.ndarray, design: np.ndarray, offset: np.ndarray) -> float:
    """The best of a log-linear model for the categories (columns) in each cell (rows), by damped Newton steps."""
    weights, step = np.zeros((2, design.shape[2]))
    sizes, best = table.sum(axis=1, keepdims=True), -np.inf
    for _ in range(_NEWTON_STEPS):
        chances = softmax(offset + design @ (weights + step), axis=1)
        value = float((table * np.log(np.maximum(chances, 1e-300))).sum())
        if value < best:
            step = step / 2
            continue
        if value < best + 0.01:
            return value
        weights, best = weights + step, value
        centred = (design - np.einsum("ck,ckp->cp", chances, design)[:, None]).reshape(-1, len(weights))
        information = (centred * (sizes * chances).reshape(-1, 1)).T @ centred + 1e-6 * np.eye(len(weights))
        step = np.linalg.solve(information, table.ravel() @ centred)
    return best
