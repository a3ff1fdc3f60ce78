"""What is known of one edge, as users get it in `evidence_`."""

from math import nan
from typing import Any, NamedTuple


class EdgeRecord(NamedTuple):
    """The defaults describe the edge between a column and its copy."""

    strength: float = 1.0
    sign: float = 0.0
    edge_confidence: float = 1.0
    direction_confidence: float = 0.5
    rests_on: str = ""  # if the direction is determined
    withheld: str = ""  # if it is not: why, in words
    coefficient: float = nan  # in the data's units, if the effect is a straight line in them
    standard_error: float = nan

    @staticmethod
    def restored(stored: tuple[Any, ...] | None, determined: bool) -> "EdgeRecord":
        """The pickles of an earlier release have no record for a copy, and keep the reason of a withheld direction."""
        record = EdgeRecord(*stored) if stored else EdgeRecord(direction_confidence=1.0, rests_on="knowledge")
        return record._replace(direction_confidence=0.5, rests_on="") if record.rests_on and not determined else record
