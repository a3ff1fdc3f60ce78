"""Whether hidden causes explain the table clearly better than a DAG does, and what to tell the user if so."""

from collections.abc import Hashable, Sequence

import numpy as np

from glide.graph import Pair
from glide.plus.hidden.rivals import Rival
from glide.plus.linear.view import LinearView, linear_view
from glide.stages import Problem
from glide.stats.moments import Moments
from glide.traversal import adjacency_lists, triangles_of

_OPTION = "--hidden-causes (in Python, hidden_causes=True)"


def views_of(problem: Problem, measured: Sequence[Moments], penalty: float) -> list[LinearView]:
    """With gaps, a pair of columns is seen together in only some of the rows."""
    seen = 1.0 if problem.missing is None else float(np.mean(~problem.missing)) ** 2
    return [linear_view(moments, problem.columns.size, seen * problem.columns.rows, penalty) for moments in measured]


def has_triangle(arrows: Sequence[Pair], size: int) -> bool:
    """A DAG can mimic a hidden cause only by extra edges that form triangles, so without any no rival can win."""
    return bool(triangles_of(adjacency_lists(size, (arrow for arrow in arrows if arrow[0] < size), both_ways=True)))


def explained_away(rival: Rival, arrows: Sequence[Pair]) -> set[Pair]:
    """The arrows whose ends the rival does not join directly."""
    direct = {frozenset((i, j)) for i, j, marks in rival.pag.edges if marks != "<->"}
    return {arrow for arrow in arrows if arrow[0] < len(rival.pag.names) and frozenset(arrow) not in direct}


def note_on_rival(rival: Rival, names: Sequence[Hashable], doubted: int) -> str:
    if count := rival.factors.count:
        behind = len(rival.behind_factors)
        looks_like = (
            f"{count} hidden factor{'s' if count > 1 else ''} behind {behind} of the {len(names)} columns. "
            "That may be something unmeasured, or batches or subjects that are not labelled (see --site). A dense "
            "true graph can look the same"
        )
    else:
        pairs = sorted(sorted((repr(names[i]), repr(names[j]))) for i, j in rival.hidden_pairs)
        shown = "; ".join(map(" and ".join, pairs[:3])) + ("; …" if len(pairs) > 3 else "")
        looks_like = f"hidden common causes or loops, as between {shown}"
    return (
        f"The table is explained clearly better by {looks_like}. This explains away {doubted} of the edges, which stay "
        f"in the graph but should be doubted. {_OPTION} learns with hidden causes, and so does FCI."
    )
