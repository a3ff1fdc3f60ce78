"""The cases in which a newcomer gains and loses most against the best rival of each."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.losses import losses_of
from experiments.board.standings import Board
from experiments.board.suite import rivals_with_graphs
from experiments.config.case_names import case_text
from experiments.exhibits.wrong_edges import picture_of
from experiments.output.parallel import in_parallel
from experiments.output.remembering import remembered
from experiments.render.page import data_url
from experiments.store.record import Record

_SHOWN = 2  # at each end


class Drawn(NamedTuple):
    label: str
    mean: float
    on_this_table: float
    picture: str  # as a URL; empty if the fit failed


class Extreme(NamedTuple):
    case: str
    seed: int
    newcomer: Drawn
    rival: Drawn


def extremes_of(board: Board, label: str, records: Mapping[str, Record]) -> tuple[list[Extreme], list[Extreme]]:
    """Its best and its worst cases at the defaults, by the difference in errors for each true edge.

    `records` are the newcomers'.
    """
    runs = board.defaults.assign(loss=losses_of(board.defaults))
    is_rival = ~runs["label"].isin(board.newcomers) & (runs["role"] != "floor")
    duels = []
    for case in board.suite.tracks:
        of_case = runs[runs["case"] == case]
        mine, rivals = of_case[of_case["label"] == label].set_index("seed"), of_case[is_rival[of_case.index]]
        means = rivals.groupby("label")["loss"].mean()[rivals.groupby("label").size() == len(mine)]
        if len(means):
            theirs = rivals[rivals["label"] == means.idxmin()].set_index("seed")
            duels.append(((mine["loss"].mean() - means.min()) / (case.edges or 1), case_text(case), mine, theirs))
    duels.sort(key=lambda duel: np.nan_to_num(duel[0]))
    count = min(_SHOWN, len(duels) // 2)
    chosen = [(case, _median_seed(*sides), *sides) for _, case, *sides in (*duels[:count], *duels[::-1][:count])]
    records = {**rivals_with_graphs([theirs.at[seed, "key"] for _, seed, _, theirs in chosen]), **records}
    drawn = in_parallel(
        [partial(_drawn, side, seed, records) for _, seed, *sides in chosen for side in sides], "Graphs"
    )
    shown = [Extreme(case, seed, *drawn[2 * i : 2 * i + 2]) for i, (case, seed, *_) in enumerate(chosen)]
    return shown[:count], shown[count:]


def _median_seed(mine: pd.DataFrame, theirs: pd.DataFrame) -> int:
    """The seed with the median difference is drawn, so that the pictures are typical."""
    return (mine["loss"] - theirs["loss"]).sort_values(kind="stable").index[len(mine) // 2]


def _drawn(runs: pd.DataFrame, seed: int, records: Mapping[str, Record]) -> Drawn:
    record, picture = records.get(runs.at[seed, "key"]), ""
    if record and record.found is not None:
        # Against its interventions, the CPDAG would hide the directions that count.
        as_classes = not record.data.gives_targets
        svg = remembered(["picture", record], lambda: picture_of(record, as_classes).svg)
        picture = data_url(svg.encode(), "image/svg+xml")
    return Drawn(runs.at[seed, "label"], runs["loss"].mean(), runs.at[seed, "loss"], picture)
