"""The plain facts that settle a direction or rule one out, whatever a method found."""

from collections.abc import Collection, Iterable

from glide.graph import Pair
from glide.knowledge import Constraints
from glide.table.table import Table


def why_table_cannot_show(table: Table, cause: int, effect: int) -> str:
    """The reason in words, or nothing if the table might show which of the two columns causes the other."""
    if table.has_dependent_rows:
        return "The rows are not independent of each other."
    if table.copy_of.get(cause) == effect or table.copy_of.get(effect) == cause:
        return "One column is a copy of the other."
    if any(cause in group and effect in group for group in table.dummies):
        return "Both are dummies of one variable."
    return "Both are shares of one whole." if cause in table.shares and effect in table.shares else ""


def vouch_for(arrows: Iterable[Pair], claimed: Collection[Pair], table: Table, known: Constraints) -> set[Pair]:
    """For a method without evidence of its own: the arrows that it claims, unless the table cannot show them."""
    return {own for own in arrows if known.settles(*own) or (own in claimed and not why_table_cannot_show(table, *own))}
