"""Finds the parents of a category that gain only together.

Each of a node's many parents may tell so little by itself that chance dependences outrank it. Beside two or three of
the others, it stands out. So a wide beam of sets is grown by a test, whatever the score says on the way, and scored at
the end.
"""

import numpy as np

from glide.plus.search.dag import Search
from glide.plus.search.joint_tables import JointTables
from glide.runtime.ablation import is_on
from glide.stages import Findings
from glide.stats.counts import value_counts_of
from glide.traversal import distances_from

Members = tuple[int, ...]

_EXPLAINED = 0.03  # a node whose parents tell this much for each row is offered the rest of them by plain tests
# The work is counted in cells read. Large families are looked for in proportion to how many were found without this.
_LEAST_WORK, _WORK_FOR_FAMILY, _LARGE_FAMILY = 2e9, 3e9, 4
_EVEN_SPREAD, _WORK_FOR_EVEN = 0.15, 2.0  # nodes with even shares divide so many times the work between them
# The beam's share of its width for sets of one to four members. True pairs are the hardest to tell from chance.
_SHARES_OF_WIDTH = (0.8, 2.5, 0.55, 0.15)
_WIDE_SIZES, _WIDEST, _NARROW = len(_SHARES_OF_WIDTH), 400, 3  # sets of more members are kept in a narrow beam
# Of a node's true parents, those with more values tell more, so a set with more cells is the better one to grow.
_LEAD_FOR_LOG_CELLS = 1.0
_MOST_MEMBERS = 12


def add_joint_parents(dag: Search, findings: Findings, effort: float) -> None:
    counts, waiting = findings.counts, _unexplained(dag)
    if counts is None:
        return
    work = effort * (_LEAST_WORK + _WORK_FOR_FAMILY * _large_families(dag))
    is_even = [_is_even(value_counts_of(counts, node)) and is_on("even_columns") for node in waiting]
    sets_of_size = work / (_WIDE_SIZES * JointTables.cost_of_set(counts))
    width = sets_of_size / max(len(waiting), 1)
    if width < _NARROW:
        return
    of_even = width + _WORK_FOR_EVEN * sets_of_size / max(sum(is_even), 1)
    tables, children = JointTables(counts), dag.children_of_each()

    def best_sets(place: int) -> list[Members]:
        node, own_width = waiting[place], min(of_even if is_even[place] else width, _WIDEST)
        options = _possible_parents(dag, node, list(distances_from(children, [node])))
        return _best_sets(tables, node, options, int(own_width))

    with dag.problem.stopwatch("reopening"):
        found = dag.problem.threads.map(best_sets, range(len(waiting)))
    dag.adopt([(node, members) for node, sets in zip(waiting, found, strict=True) for members in sets])
    dag.converge()


def _is_even(frequencies: np.ndarray) -> bool:
    """Many parents that each tell little tend to average out to equal shares, which a node without any seldom has."""
    return bool(frequencies.std() < _EVEN_SPREAD * frequencies.mean())


def _large_families(dag: Search) -> int:
    return int((np.bincount(dag.arrows()[:, 1]) >= _LARGE_FAMILY).sum())


def _unexplained(dag: Search) -> list[int]:
    gain = (dag.scores - dag.scores_of(dag.space.required))[dag.nodes]
    return np.flatnonzero(gain < _EXPLAINED * dag.problem.columns.rows).tolist()


def _possible_parents(dag: Search, node: int, descendants: list[int]) -> np.ndarray:
    others, constraints = np.setdiff1d(dag.nodes, descendants), dag.problem.constraints
    return others[[not constraints.forbids(other, node) for other in others]] if constraints.forbids_any else others


def _best_sets(tables: JointTables, node: int, options: np.ndarray, width: int) -> list[Members]:
    """The best set of each size, if the node depends on it more than on the best of that many sets by chance."""
    beam: list[Members] = [()]
    found: list[Members] = []
    best_lead, log_levels = -np.inf, np.log(tables.levels)
    for size in range(1, min(_MOST_MEMBERS, len(options)) + 1):
        leads = tables.above_chance(node, beam)[:, options]
        for row, members in zip(leads, beam, strict=True):
            row[np.searchsorted(options, members)] = -np.inf
        if size > _WIDE_SIZES and leads.max() <= best_lead:
            break
        best_lead = leads.max()
        if size > 1 and best_lead > np.sqrt(2 * size * np.log(len(options))):
            found += _best_extensions(beam, options, leads, 1)
        elif size > _WIDE_SIZES + 1:
            break
        if size <= _WIDE_SIZES:
            log_cells = np.add.outer([log_levels[list(members)].sum() for members in beam], log_levels[options])
            kept = max(int(width * _SHARES_OF_WIDTH[size - 1]), _NARROW)
            beam = _best_extensions(beam, options, leads + _LEAD_FOR_LOG_CELLS * log_cells, kept)
        else:
            beam = _best_extensions(beam, options, leads, _NARROW)
    return found


def _best_extensions(beam: list[Members], options: np.ndarray, leads: np.ndarray, width: int) -> list[Members]:
    """`leads` has a row for each set of the beam and a column for each option. A set can be reached in several ways."""
    flat = leads.ravel()
    count = min(3 * width, np.isfinite(flat).sum())
    best = np.flatnonzero(flat >= np.partition(flat, -count)[-count])
    best = best[np.argsort(-flat[best], kind="stable")[:count]]
    extended = (tuple(sorted([*beam[i // len(options)], int(options[i % len(options)])])) for i in best)
    return list(dict.fromkeys(extended))[:width]
