"""Takes out weak parents that are much like a stronger parent of the same node.

Where a cause is measured with error, or its effect is fitted only roughly, anything that resembles it helps to predict
that effect. As a cost in the score this would also turn arrows round, so it only prunes.
"""

from typing import Any

import numpy as np

from glide.plus.search.dag import MOST_ROUNDS, Search
from glide.plus.search.margins import margins
from glide.stages import Findings

_POWER = 10  # of the correlation, so that only near copies count


def drop_redundant_parents(dag: Search, findings: Findings, effort: float) -> None:
    score: Any = dag.score
    gram, first, plain, _ = score.correlations()
    for _ in range(MOST_ROUNDS):
        arrows, doubted = dag.arrows(), []
        gains = margins(dag, np.zeros(len(arrows), dtype=bool))[:, 0]
        is_number = plain[arrows[:, 0]] == 1
        for (cause, effect), gain in zip(arrows[is_number].tolist(), gains[is_number], strict=True):
            stronger = arrows[is_number & (arrows[:, 1] == effect) & (gains > gain), 0]
            likeness = np.abs(gram[first[cause], first[stronger]]).max(initial=0)
            if len(stronger) and gain < dag.traits.redundancy * likeness**_POWER:
                doubted.append((cause, effect))
        if not doubted:
            return
        dag.keep_apart(doubted)
        dag.sweep(np.unique(doubted), kicks=0)
