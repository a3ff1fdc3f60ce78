"""Measures the support of each arrow of the search's DAG. It decides nothing."""

from itertools import combinations

import numpy as np

from glide.graph import Graph, Pair
from glide.plus.scoring.halves import Halves
from glide.plus.search.dag import Search
from glide.plus.search.margins import margins
from glide.plus.verdict.checks import excess_dependence, noise_dependence
from glide.plus.verdict.effects import strengths_and_signs
from glide.plus.verdict.rules import Support
from glide.plus.verdict.shifts import Shifts
from glide.plus.verdict.stability import stability
from glide.scores.protocol import ScoreInputs

# Of the score's own margin, since the one here is over the best rival and not just the reverse.
_SHARE_OF_NOISE_MARGIN = 0.6
# As shares of the rows, by how much a test may fail before a direction that assumes it is withheld.
_BETWEEN_COLLIDING, _BETWEEN_NOISE_AND_CAUSE = 0.002, 0.05
_FEWEST_ROWS_FOR_NOISE = 250  # with fewer, the check of the noise could hardly fail


def measure_support(
    dag: Search, inputs: ScoreInputs, halves: Halves, shifts: Shifts, orientations: list[int]
) -> dict[Pair, Support]:
    arrows, graph = dag.pairs(), dag.graph()
    compelled, adjacent = set(graph.cpdag(dag.given(arrows)).arrows), graph.neighbours()
    # The site is one node, so the graph cannot show that two neighbours changed at different sites.
    by_sites = {(i, j) for i, j in arrows if shifts.get(i) and shifts.get(j) and shifts[i] != shifts[j]}
    may_lead = [dag.traits.direction_margin is not None or arrow in compelled or arrow in by_sites for arrow in arrows]
    gain, margin = margins(dag, np.array(may_lead, dtype=bool)).T
    numbers = np.column_stack([gain, margin, *stability(dag, halves)]).tolist()
    effects = np.column_stack(strengths_and_signs(dag, gain, orientations)).tolist()
    partners = _independent_partners(dag, graph)
    by_noise = _told_by_noise(dag, inputs, graph, dict(zip(arrows, margin, strict=True)))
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


def _independent_partners(dag: Search, graph: Graph) -> dict[Pair, list[int]]:
    parents, rows = graph.parents(), dag.problem.columns.rows
    partners: dict[Pair, list[int]] = {}
    for effect, causes in enumerate(parents):
        for first, second in combinations(causes, 2):
            if first not in parents[second] and second not in parents[first]:
                given = sorted({*parents[first], *parents[second]})
                if excess_dependence(dag.score.tests, rows, first, [second], given)[0] < _BETWEEN_COLLIDING:
                    partners.setdefault((first, effect), []).append(second)
                    partners.setdefault((second, effect), []).append(first)
    return partners


def _told_by_noise(dag: Search, inputs: ScoreInputs, graph: Graph, margin: dict[Pair, float]) -> set[Pair]:
    """The arrows that clearly beat their reverse, and whose effect's noise is independent of their cause."""
    if dag.traits.direction_margin is None or inputs.columns.rows < _FEWEST_ROWS_FOR_NOISE:
        return set()
    least, passed = _SHARE_OF_NOISE_MARGIN * dag.traits.direction_margin, set()
    for effect, parents in enumerate(graph.parents()):
        causes = [cause for cause in parents if margin[cause, effect] > least]
        noise = dag.score.noise(effect, np.array(parents)) if causes else None  # type: ignore[attr-defined]
        if noise is not None:
            passed |= {
                (cause, effect)
                for cause in causes
                if noise_dependence(noise, inputs.nodes, cause) < _BETWEEN_NOISE_AND_CAUSE
            }
    return passed
