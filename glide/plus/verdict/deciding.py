"""Decides which directions are determined: by a plain fact, or else by the chance that the direction is right."""

from typing import Any

import numpy as np
import pandas as pd

from glide.graph import DIRECTED
from glide.plus.verdict.confidence import DETERMINED, chances, fitted_weights


def decided(edges: pd.DataFrame, trust: float) -> pd.DataFrame:
    """Beside their features, the edges say whether each `is_known`, and why the table `cannot_show` its direction."""
    weights = fitted_weights()
    direction = chances("direction", edges, trust, weights).where(edges["cannot_show"] == "", 0.5)
    direction = direction.mask(edges["is_known"], 1.0).round(4)
    edges = edges.assign(
        edge_confidence=chances("edge", edges, trust, weights).mask(np.isinf(edges["gain"]), 1.0).round(4),
        direction_confidence=direction,
        trust=trust,
        determined=direction >= DETERMINED,
        if_trusted=chances("direction", edges, 1, weights),
    )
    rests_on = edges["reason"].mask(edges["is_known"], "knowledge").where(edges["determined"], "")
    withheld = ["" if edge.determined else _why_withheld(edge) for edge in edges.itertuples()]
    return edges.assign(rests_on=rests_on, withheld=withheld).drop(columns=["if_trusted", "is_known", "reason"])


def _why_withheld(edge: Any) -> str:
    if edge.cannot_show:
        return edge.cannot_show
    if edge.explained_away:
        return "Hidden common causes explain the data better, and need no direct edge here."
    if edge.marks != DIRECTED:
        return "With hidden causes allowed for, the data does not show that one causes the other."
    if edge.if_trusted >= DETERMINED:
        return "The table shows signs that the assumptions fail, and on such tables this evidence often misleads."
    if edge.lead:
        return "A graph without this arrow fits the data nearly as well."
    return "A graph with the reverse arrow fits the data equally well."
