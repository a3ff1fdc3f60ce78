"""Measures the support of each arrow of the search's DAG. It decides nothing."""

from functools import cache, partial
from itertools import combinations

import numpy as np

from glide.graph import Graph, Pair
from glide.plus.features.scales import Scales
from glide.plus.features.spikes import spike_of
from glide.plus.scoring.choice import Scoring
from glide.plus.search.dag import Search
from glide.plus.search.margins import margins
from glide.plus.verdict.checks import correlation_of, excess_dependence, noise_dependence
from glide.plus.verdict.effects import strengths_and_signs
from glide.plus.verdict.rules import Support
from glide.plus.verdict.shifts import Shifts
from glide.plus.verdict.stability import stability

# Of the score's own margin, since the one here is over the best rival and not just the reverse.
_SHARE_OF_NOISE_MARGIN = 0.6
# As shares of the rows, by how much a test may fail before a direction that assumes it is withheld.
_BETWEEN_COLLIDING, _BETWEEN_NOISE_AND_CAUSE = 0.002, 0.05
# Given their effect, two causes must depend on each other twice as much as without it, and by this correlation more.
_INDUCED_BY_COLLIDER = 0.02
_MOST_TIED_SHARE = 0.3  # of the rows with one value; a model of smooth noise says nothing of a coarser column
_FEWEST_ROWS_FOR_NOISE = 250  # with fewer, the check of the noise could hardly fail


def measure_support(dag: Search, scoring: Scoring, shifts: Shifts, orientations: list[int]) -> dict[Pair, Support]:
    arrows, graph = dag.pairs(), dag.graph()
    compelled, adjacent = set(graph.cpdag(dag.given(arrows)).arrows), graph.neighbours()
    # The site is one node, so the graph cannot show that two neighbours changed at different sites.
    by_sites = {(i, j) for i, j in arrows if shifts.get(i) and shifts.get(j) and shifts[i] != shifts[j]}
    may_lead = [dag.traits.direction_margin is not None or arrow in compelled or arrow in by_sites for arrow in arrows]
    gain, margin = margins(dag, np.array(may_lead, dtype=bool)).T
    numbers = np.column_stack([gain, margin, *stability(dag, scoring.halves)]).tolist()
    effects = np.column_stack(strengths_and_signs(dag, gain, orientations)).tolist()
    partners = _colliding_partners(dag, graph)
    by_noise = _told_by_noise(dag, scoring, graph, dict(zip(arrows, margin, strict=True)))
    return {
        (i, j): Support._make(
            (
                *measured,
                bool(adjacent[i] & adjacent[j] - {dag.site}),
                *effect,
                tuple(partners.get((i, j), ())),
                (i, j) in by_sites,
                (i, j) in by_noise,
            )
        )
        for (i, j), measured, effect in zip(arrows, numbers, effects, strict=True)
    }


def _colliding_partners(dag: Search, graph: Graph) -> dict[Pair, list[int]]:
    parents = graph.parents()
    partners: dict[Pair, list[int]] = {}
    for effect, causes in enumerate(parents):
        for first, second in combinations(causes, 2):
            if first not in parents[second] and second not in parents[first]:
                given = sorted({*parents[first], *parents[second]})
                if _collide(dag, first, second, effect, given):
                    partners.setdefault((first, effect), []).append(second)
                    partners.setdefault((second, effect), []).append(first)
    return partners


def _collide(dag: Search, first: int, second: int, effect: int, given: list[int]) -> bool:
    """A chain or a fork would make the two dependent, and independent given the effect. The opposite must be clear.

    It is not enough that a test finds no dependence, since in real tables most dependences are weak.
    """
    tests, rows = dag.score.tests, dag.problem.columns.rows
    alone, given_effect = (correlation_of(tests, rows, first, second, own) for own in (given, sorted([*given, effect])))
    if given_effect <= 2 * alone + _INDUCED_BY_COLLIDER:
        return False
    return bool(excess_dependence(tests, rows, first, [second], given)[0] < _BETWEEN_COLLIDING)


def _is_smooth(scales: Scales, node: int) -> bool:
    """Categories, spikes and ceilings make one direction fit better for reasons that are not causal."""
    if node >= scales.recorded.size or scales.recorded.categorical[node]:
        return False
    ranks = scales.ranks.get(node)
    return ranks is None or (
        spike_of(ranks) is None and np.bincount(ranks.cell).max() <= _MOST_TIED_SHARE * len(ranks.cell)
    )


def _told_by_noise(dag: Search, scoring: Scoring, graph: Graph, margin: dict[Pair, float]) -> set[Pair]:
    """The arrows that clearly beat their reverse, and whose effect's noise is independent of their cause."""
    inputs = scoring.inputs
    if dag.traits.direction_margin is None or inputs.columns.rows < _FEWEST_ROWS_FOR_NOISE:
        return set()
    least, passed = _SHARE_OF_NOISE_MARGIN * dag.traits.direction_margin, set()
    is_smooth = cache(partial(_is_smooth, scoring.features.scales))
    for effect, parents in enumerate(graph.parents()):
        causes = [
            cause for cause in parents if margin[cause, effect] > least and is_smooth(cause) and is_smooth(effect)
        ]
        noise = dag.score.noise(effect, np.array(parents)) if causes else None  # type: ignore[attr-defined]
        if noise is not None:
            passed |= {
                (cause, effect)
                for cause in causes
                if noise_dependence(noise, inputs.nodes, cause) < _BETWEEN_NOISE_AND_CAUSE
            }
    return passed
