"""Which directions can be trusted, and on what they rest."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from glide.evidence.checks import excess_dependence, noise_dependence
from glide.evidence.shifts import Shifts
from glide.evidence.stability import Halves, Stability, stability
from glide.graph import Graph, Pair, follow_from
from glide.scores.protocol import ScoreInputs
from glide.search.dag import Search
from glide.search.margins import margins

_CLEAR_MARGIN = 2.3  # in log likelihood: 10 to 1
_STABLE_SHARE = 0.8  # of the half-samples
_SHARE_OF_NOISE_MARGIN = (
    0.6  # of the score's own, since the margin here is over the best rival and not just the reverse
)
# As shares of the rows, by how much a test may fail before a direction that assumes it is withheld.
_BETWEEN_COLLIDING, _BETWEEN_NOISE_AND_CAUSE = 0.002, 0.05
_FEWEST_ROWS_FOR_NOISE = 250  # with fewer, the check of the noise could hardly fail
_MOST_GAPS_FOR_NOISE = 0.1
# Where a cause all but fixes its effect, the noise is that of measuring both, and has no direction.
_MOST_GAIN_OF_ROW = 1.2


@dataclass(frozen=True)
class Judged:
    """For each arrow of the search's DAG."""

    arrows: list[Pair]
    gain: np.ndarray  # of the score, by its edge
    margin: np.ndarray  # over the best graph without it; 0 if an equivalent one reverses it
    stability: Stability
    in_triangle: np.ndarray
    is_given: np.ndarray  # whether the knowledge, or being the site, settles its direction
    rests_on: dict[Pair, str]  # for those that are determined


def judge(dag: Search, inputs: ScoreInputs, halves: Halves, fits: bool, shifts: Shifts) -> Judged:
    """`fits` says that the independences which the graph implies hold. If not, fewer directions follow from others."""
    arrows, constraints, rows = dag.pairs(), dag.problem.constraints, dag.problem.columns.rows
    graph = Graph.from_arrows(range(dag.size), arrows)
    given = {
        (i, j): "sites" if i == dag.site else "knowledge"
        for i, j in arrows
        if i == dag.site or constraints.settles(i, j)
    }
    compelled = set(graph.cpdag(given).arrows)
    by_noise = dag.traits.direction_margin is not None
    # The site is one node, so the graph cannot show that two neighbours changed at different sites.
    by_sites = {(i, j) for i, j in arrows if shifts.get(i) and shifts.get(j) and shifts[i] != shifts[j]}
    gain, margin = margins(
        dag, np.array([by_noise or arrow in compelled or arrow in by_sites for arrow in arrows], dtype=bool)
    ).T
    shares = stability(dag, halves)

    is_clear = (margin > _CLEAR_MARGIN) & (shares.same_way >= _STABLE_SHARE)
    clear = {arrow for arrow, flag in zip(arrows, is_clear, strict=True) if flag}
    steady = {arrow for arrow, share in zip(arrows, shares.compelled, strict=True) if share >= _STABLE_SHARE}
    firm = {arrow for arrow, share in zip(arrows, shares.joined, strict=True) if share >= _STABLE_SHARE}
    reasons = {arrow: reason for arrow, reason in given.items() if reason == "knowledge" or arrow in firm}
    for arrow, partner in _colliders(dag, graph, clear & steady):
        reasons.setdefault(arrow, "sites" if partner == dag.site else "collider")
    reasons = dict.fromkeys(sorted(by_sites & clear) if fits else (), "sites") | reasons
    # An arrow that follows from others must itself be clear, or one false edge would pass its direction on.
    rests_on = follow_from(graph, reasons, among=clear & steady if fits else ())
    if dag.traits.direction_margin is not None and rows >= _FEWEST_ROWS_FOR_NOISE:
        is_offered = is_clear & (margin > _SHARE_OF_NOISE_MARGIN * dag.traits.direction_margin)
        if not fits:
            is_offered &= gain < _MOST_GAIN_OF_ROW * rows
        offered = [arrow for arrow, flag in zip(arrows, is_offered, strict=True) if flag and arrow not in rests_on]
        if dag.problem.missing is not None:
            # The noise of a value that stands in for a gap has the shape of the model that drew it.
            gappy = set(np.flatnonzero(dag.problem.missing.mean(axis=1) > _MOST_GAPS_FOR_NOISE).tolist())
            offered = [arrow for arrow in offered if not gappy & set(arrow)]
        rests_on |= dict.fromkeys(_told_by_noise(dag, inputs, graph, offered), "noise")
    rests_on = follow_from(graph, rests_on, among=clear) if fits else rests_on
    adjacent = graph.neighbours()
    in_triangle = np.array([bool(adjacent[i] & adjacent[j] - {dag.site}) for i, j in arrows], dtype=bool)
    is_given = np.array([arrow in given for arrow in arrows], dtype=bool)
    return Judged(arrows, gain, margin, shares, in_triangle, is_given, rests_on)


def _colliders(dag: Search, graph: Graph, clear: set[Pair]) -> list[tuple[Pair, int]]:
    """The clear arrows that meet another whose cause is independent of theirs, each with that other cause."""
    parents, found = graph.parents(), []
    for effect, causes in enumerate(parents):
        waiting = {cause for cause in causes if (cause, effect) in clear}
        for first, second in combinations(sorted(waiting), 2):
            if waiting & {first, second} and first not in parents[second] and second not in parents[first]:
                given = sorted({*parents[first], *parents[second]})
                if (
                    excess_dependence(dag.score.tests, dag.problem.columns.rows, first, [second], given)[0]
                    < _BETWEEN_COLLIDING
                ):
                    found += [((first, effect), second), ((second, effect), first)]
                    waiting -= {first, second}
    return found


def _told_by_noise(dag: Search, inputs: ScoreInputs, graph: Graph, arrows: list[Pair]) -> list[Pair]:
    """The arrows whose effect's noise is independent of their cause, as the model that gave their direction assumes."""
    parents, order, passed = graph.parents(), inputs.rows_by_site, []
    for effect in sorted({effect for _, effect in arrows}):
        noise = dag.score.noise(effect, np.array(parents[effect], dtype=np.int64))  # type: ignore[attr-defined]
        for cause in (cause for cause, of in arrows if of == effect and noise is not None):
            dependence = noise_dependence(noise, inputs.nodes, cause, order)
            if dependence < _BETWEEN_NOISE_AND_CAUSE:
                passed.append((cause, effect))
    return passed
