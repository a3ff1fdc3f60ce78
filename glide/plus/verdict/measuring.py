"""Measures each arrow that a search found. It decides nothing.

The `gain` is what the score loses without the edge. The `margin` is the lead over the best graph nearby that lacks the
arrow, and 0 if an equivalent graph reverses it. The `reason` says what could show the direction.
"""

import numpy as np
import pandas as pd

from glide.edge_tables import edge_table, marks_both_ways
from glide.graph import DIRECTED, Pair, follow_from
from glide.plus.hidden.rivals import Rival
from glide.plus.search.dag import Search
from glide.plus.search.margins import margins, margins_within_class
from glide.plus.verdict.effects import strengths_and_signs
from glide.plus.verdict.shifts import Shifts


def measure_dag(dag: Search, shifts: Shifts, orientations: list[int]) -> pd.DataFrame:
    """With the arrows from the site."""
    arrows, reasons = dag.pairs(), _reasons(dag, shifts)
    # A score under which equivalent graphs differ can tell any direction by the noise.
    otherwise = "" if dag.traits.direction_margin is None else "noise"
    reason, settles = [reasons.get(arrow, otherwise) for arrow in arrows], dag.problem.constraints.settles
    is_open = [bool(own) and i != dag.site and not settles(i, j) for own, (i, j) in zip(reason, arrows, strict=True)]
    gain, margin = margins(dag, np.array(is_open, dtype=bool)).T
    by_noise = np.array([own == "noise" for own in reason], dtype=bool)
    margin[by_noise] = np.minimum(margin[by_noise], margins_within_class(dag, by_noise))
    strength, sign = strengths_and_signs(dag, gain, orientations)
    edges = edge_table((*arrow, DIRECTED) for arrow in arrows)
    return edges.assign(gain=gain, margin=margin, strength=strength, sign=sign, reason=reason)


def _reasons(dag: Search, shifts: Shifts) -> dict[Pair, str]:
    """For the arrows that all equivalent graphs share. One that Meek's rules force inherits the reason behind it."""
    graph, reasons = dag.graph(), {}
    parents, adjacent = graph.parents(), graph.neighbours()
    for cause, effect in graph.arrows:
        partners = set(parents[effect]) - adjacent[cause] - {cause}
        # The site is one node, so the graph cannot show that two neighbours changed at different sites.
        changed_apart = shifts.get(cause) and shifts.get(effect) and shifts[cause] != shifts[effect]
        if cause != dag.site and dag.problem.constraints.settles(cause, effect):
            reasons[cause, effect] = "knowledge"
        elif cause != dag.site and partners - {dag.site}:
            reasons[cause, effect] = "collider"
        elif cause == dag.site or partners or changed_apart:
            reasons[cause, effect] = "sites"
    return follow_from(graph, reasons)


def measure_ancestral_graph(rival: Rival, gains: dict[Pair, float], orientations: list[int]) -> pd.DataFrame:
    """Its arrows with their marks in the PAG. `gains` are those of the plain DAG, which a non-linear edge keeps."""
    view, arrows, rows = rival.search.graph.view, rival.graph.arrows, []
    straight, marks = view.strengths(arrows), marks_both_ways(rival.pag.edges)
    for arrow in arrows:
        gain = rival.search.gain_of(*arrow)
        is_curved = np.isinf(gain) and np.isfinite(gains.get(arrow, np.inf))
        gain = gains[arrow] if is_curved else gain
        # Each tail in the PAG goes back to a collider.
        margin = min(rival.search.margin(*arrow), gain) if marks[arrow] == DIRECTED else 0.0
        by_gain = np.sqrt(-np.expm1(-2 * max(gain + view.edge_cost, 0) / view.rows))
        sign = np.sign(straight[arrow]) * orientations[arrow[0]] * orientations[arrow[1]] * (not is_curved)
        rows.append((gain, margin, abs(straight[arrow]) if np.isinf(gain) else by_gain, sign))
    measured = pd.DataFrame(rows, columns=["gain", "margin", "strength", "sign"], dtype=float)
    return edge_table((*arrow, marks[arrow]) for arrow in arrows).join(measured).assign(reason="collider")
