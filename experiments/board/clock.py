"""How fast this machine is against the one that timed the rivals, from a few quick rivals fitted again."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import pandas as pd

from experiments.console import note
from experiments.report.timing import usual_hardware
from experiments.running.sweep import fit_without_report
from experiments.store import Record, Store
from experiments.tuning import SUITE

_QUICK_RIVALS = ("pc", "xges", "gies")
_OF_THE_MACHINE = ("launcher", "n_jobs", "threads")


class Clock(NamedTuple):
    slowness: float = 1.0
    text: str = ""


def measure_clock(settings: Sequence[str], stored: Sequence[Record], out: Path) -> Clock:
    """The fits run as the newcomers' did, so those of the `settings` count that say where and on how many cores."""
    note(f"Fitting {', '.join(_QUICK_RIVALS)} on a few tables, to compare this machine's times with the stored ones.")
    where = [setting for setting in settings if setting.lstrip("+").startswith(_OF_THE_MACHINE)]
    sample = [f"methods=[{','.join(_QUICK_RIVALS)}]", "tracks=[linear]", "seeds=1", "tuning_seeds=0"]
    fit_without_report([f"experiment={SUITE}", *sample, *where, f"out={out}"])
    there = {record["key"]: record["seconds"] for record in stored if record["status"] == "ok"}
    times: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for record in Store(out).records([]):
        if record["status"] == "ok" and record["key"] in there:
            times[record["method"]["name"]].append((record["seconds"], there[record["key"]]))
    if not times:
        return Clock(1.0, "The newcomers' times are from another machine than the rivals', and are not scaled.")
    slowness = median(sum(here for here, _ in own) / sum(there for _, there in own) for own in times.values())
    return Clock(
        slowness,
        f"The newcomers' times are divided by {slowness:.2f}, since {', '.join(sorted(times))} took that many times as "
        "long here as where the rivals were timed. Take them as rough.",
    )


def hardware_notes(runs: pd.DataFrame) -> list[str]:
    """Names the rivals that were timed on other hardware than most, since their times are not scaled."""
    timed = runs[~runs["is_newcomer"].astype(bool) & runs["seconds"].notna()]
    hardware = timed["timing"].map(lambda timing: timing.hardware)
    usual = usual_hardware(hardware)
    return [
        f"{' and '.join(labels.unique())}: timed on {own}, and the other rivals on {usual}. The times are not scaled."
        for own, labels in timed["label"].groupby(hardware)
        if own != usual
    ]
