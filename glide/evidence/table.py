"""All that is known of each edge, under the names of the columns."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from glide.evidence.checks import GraphCheck
from glide.evidence.confidence import confidences
from glide.evidence.directions import Judged
from glide.evidence.effects import orientation, strengths_and_signs
from glide.inputs.table import Column
from glide.search.dag import Search

COLUMNS = ["strength", "sign", "edge_confidence", "direction_confidence", "rests_on"]

Evidence = dict[tuple[Hashable, Hashable], tuple[float, float, float, float, str]]  # by cause and effect


def gather(dag: Search, judged: Judged, check: GraphCheck, columns: Sequence[Column]) -> Evidence:
    """`columns` are the user's, in the order of the search's nodes."""
    orientations = [orientation(column, dag.problem.columns, node) for node, column in enumerate(columns)]
    numbers = np.column_stack([*strengths_and_signs(dag, judged.gain, orientations), *confidences(judged, check)])
    return {
        (columns[cause].name, columns[effect].name): (*row, judged.rests_on.get((cause, effect), ""))
        for (cause, effect), row in zip(judged.arrows, numbers.round(4).tolist(), strict=True)
        if cause != dag.site
    }


def as_frame(edges: pd.DataFrame, evidence: Evidence) -> pd.DataFrame:
    """An edge that the search did not find joins a copy to its twin."""
    rows = [
        evidence.get((cause, effect)) or (1.0, 0.0, 1.0, 1.0 if determined else 0.5, "knowledge" * determined)
        for cause, effect, determined in edges.itertuples(index=False)
    ]
    frame = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[:4], float))
    is_withdrawn = (frame["rests_on"] != "") & ~edges["determined"]  # between the dummies of one variable
    frame.loc[is_withdrawn, ["direction_confidence", "rests_on"]] = [0.5, ""]
    frame["sign"] = frame["sign"].replace(0, np.nan)
    return pd.concat([edges, frame], axis="columns")
