"""Notices a table in which many categories are nearly fixed by their parents.

Such columns can stand in for each other, and make independences that the true graph does not imply. Colliders, from
which the directions of categories follow, are then often false.
"""

from glide.plus.search.dag import Search

_LEFT_IF_FIXED = 0.25  # the share of a column's entropy that its parents leave
_MOST_FIXED_SHARE, _FEWEST_FIXED = 0.38, 10


def nearly_fixed_columns(dag: Search) -> int:
    """Their number, or 0 if they are too few to matter."""
    if not dag.traits.has_tables:
        return 0
    alone = dag.scores_of(dag.is_parent & False)
    count = int((dag.scores > _LEFT_IF_FIXED * alone)[dag.nodes].sum())
    return count if count >= max(_FEWEST_FIXED, _MOST_FIXED_SHARE * len(dag.nodes)) else 0
