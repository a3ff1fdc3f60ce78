"""The table of an ablation."""

import pandas as pd

from experiments.analysis.ablation import paired_differences
from experiments.analysis.estimates import estimate_of
from experiments.render.table import Cell, Table

_RESCUE = 10  # errors on one table
HEADER = ["Variant", "Data", "Tables", "Errors added", "Rescued", "Most", "Time saved"]
_NOTE = (
    "Errors added: the mean paired difference in CPDAG SHD from {base}, ± its 95% interval. Rescued: the tables on "
    f"which it is {_RESCUE} or more. Most: the largest. Time saved: as a share of the whole method's, ± its interval."
)


def rows_of(pairs: pd.DataFrame) -> list[list[str]]:
    """A row for each variant and track."""
    return [
        [
            label,
            track or "all",
            str(len(of_variant)),
            estimate_of(of_variant["errors"]).written("{:.1f}".format, signed=True),
            str((of_variant["errors"] >= _RESCUE).sum()),
            f"{of_variant['errors'].max():g}",
            estimate_of(of_variant["time"]).written("{:.0%}".format),
        ]
        for (label, track), of_variant in pairs.groupby(["label", "track"])
    ]


def ablation_tables(name: str, runs: pd.DataFrame) -> list[Table]:
    if not (runs["status"] == "ok").any() or (pairs := paired_differences(runs)).empty:
        return []
    rows = [[Cell(text) for text in row] for row in rows_of(pairs)]
    return [Table(f"{name}-steps", "Paired differences", HEADER, rows, [_NOTE.format(base=pairs["base"].iloc[0])])]
