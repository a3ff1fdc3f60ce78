"""A node's regression on its parents, kept in a form that says at once what any other node would add to it."""

from typing import NamedTuple, cast

import numpy as np

from glide.plus.search.state import TOLERANCE
from glide.runtime.compiling import lean_kernel
from glide.stats.cholesky import COLLINEAR

REQUIRED, FORBIDDEN = 0.0, np.inf  # costs of an edge
_FIRST = cast(int, np.int64(0))  # numba would compile a callee once more for a literal


class Model(NamedTuple):
    correlations: np.ndarray
    rows: float
    # Of each column as a parent of each row. Two costs stand for knowledge. A single row serves for all nodes.
    edge_costs: np.ndarray


class Regression(NamedTuple):
    """The parents span an orthonormal basis, in which every node has coordinates."""

    counts: np.ndarray  # the node, and the number of its parents
    parents: np.ndarray
    # A row for each direction of the basis: the coordinate of each node, and then the weight of each parent in it.
    basis: np.ndarray
    covariances: np.ndarray  # of each node with this one, given the parents
    variances: np.ndarray  # of each node, given the parents
    costs: np.ndarray  # of each node as a parent
    appeal: np.ndarray  # what `measure_appeal` writes
    scratch: np.ndarray


NODE, PARENTS = 0, 1


def empty_regression(size: int, most_parents: int) -> Regression:
    width = size + most_parents + 1
    counts, parents = np.zeros(2, dtype=np.int64), np.zeros(most_parents + 1, dtype=np.int64)
    return Regression(counts, parents, np.zeros((most_parents + 1, width)), *np.zeros((5, width)))


@lean_kernel
def cost_of(model: Model, cause: int, effect: int) -> float:
    return model.edge_costs[min(effect, len(model.edge_costs) - 1), cause]


@lean_kernel
def regress(model: Model, fit: Regression, node: int, parents: np.ndarray, without: int) -> None:
    """Start `fit` anew, on all of these parents but one."""
    fit.counts[NODE], fit.counts[PARENTS] = node, 0
    own, costs = model.correlations[node], model.edge_costs[min(node, len(model.edge_costs) - 1)]
    for other in range(len(own)):
        fit.covariances[other], fit.variances[other], fit.costs[other] = own[other], 1.0, costs[other]
    for parent in parents:
        if parent != without:
            add_parent(model, fit, parent)


@lean_kernel
def add_parent(model: Model, fit: Regression, parent: int) -> None:
    """One step of Gram and Schmidt's. A parent that the others fix gets a direction of length zero."""
    size, count, own = len(model.correlations), fit.counts[PARENTS], model.correlations[parent]
    new = fit.basis[count, : size + count + 1]
    for other in range(size):
        new[other] = own[other]
    for place in range(count):
        new[size + place] = fit.basis[place, size + count] = 0.0
    new[size + count] = 1.0
    for row in range(count):
        _add_multiple(new, -fit.basis[row, parent], fit.basis[row])
    scale = 1 / np.sqrt(new[parent]) if new[parent] > COLLINEAR else 0.0
    for other in range(len(new)):
        new[other] *= scale
    fit.parents[count], fit.counts[PARENTS] = parent, count + 1
    _explain(fit, new[:size], 1.0)


@lean_kernel
def drop_parent(model: Model, fit: Regression, place: int) -> None:
    """A Householder reflection turns the last direction into what this parent alone adds, which is then taken out."""
    size, last = len(model.correlations), fit.counts[PARENTS] - 1
    column, width, length = size + place, size + last + 1, 0.0
    alone = fit.scratch[:width]
    for other in range(width):
        alone[other] = 0.0
    for row in range(last + 1):
        length += fit.basis[row, column] ** 2
    scale = 1 / np.sqrt(length) if length > 0 else 0.0
    scale = scale if fit.basis[last, column] >= 0 else -scale
    for row in range(last + 1):
        _add_multiple(alone, scale * fit.basis[row, column], fit.basis[row])
    fit.counts[PARENTS] = last
    _explain(fit, alone[:size], -1.0)
    scale /= 1 + scale * fit.basis[last, column]
    _add_multiple(alone, 1.0, fit.basis[last])
    for row in range(last):
        _add_multiple(fit.basis[row, :width], -scale * fit.basis[row, column], alone)
        fit.basis[row, column] = fit.basis[row, size + last]
    fit.parents[place] = fit.parents[last]


@lean_kernel
def _add_multiple(total: np.ndarray, weight: float, values: np.ndarray) -> None:
    for i in range(len(total)):
        total[i] += weight * values[i]


@lean_kernel
def _explain(fit: Regression, direction: np.ndarray, sign: float) -> None:
    """Take a direction out of what is left to explain, or with a sign of -1 put it back."""
    of_node, covariances, variances = sign * direction[fit.counts[NODE]], fit.covariances, fit.variances
    for other in range(len(direction)):
        covariances[other] -= of_node * direction[other]
        variances[other] -= sign * direction[other] ** 2


@lean_kernel
def _residual(fit: Regression) -> float:
    return max(fit.variances[fit.counts[NODE]], COLLINEAR)


@lean_kernel
def _gain(model: Model, before: float, after: float) -> float:
    """In log likelihood, from the residual variances."""
    return model.rows / 2 * np.log(max(before, COLLINEAR) / max(after, COLLINEAR))


@lean_kernel
def score_of(model: Model, fit: Regression) -> float:
    score, costs = _gain(model, 1.0, _residual(fit)), fit.costs
    for parent in fit.parents[: fit.counts[PARENTS]]:
        score -= costs[parent]
    return score


@lean_kernel
def measure_appeal(model: Model, fit: Regression) -> None:
    """For each node, its gain as a further parent over the cost of its edge, or a little more than that."""
    costs, residual, half_rows = fit.costs, _residual(fit), model.rows / 2
    appeal, covariances, variances = fit.appeal, fit.covariances, fit.variances
    for other in range(len(model.correlations)):
        # -log(1 - share) is below share / (1 - share), which needs no slow function.
        explained, variance = covariances[other] ** 2, variances[other]
        left = max(residual * variance - explained, COLLINEAR * variance)
        appeal[other] = half_rows * explained / (left * costs[other]) if variance > COLLINEAR else 0.0


@lean_kernel
def _gain_of_adding(model: Model, fit: Regression, other: int) -> float:
    if fit.variances[other] <= COLLINEAR:
        return -np.inf
    after = _residual(fit) - fit.covariances[other] ** 2 / fit.variances[other]
    return _gain(model, _residual(fit), after) - fit.costs[other]


@lean_kernel
def choose_parents(model: Model, fit: Regression, positions: np.ndarray, before: int, excluded: int) -> None:
    """Add and drop parents for as long as that raises the score. The candidates have a position below `before`."""
    for _ in range(2 * len(fit.parents)):
        if not (_drop_weakest(model, fit) or _add_strongest(model, fit, positions, before, excluded)):
            return


@lean_kernel
def _add_strongest(model: Model, fit: Regression, positions: np.ndarray, before: int, excluded: int) -> bool:
    measure_appeal(model, fit)
    appeal, best, strongest = fit.appeal, _FIRST, 1.0
    appeal[excluded] = appeal[fit.counts[NODE]] = 0.0
    for other in range(len(positions)):
        own = appeal[other] if positions[other] < before else 0.0
        if own > strongest:
            best, strongest = other, own
    has_room = fit.counts[PARENTS] < len(fit.parents) - 1
    is_better = has_room and strongest > 1 and _gain_of_adding(model, fit, best) > TOLERANCE
    if is_better:
        add_parent(model, fit, best)
    return is_better


@lean_kernel
def _drop_weakest(model: Model, fit: Regression) -> bool:
    size, node, count = len(model.correlations), fit.counts[NODE], fit.counts[PARENTS]
    weights, lengths, costs = fit.appeal[:count], fit.scratch[:count], fit.costs
    for place in range(count):
        weights[place] = lengths[place] = 0.0
    for row in range(count):
        in_direction, of_node = fit.basis[row, size:], fit.basis[row, node]
        for place in range(count):
            weights[place] += of_node * in_direction[place]
            lengths[place] += in_direction[place] ** 2
    weakest, least_loss, least_share = _FIRST, 0.0, np.inf
    for place in range(count):
        # Dropping a predictor adds its weight squared over its diagonal entry of the inverse Gram matrix.
        loss = weights[place] ** 2 / max(lengths[place], 1.0)
        if loss < least_share * costs[fit.parents[place]]:
            weakest, least_loss, least_share = place, loss, loss / costs[fit.parents[place]]
    residual = _residual(fit)
    is_better = least_share < np.inf and _gain(model, residual + least_loss, residual) < costs[fit.parents[weakest]]
    if is_better:
        drop_parent(model, fit, weakest)
    return is_better
