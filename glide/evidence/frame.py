"""The evidence as users get it: a row for each edge."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

COLUMNS = ["strength", "sign", "edge_confidence", "direction_confidence", "rests_on"]

Evidence = dict[tuple[Hashable, Hashable], tuple[float, float, float, float, str]]  # by cause and effect


def as_frame(edges: pd.DataFrame, evidence: Evidence) -> pd.DataFrame:
    """An edge that the search did not find joins a copy to its twin."""
    rows = [
        evidence.get((cause, effect)) or (1.0, 0.0, 1.0, 1.0 if determined else 0.5, "knowledge" * determined)
        for cause, effect, determined in edges.itertuples(index=False)
    ]
    frame = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[:4], float))
    frame["sign"] = frame["sign"].replace(0, np.nan)
    return withdraw_undetermined(pd.concat([edges, frame], axis="columns"))


def withdraw_undetermined(frame: pd.DataFrame) -> pd.DataFrame:
    """A direction that had a reason and was withheld all the same, as between dummies, gets even odds."""
    is_withheld = (frame["rests_on"] != "") & ~frame["determined"]
    return frame.assign(
        direction_confidence=frame["direction_confidence"].mask(is_withheld, 0.5),
        rests_on=frame["rests_on"].mask(is_withheld, ""),
    )
