"""The parts of the search, each by itself."""

import itertools

import numpy as np
import pandas as pd
import pytest

from glide import GLIDEPlus
from glide.plus.search.dag import Search
from glide.plus.search.merging import merge
from glide.plus.search.reopening import reopen
from glide.plus.search.state import Space
from glide.runtime import node_sets
from glide.runtime.threads import Threads
from glide.stats import independence, moments
from glide.stats.moment_tests import MomentTests
from tests.support import columns_of, dataset, named_arrows, on_most_draws, random_numbers, uncorrelated

SIZE = 6
EVERY_PAIR = node_sets.from_links(np.argwhere(1 - np.eye(SIZE)), SIZE)
ENTRIES = [(cause, effect) for effect, cause in node_sets.to_pairs(EVERY_PAIR).tolist()]


def merged(base, current, proposal, proposed_scores):
    """The arrows and scores after `proposal`, which began from `base`, is merged into `current`, which scores 0."""
    everywhere = np.ones(len(ENTRIES), dtype=bool)
    mirror = np.argsort(EVERY_PAIR.members, kind="stable")
    space = Space(*EVERY_PAIR, mirror, everywhere, ~everywhere, ~everywhere, -1, 6, np.inf, ~everywhere[:1])
    base, current, proposal = (np.array([entry in dag for entry in ENTRIES]) for dag in (base, current, proposal))
    scores = np.zeros(SIZE)
    merge(space, base, proposal, np.array(proposed_scores, dtype=float), current, scores)
    return {entry for entry, is_arrow in zip(ENTRIES, current, strict=True) if is_arrow}, scores.tolist()


def test_merge_takes_the_patch_that_gains_and_leaves_the_one_that_loses():
    base = {(0, 1), (3, 4)}
    assert merged(base, base, {(1, 0), (4, 3)}, [5, -3, 0, 1, -2, 0]) == ({(1, 0), (3, 4)}, [5, -3, 0, 0, 0, 0])


def test_a_proposal_that_gains_nothing_does_not_block_one_that_gains():
    """GLIDE finds one of the two edges. Turning that one round is free, and clashes with adding the other."""
    a, b, noise = uncorrelated(3, 4000)
    table = pd.DataFrame({"a": a, "b": b, "c": 0.1 * a + 0.1 * b + noise})
    for start, seed in itertools.product(("glide", "empty"), range(15)):
        assert len(GLIDEPlus(start=start, random_state=seed, n_jobs=1).fit(table).graph_.arrows) == 2


def test_merge_refuses_a_patch_that_closes_a_cycle_with_an_earlier_one():
    base, current = {(0, 1), (2, 3)}, {(0, 1), (2, 3), (1, 2)}
    assert merged(base, current, base | {(3, 0), (4, 5)}, [9, 0, 0, 0, 0, 1]) == (
        current | {(4, 5)},
        [0, 0, 0, 0, 0, 1],
    )


def test_reopen_offers_what_a_node_still_depends_on_but_no_descendant_or_known_candidate():
    grandparent, missed, known, noise, *errors = random_numbers().normal(size=(7, 5000))
    parent = grandparent + errors[0]
    node = parent + missed + known + errors[1]
    columns = columns_of(np.column_stack([node, parent, grandparent, missed, known, noise, node + errors[2]]))
    place = np.argsort(columns.source)
    tests = MomentTests(moments.measure(columns, False, Threads()))
    arrows, candidates = place[[[2, 1], [1, 0], [0, 6]]], node_sets.from_links(place[[[0, 1], [0, 4]]], 7)
    offers = reopen(tests, independence.level_of(1e-4), arrows, candidates, place[:1], Threads())
    assert columns.source[offers].tolist() == [[0, 3]]


def test_effort_scales_the_attempts_to_leave_a_local_optimum(monkeypatch):
    kicked, sweep = [], Search.sweep

    def counted(dag, centres, kicks):
        kicked.append(len(centres) * (kicks > 0 and dag.score.tests.moments.rows == 2000))  # not on half of the rows
        return sweep(dag, centres, kicks)

    monkeypatch.setattr(Search, "sweep", counted)
    for effort, attempts in ((1, 0), (4, 3 * 128)):
        kicked.clear()
        GLIDEPlus(effort=effort).fit(dataset("linear", 20).table)
        assert sum(kicked) == attempts


@pytest.mark.parametrize("penalty", [0.5, 1, 3])
def test_penalty_scales_the_gain_that_an_edge_needs(penalty):
    # Exactly orthogonal, so that the correlation is exactly the one asked for.
    first, second = np.linalg.qr(np.column_stack([np.ones(2000), random_numbers().normal(size=(2000, 2))]))[0].T[1:]
    cost = penalty * (np.log(2000) / 2 + np.log(2))
    for share, edges in ((0.95, 0), (1.05, 1)):
        correlation = np.sqrt(1 - np.exp(-2 * share * cost / 2000))
        table = np.column_stack([first, correlation * first + np.sqrt(1 - correlation**2) * second])
        assert len(GLIDEPlus(score_type="linear", penalty=penalty, alpha=0.9).fit(table).edges_) == edges


@pytest.mark.parametrize("mechanism", ["nonlinear", "categorical", "mixed"])
@on_most_draws
def test_a_larger_penalty_gives_a_sparser_graph_under_every_score(mechanism):
    table = dataset(mechanism, 15, 25, rows=1000).table
    counts = [len(named_arrows(GLIDEPlus(penalty=penalty).fit(table).graph_)) for penalty in (1, 8, 1000)]
    assert counts[0] > counts[1] > counts[2] == 0
