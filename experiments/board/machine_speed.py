"""How fast this machine is against the one that timed the rivals, from a few quick rivals fitted again."""

import platform
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import pandas as pd

from experiments.analysis.timing import usual_hardware
from experiments.board.fitting import fit_and_summarise
from experiments.board.suite import Suite
from experiments.config.tuning import SUITE
from experiments.output.console import note
from experiments.output.remembering import remembered
from experiments.running.environment import describe_machine
from experiments.store.folder import Store

_QUICK_RIVALS = ("pc", "xges", "gies")
_OF_THE_MACHINE = ("launcher", "n_jobs", "threads")


class MachineSpeed(NamedTuple):
    slowness: float = 1.0
    text: str = ""


def measure_speed(settings: Sequence[str], out: Path) -> MachineSpeed:
    """The fits run as the newcomers' did, so those of the `settings` count that say where and on how many cores."""
    where = [setting for setting in settings if setting.lstrip("+").startswith(_OF_THE_MACHINE)]
    return remembered(["speed", describe_machine(), platform.node(), where], partial(_measured, where, out))


def _measured(where: Sequence[str], out: Path) -> MachineSpeed:
    note(f"Fitting {', '.join(_QUICK_RIVALS)} on a few tables, to compare this machine's times with the stored ones.")
    sample = [f"methods=[{','.join(_QUICK_RIVALS)}]", "tracks=[linear]", "seeds=1", "tuning_seeds=0"]
    fit_and_summarise([f"experiment={SUITE}", *sample, *where, f"out={out}"])
    there = {record.key: record.seconds for record in Suite.stored(["linear"]).records if record.seconds}
    times: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for record in Store(out).records([]):
        if record.seconds and record.key in there:
            times[record.method.name].append((record.seconds, there[record.key]))
    if not times:
        return MachineSpeed(1.0, "The newcomers' times are from another machine than the rivals', and are not scaled.")
    slowness = median(sum(here for here, _ in pairs) / sum(there for _, there in pairs) for pairs in times.values())
    return MachineSpeed(
        slowness,
        f"The newcomers' times are divided by {slowness:.2f}, since {', '.join(sorted(times))} took that many times as "
        "long here as where the rivals were timed. Take them as rough.",
    )


def unscaled_notes(runs: pd.DataFrame) -> list[str]:
    """Names the rivals that were timed on other hardware than most, since their times are not scaled."""
    timed = runs[~runs["is_newcomer"].astype(bool) & runs["seconds"].notna()]
    hardware = timed["timing"].map(lambda timing: timing.hardware)
    usual = usual_hardware(hardware)
    return [
        f"{' and '.join(labels.unique())}: timed on {other}, and the other rivals on {usual}. The times are not scaled."
        for other, labels in timed["label"].groupby(hardware)
        if other != usual
    ]
