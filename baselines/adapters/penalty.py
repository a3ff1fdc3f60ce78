"""A BIC penalty that grows with the number of nodes, as the cost of an edge does in GLIDE+."""

from dataclasses import dataclass, field
from math import log
from typing import Any

from baselines.adapters.columns import Usable
from baselines.protocol import ADDED
from glide.runtime.checks import check_not_negative


@dataclass(frozen=True)
class GrowingPenalty:
    """Each parameter costs a further `node_penalty` × log(nodes) of log likelihood. GLIDE+ has 1."""

    node_penalty: float = field(default=0.0, kw_only=True, metadata=ADDED)

    def __post_init__(self) -> None:
        check_not_negative("node_penalty", self.node_penalty)

    def bic_multiplier(self, fixed: float, data: Usable) -> float:
        """The libraries take one multiple of BIC's own cost, which is log(rows) / 2 for each parameter."""
        rows, nodes = data.matrix.shape
        return fixed + self.node_penalty * 2 * log(max(nodes, 1)) / log(rows)


def unused_by_bdeu(parameters: Any, kind: str) -> dict[str, str]:
    """andrey's BDeu has a fixed prior on the graph in place of a penalty."""
    if kind != "categorical" or getattr(parameters, "categorical_score", "bdeu") != "bdeu":
        return {}
    reason = "on categorical tables the score is BDeu, which has no penalty"
    mend = ", unless you choose another categorical_score" if hasattr(parameters, "categorical_score") else ""
    return dict.fromkeys(("penalty", "lambda_value", "node_penalty"), reason + mend)
