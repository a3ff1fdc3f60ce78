"""What each variant of a method costs or saves, against the method itself on the same tables."""

import pandas as pd

from experiments.report.contest import estimate_of
from experiments.report.frames import CASE, newest_versions
from experiments.report.losses import losses_of
from experiments.report.tables import Cell, Table

_RESCUE = 10  # errors on one table
HEADER = ["Variant", "Data", "Tables", "Errors added", "Rescued", "Most", "Time saved"]
_NOTE = (
    "Errors added: the mean paired difference in CPDAG SHD from {base}, ± its 95% interval. Rescued: the tables on "
    f"which it is {_RESCUE} or more. Most: the largest. Time saved: as a share of the whole method's, ± its interval."
)


def paired_differences(runs: pd.DataFrame) -> pd.DataFrame:
    """For each run of a variant: the `errors` that it adds and the share of `time` that it saves.

    The whole method is the one with the most runs. A variant is paired only with the same version of it and the data.
    """
    good = newest_versions(runs).query("status == 'ok'")
    good = good.assign(loss=losses_of(good), seconds=good["seconds"].astype(float))
    base = good[good["label"] == good["label"].value_counts(sort=False).idxmax()].iloc[0]
    is_whole = (good["method"] == base["method"]) & (good["parameters"] == base["parameters"])
    shared = [*CASE, "seed", "version", "data_version"]
    pairs = good[~is_whole].merge(good[is_whole], on=shared, suffixes=("", "_whole"))
    errors, time = pairs["loss"] - pairs["loss_whole"], 1 - pairs["seconds"] / pairs["seconds_whole"]
    return pairs[["label", "name_shown", "track"]].assign(errors=errors, time=time, base=base["name_shown"])


def rows_of(pairs: pd.DataFrame) -> list[list[str]]:
    """A row for each variant and track."""
    return [
        [
            label,
            track or "all",
            str(len(own)),
            estimate_of(own["errors"]).written("{:.1f}".format, signed=True),
            str((own["errors"] >= _RESCUE).sum()),
            f"{own['errors'].max():g}",
            estimate_of(own["time"]).written("{:.0%}".format),
        ]
        for (label, track), own in pairs.groupby(["label", "track"])
    ]


def ablation_tables(name: str, runs: pd.DataFrame) -> list[Table]:
    if not (runs["status"] == "ok").any() or (pairs := paired_differences(runs)).empty:
        return []
    rows = [[Cell(text) for text in row] for row in rows_of(pairs)]
    return [Table(f"{name}-steps", "Paired differences", HEADER, rows, [_NOTE.format(base=pairs["base"].iloc[0])])]
