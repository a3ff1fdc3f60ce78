"""All that is known of each edge, under the names of the columns."""

from collections.abc import Sequence

import numpy as np

from glide.evidence.checks import GraphCheck
from glide.evidence.confidence import confidences
from glide.evidence.directions import Judged
from glide.evidence.effects import orientation, strengths_and_signs
from glide.evidence.frame import Evidence
from glide.inputs.table import Column
from glide.search.dag import Search


def gather(dag: Search, judged: Judged, check: GraphCheck, columns: Sequence[Column]) -> Evidence:
    """`columns` are the user's, in the order of the search's nodes."""
    orientations = [orientation(column, dag.problem.columns, node) for node, column in enumerate(columns)]
    strength, sign = strengths_and_signs(dag, judged.gain, orientations)
    numbers = np.column_stack([strength, sign, *confidences(judged, strength, check)])
    return {
        (columns[cause].name, columns[effect].name): (*row, judged.rests_on.get((cause, effect), ""))
        for (cause, effect), row in zip(judged.arrows, numbers.round(4).tolist(), strict=True)
        if cause != dag.site
    }
