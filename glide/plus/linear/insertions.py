"""A node's move to another place in the causal order, after which all parents are again the best for that order."""

from typing import NamedTuple, cast

import numpy as np

from glide.plus.linear.regressions import (
    NODE,
    PARENTS,
    REQUIRED,
    Model,
    Regression,
    add_parent,
    choose_parents,
    cost_of,
    drop_parent,
    empty_regression,
    measure_appeal,
    regress,
    score_of,
)
from glide.plus.search.state import TOLERANCE
from glide.runtime.compiling import kernel, lean_kernel
from glide.runtime.random_numbers import random_below

_MOST_PARENTS = 512  # beside the required ones
_STEPS_OF_NOISE = cast(int, np.int64(2**16))
_WITHOUT_UNSETTLING = cast(bool, np.False_)  # numba would compile a callee once more for a literal


class Families(NamedTuple):
    parents: np.ndarray  # a row for each node, of which the first `counts` are in use
    counts: np.ndarray
    scores: np.ndarray


class OrderedDag(NamedTuple):
    order: np.ndarray
    positions: np.ndarray
    families: Families
    wants: np.ndarray  # whether the row might gain from the column as a further parent
    is_unsettled: np.ndarray  # whether an edge of the node has changed since its last move
    proposed: Families  # what the move under way would make of the families
    moving: Regression
    passed: Regression
    random: np.ndarray
    stop: np.ndarray  # one flag, which Ctrl-C sets


def ordered_dag(model: Model, order: np.ndarray, required: np.ndarray, seed: int, stop: np.ndarray) -> OrderedDag:
    """The best DAG for this order that has the `required` arrows."""
    size = len(order)
    most = min(size, _MOST_PARENTS + np.bincount(required[:, 1]).max(initial=0))
    families, proposed = (
        Families(np.zeros((size, most), dtype=np.int64), np.zeros(size, dtype=np.int64), np.zeros(size))
        for _ in range(2)
    )
    for cause, effect in required.tolist():
        families.parents[effect, families.counts[effect]] = cause
        families.counts[effect] += 1
    wants, is_unsettled = np.zeros((size, size), dtype=np.bool_), np.ones(size, dtype=np.bool_)
    moving, passed = empty_regression(size, most), empty_regression(size, most)
    random = np.full(1, seed, dtype=np.uint64)
    dag = OrderedDag(order, np.argsort(order), families, wants, is_unsettled, proposed, moving, passed, random, stop)
    _choose_all_parents(model, dag)
    return dag


def arrows_of(dag: OrderedDag) -> np.ndarray:
    parents, counts, _ = dag.families
    effects, places = np.nonzero(np.arange(counts.max()) < counts[:, None])
    return np.column_stack([parents[effects, places], effects])


@kernel
def _choose_all_parents(model: Model, dag: OrderedDag) -> None:
    for node in dag.order:
        if not dag.stop[0]:
            regress(model, dag.moving, node, dag.families.parents[node, : dag.families.counts[node]], node)
            choose_parents(model, dag.moving, dag.positions, dag.positions[node], node)
            _write(model, dag.moving, dag.proposed, node)
            _adopt(model, dag, node, _WITHOUT_UNSETTLING)


@kernel
def insert_each(model: Model, dag: OrderedDag, nodes: np.ndarray, hopeless: float, heat: float) -> None:
    """Take each node in turn to its best place, after a random gain of up to `heat` is added to that of each place.

    A node stops walking along the order once the score has fallen by `hopeless`.
    """
    for node in nodes:
        if not dag.stop[0]:
            slot, gain = _best_slot(model, dag, node, hopeless, heat + TOLERANCE)
            _move_to(model, dag, node, slot, abs(gain) > TOLERANCE)
            dag.is_unsettled[node] = False


@lean_kernel
def _best_slot(model: Model, dag: OrderedDag, node: int, hopeless: float, heat: float) -> tuple[int, float]:
    """With its gain. The families that go with it are then in `dag.proposed`."""
    home, fit, families = dag.positions[node], dag.moving, dag.families
    best_slot, best_gain, best_with_noise = home, 0.0, -np.inf
    for step in (-1, 1):
        regress(model, fit, node, families.parents[node, : families.counts[node]], node)
        choose_parents(model, fit, dag.positions, home, node)
        slot, gain_of_others = home, 0.0
        while True:
            last = _end_of_tie(model, dag, slot, step)
            gain = gain_of_others + score_of(model, fit) - families.scores[node]
            with_noise = gain + heat * random_below(dag.random, _STEPS_OF_NOISE) / _STEPS_OF_NOISE
            if with_noise > best_with_noise:
                best_slot = slot + step * random_below(dag.random, abs(last - slot) + 1)
                best_gain, best_with_noise = gain, with_noise
                _write(model, fit, dag.proposed, node)
            slot = last + step
            if not 0 <= slot < len(dag.order) or gain < best_gain - hopeless:
                break
            other = dag.order[slot]
            if fit.costs[other] == REQUIRED or cost_of(model, node, other) == REQUIRED:
                break
            gain_of_others += _pass(model, dag, node, other, step)
    return best_slot, best_gain


@lean_kernel
def _end_of_tie(model: Model, dag: OrderedDag, slot: int, step: int) -> int:
    """The last slot that the moving node reaches from this one without a change to any parents."""
    fit, families, node = dag.moving, dag.families, dag.moving.counts[NODE]
    parents, wants = fit.parents[: fit.counts[PARENTS]], dag.wants
    if step > 0:
        measure_appeal(model, fit)
    while 0 <= slot + step < len(dag.order):
        other = dag.order[slot + step]
        if step < 0 and (wants[other, node] or _place_of(parents, other) >= 0):
            break
        if step > 0 and (fit.appeal[other] > 1 or _has_parent(families, other, node)):
            break
        slot += step
    return slot


@lean_kernel
def _pass(model: Model, dag: OrderedDag, node: int, other: int, step: int) -> float:
    """Both choose their parents again, as if the node had passed the other. Return what the other gains."""
    families, fit, place = dag.families, dag.moving, dag.positions[other]
    as_parent = _place_of(fit.parents[: fit.counts[PARENTS]], other)
    if step > 0:
        choose_parents(model, fit, dag.positions, place + 1, node)
    elif as_parent >= 0:
        drop_parent(model, fit, as_parent)
        choose_parents(model, fit, dag.positions, place, node)
    if not _is_affected(dag, other, node, step):
        return 0.0
    regress(model, dag.passed, other, families.parents[other, : families.counts[other]], node)
    if step < 0 and families.counts[other] < families.parents.shape[1]:
        add_parent(model, dag.passed, node)
    choose_parents(model, dag.passed, dag.positions, place, other if step < 0 else node)
    _write(model, dag.passed, dag.proposed, other)
    return dag.proposed.scores[other] - families.scores[other]


@lean_kernel
def _move_to(model: Model, dag: OrderedDag, node: int, goal: int, unsettles: bool) -> None:
    step = 1 if goal > dag.positions[node] else -1
    for slot in range(dag.positions[node], goal, step):
        other = dag.order[slot + step]
        dag.order[slot], dag.positions[other] = other, slot
        if _is_affected(dag, other, node, step):
            _adopt(model, dag, other, unsettles)
    dag.order[goal], dag.positions[node] = node, goal
    _adopt(model, dag, node, unsettles)


@lean_kernel
def _is_affected(dag: OrderedDag, other: int, node: int, step: int) -> bool:
    return dag.wants[other, node] if step < 0 else _has_parent(dag.families, other, node)


@lean_kernel
def _adopt(model: Model, dag: OrderedDag, node: int, unsettles: bool) -> None:
    """Give the node its proposed parents. They are fitted anew, so that no error of rounding builds up."""
    for own, others in ((dag.families, dag.proposed), (dag.proposed, dag.families)):
        for parent in own.parents[node, : own.counts[node]]:
            if unsettles and not _has_parent(others, node, parent):
                dag.is_unsettled[parent] = dag.is_unsettled[node] = True
    regress(model, dag.passed, node, dag.proposed.parents[node, : dag.proposed.counts[node]], node)
    _write(model, dag.passed, dag.families, node)
    measure_appeal(model, dag.passed)
    appeal, wants = dag.passed.appeal, dag.wants[node]
    for other in range(len(wants)):
        wants[other] = appeal[other] > 1


@lean_kernel
def _write(model: Model, fit: Regression, families: Families, node: int) -> None:
    families.counts[node], families.scores[node] = fit.counts[PARENTS], score_of(model, fit)
    for place in range(fit.counts[PARENTS]):
        families.parents[node, place] = fit.parents[place]


@lean_kernel
def _has_parent(families: Families, node: int, parent: int) -> bool:
    return _place_of(families.parents[node, : families.counts[node]], parent) >= 0


@lean_kernel
def _place_of(parents: np.ndarray, node: int) -> int:
    for place in range(len(parents)):
        if parents[place] == node:
            return place
    return -1
